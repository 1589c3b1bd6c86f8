//! `render submit`: a render as a Slurm job array, with a merge job that depends on it.

use std::{
    env,
    ffi::OsString,
    fs,
    path::{self, Path, PathBuf},
    thread,
    time::Duration,
};

use evenlight::{
    Layer, Settings,
    job::{Job, Shard},
    output,
};

use super::{
    Result, console, options,
    sbatch_options::SbatchOptions,
    scene,
    slurm::{self, Jobs},
};

/// The number of times in a row that a busy or restarting controller may fail to answer.
const PATIENCE: u32 = 30;

#[derive(clap::Args)]
pub struct Arguments {
    /// The number of array tasks that share the image
    #[arg(long, value_name = "N", value_parser = options::count(Shard::MAX_COUNT.into()))]
    shards: u32,
    /// Show progress until the image is written, and fail if a shard does
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    render: scene::Arguments,
    /// Options for sbatch, such as --time=2:00:00 --cpus-per-task=32
    #[arg(last = true, value_name = "SBATCH OPTIONS")]
    sbatch: Vec<OsString>,
}

/// The folder of one submission's scripts, parts, checkpoints and logs.
struct Folder(PathBuf);

impl Folder {
    /// Returns the name of the submission's Slurm jobs.
    fn job_name(&self) -> String {
        format!("evenlight-{:016x}", xxhash_rust::xxh3::xxh3_64(self.0.as_os_str().as_encoded_bytes()))
    }

    /// Returns the shards that have no finished part.
    fn missing(&self, job: &Job, shards: u32) -> Vec<u32> {
        (0..shards).filter(|index| !job.has_part(&self.0.join(format!("part-{index}.exr")), *index)).collect()
    }

    fn script(&self, name: &str, lines: &[u8]) -> Result<PathBuf> {
        let path = self.0.join(name);
        output::write_bytes(&path, &[b"#!/bin/sh\nset -e\n", lines, b"\n"].concat())?;
        Ok(path)
    }
}

/// `program` is the file that the jobs run.
pub fn run(arguments: &Arguments, program: &Path) -> Result {
    let Arguments { shards, render, .. } = arguments;
    if render.shard.is_some() || render.checkpoint.is_some() || render.json || render.tev.is_some() {
        return Err("`submit` sets --shard and --checkpoint itself, and has no --json or --tev".into());
    }
    let mut folder = path::absolute(render.outputs.first().ok_or("name the image with -o")?)?.into_os_string();
    folder.push(".shards");
    let folder = Folder(folder.into());
    let mut jobs = Jobs::new(folder.job_name(), SbatchOptions::parse(&arguments.sbatch, *shards)?);
    let files = |index| ["checkpoint", "exr"].map(|kind| folder.0.join(format!("part-{index}.{kind}")));
    let loaded = render.load((0..*shards).flat_map(files))?;
    let job =
        Job::new(&loaded.scene, &*loaded.sampler, &loaded.settings, Some(Shard { index: 0, count: *shards }), true)?;
    job.caveat().inspect(|caveat| console::warning(caveat));
    if let Some(number) = jobs.queued()?.first() {
        return Err(
            format!("job {number} is still working on {}; wait for it, or cancel it", folder.0.display()).into()
        );
    }

    let missing = folder.missing(&job, *shards);
    let (shard_script, merge_script) = write_scripts((arguments, program), &folder, &loaded)?;
    submit_all(&mut jobs, &folder, &missing, [shard_script, merge_script]).inspect_err(|_| jobs.withdraw())?;
    if !render.quiet {
        console::note(format_args!(
            "Submitted {} of {shards} shards; parts and logs are in {}",
            missing.len(),
            folder.0.display()
        ));
    }
    console::result(jobs.numbers.join(" "))?;
    if arguments.wait { wait(arguments, &folder, &job, &jobs) } else { Ok(()) }
}

fn write_scripts(
    (arguments, program): (&Arguments, &Path),
    folder: &Folder,
    loaded: &scene::Loaded,
) -> Result<(PathBuf, PathBuf)> {
    let (render, program) = (&arguments.render, slurm::quoted([program]));
    let shard = [
        &b"cd"[..],
        &slurm::quoted([env::current_dir()?]),
        b"\nindex=$(($1 + SLURM_ARRAY_TASK_ID))\nexec >>",
        &slurm::quoted([folder.0.join("shard-")])[1..],
        b"$index.log 2>&1\nexec",
        &program,
        &slurm::quoted([path::absolute(&loaded.path)?]),
        b" --threads \"${SLURM_CPUS_ON_NODE:-1}\"",
        &slurm::quoted(
            flags(&loaded.settings, &loaded.sampler_name).into_iter().map(OsString::from).chain(render.forwarded()),
        ),
        format!(" --shard $index/{} -o", arguments.shards).as_bytes(),
        &slurm::quoted([
            folder.0.join("part-{shard}.exr"),
            "--checkpoint".into(),
            folder.0.join("part-{shard}.checkpoint"),
        ]),
    ]
    .concat();
    let outputs = render
        .outputs
        .iter()
        .map(|path| Ok(["-o".into(), path::absolute(path)?]))
        .collect::<Result<Vec<[PathBuf; 2]>>>()?;
    let merge = [
        &b"cd"[..],
        &slurm::quoted([&folder.0]),
        b"\n",
        &program[1..],
        b" merge",
        &slurm::quoted(render.format.flags()),
        &slurm::quoted(outputs.concat()),
        &slurm::quoted((0..arguments.shards).map(|index| format!("part-{index}.exr"))),
        b"\n: >merged",
    ]
    .concat();
    // An earlier submission's, if there was one.
    let _ = fs::remove_file(folder.0.join("merged"));
    Ok((folder.script("shard.sh", &shard)?, folder.script("merge.sh", &merge)?))
}

/// Returns all the settings as flags, so that the shards depend on no default.
fn flags(settings: &Settings, sampler: &str) -> Vec<String> {
    let Settings {
        width,
        height,
        spp,
        replicates,
        seed,
        strategy,
        heuristic,
        light_choice,
        guiding,
        light_samples,
        bsdf_samples,
        ..
    } = settings;
    let depth = settings.max_depth.map_or(-1, i64::from);
    let plain = format!(
        "--size={width}x{height} --spp={spp} --replicates={replicates} --seed={seed} --max-depth={depth} \
         --strategy={strategy} --heuristic={heuristic} --light-choice={light_choice} \
         --light-samples={light_samples} --bsdf-samples={bsdf_samples} --guiding={guiding}"
    );
    let layers = settings.layers.iter().map(|layer| format!("--aov={layer}"));
    let switches = [
        (settings.sample_filter, "--sample-filter"),
        (settings.hide_emitters, "--hide-emitters"),
        (settings.hide_environment && settings.layers.contains(&Layer::Alpha), "--alpha"),
    ];
    let switches = switches.into_iter().filter(|switch| switch.0).map(|switch| switch.1.to_owned());
    let crop = settings.crop.map(|[left, top, width, height]| format!("--crop={width}x{height}+{left}+{top}"));
    plain
        .split(' ')
        .map(str::to_owned)
        .chain(layers)
        .chain(switches)
        .chain(crop)
        .chain([format!("--sampler={sampler}")])
        .collect()
}

/// Submits the missing shards, and then the merge.
fn submit_all(jobs: &mut Jobs, folder: &Folder, missing: &[u32], [shard, merge]: [PathBuf; 2]) -> Result {
    let (size, throttle) = (jobs.array_size()?, jobs.options.throttle.map_or(String::new(), |it| format!("%{it}")));
    for shards in missing.chunk_by(|a, b| a / size == b / size) {
        let offset = shards[0] / size * size;
        let ranges = shards
            .chunk_by(|a, b| a + 1 == *b)
            .map(|run| format!("{}-{}", run[0] - offset, run[run.len() - 1] - offset));
        let ours = [format!("--array={}{throttle}", Vec::from_iter(ranges).join(","))];
        let log = if offset == 0 { "shard-%a.log".to_owned() } else { format!("slurm-{offset}+%a.log") };
        jobs.submit(&ours, (&folder.0, &log), &shard, offset)?;
    }
    // Without the second, a merge whose shard has failed would wait for ever.
    let ours = [format!("--dependency=afterok:{}", jobs.numbers.join(":")), "--kill-on-invalid-dep=yes".into()];
    jobs.submit(if missing.is_empty() { &[] } else { &ours }, (&folder.0, "merge.log"), &merge, 0)
}

fn wait(arguments: &Arguments, folder: &Folder, job: &Job, jobs: &Jobs) -> Result {
    let bar = console::progress_bar(arguments.shards.into(), arguments.render.quiet);
    let merge = &jobs.numbers[jobs.numbers.len() - 1..];
    let poll = |is_awaited: &dyn Fn(&String) -> bool| -> Result {
        let (mut failures, mut pause) = (0, Duration::from_secs(1));
        loop {
            match jobs.queued().map(|queued| queued.iter().filter(|it| is_awaited(it)).count()) {
                Ok(0) => return Ok(()),
                Ok(left) => {
                    bar.set_position(bar.position().max(u64::from(arguments.shards).saturating_sub(left as u64)));
                    failures = 0;
                }
                Err(error) if failures == PATIENCE => return Err(error),
                Err(_) => failures += 1,
            }
            thread::sleep(pause);
            // A shared controller should not be asked every second for hours.
            pause = pause.mul_f64(1.05).min(Duration::from_secs(30));
        }
    };
    poll(&|number| !merge.contains(number))?;
    if let failed @ [first, ..] = &folder.missing(job, arguments.shards)[..] {
        jobs.cancel(merge);
        poll(&|_| true)?;
        let (count, log) = (failed.len(), folder.0.join(format!("shard-{first}.log")));
        let advice = "The same command redoes only what is missing";
        return Err(
            format!("{count} of the shards failed, first shard {first}: see {}. {advice}", log.display()).into()
        );
    }
    poll(&|_| true)?;
    if !folder.0.join("merged").exists() {
        return Err(format!("the merge failed: see {}", folder.0.join("merge.log").display()).into());
    }
    Ok(())
}
