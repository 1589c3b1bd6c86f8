//! `render SCENE`: loads, renders, saves and reports.

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use evenlight::{
    Layer, Sampler, Scene, Settings,
    job::{self, Job, Shard},
    output,
};

use super::{
    Result, console, interrupt,
    options::{self, Definitions, RenderOptions},
    outputs::{self, is_picture},
    previews,
    report::{self, Report},
    samplers, staging,
    tev::{self, Viewer},
    work::Work,
};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(300);

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML, Mitsuba XML or pbrt scene, or an OBJ, PLY, STL, glTF or GLB model
    #[arg(required = true)]
    scene: Option<PathBuf>,
    #[arg(long, value_name = "NAME")]
    #[arg(help = format!(
        "The sampler: one that `render samplers` lists, or file:POINTS [default: the scene's, or {}]",
        samplers::DEFAULT
    ))]
    sampler: Option<String>,
    /// The file to write: a linear .exr, or an sRGB .png or .jpg; may be repeated [default: renders/SCENE-SAMPLER.png and .exr]
    #[arg(short, long = "output", value_name = "FILE")]
    pub outputs: Vec<PathBuf>,
    #[command(flatten)]
    pub format: outputs::Format,
    /// Sample adaptively, in place of --spp, until the root of the image's relMSE is E, such as 0.02
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    target_error: Option<f64>,
    /// Sample adaptively, in place of --spp, for about this long at most
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time: Option<f64>,
    /// Layers to add to EXR files, for denoisers: any of albedo, normal and depth
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    aov: Vec<Layer>,
    /// Add an alpha channel to EXR and PNG files, and make the background transparent
    #[arg(long)]
    alpha: bool,
    /// Save the render's state to this file, and resume from it if it exists
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// How often the checkpoint is saved and the image refreshed [default: 300]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = parse_interval)]
    checkpoint_every: Option<Duration>,
    /// Render one of N parts for `render merge`; {shard} in a file name becomes I, which counts from 0
    #[arg(long, value_name = "I/N|auto", value_parser = parse_shard)]
    pub shard: Option<Shard>,
    #[arg(long, value_name = "HOST:PORT", num_args = 0..=1, value_parser = tev::parse_address)]
    #[arg(default_missing_value = tev::DEFAULT_ADDRESS, conflicts_with = "shard")]
    #[arg(help = format!("Show the render in a running tev as it converges [default: {}]", tev::DEFAULT_ADDRESS))]
    pub tev: Option<String>,
    /// Show no progress bar and no summary
    #[arg(short, long)]
    pub quiet: bool,
    /// Print the settings and times as one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    definitions: Definitions,
    #[command(flatten)]
    options: RenderOptions,
    #[command(flatten)]
    staging: staging::Arguments,
}

fn parse_interval(text: &str) -> std::result::Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

fn parse_shard(text: &str) -> evenlight::Result<Shard> {
    if text.eq_ignore_ascii_case("auto") {
        Shard::from_environment(|name| std::env::var(name).ok())
    } else {
        text.parse()
    }
}

/// A loaded scene, with the sampler, settings and outputs that the flags give it.
pub struct Loaded {
    pub path: PathBuf,
    pub scene: Scene,
    pub sampler: Box<dyn Sampler>,
    pub sampler_name: String,
    pub settings: Settings,
    outputs: Vec<PathBuf>,
    seconds: f64,
}

impl Arguments {
    /// Checks the flags, starts the threads and loads the scene. `earlier` are the files of any work that it continues.
    pub fn load(&self, earlier: impl IntoIterator<Item = PathBuf>) -> Result<Loaded> {
        let path = self.scene.clone().ok_or("name a scene file")?;
        // What the flags alone decide is checked first, since a scene can take long to load.
        let chosen_sampler = self.sampler.as_deref().map(samplers::create).transpose()?;
        let mut outputs: Vec<PathBuf> = self.outputs.iter().map(|path| self.for_shard(path)).collect();
        self.check_outputs(&outputs)?;
        self.staging.check(&path, &outputs)?;
        self.format.check()?;
        self.options.start_threads()?;
        if self.options.spp.is_some() && self.target_error.or(self.time).is_some() {
            console::warning("--spp is ignored, since --target-error and --time choose each pixel's samples");
        }

        let start = Instant::now();
        let (description, staged) =
            evenlight_scene::load_staged(&path, &self.definitions.pairs(), &self.staging.staging())?;
        if self.staging.save_scene.is_some() && staged.is_none() {
            return Err(format!("{} is a scene already; --save-scene makes one of a bare model", path.display()).into());
        }
        let scene = Scene::from_description(description, &path)?;
        let seconds = start.elapsed().as_secs_f64();
        scene.warnings().iter().for_each(console::warning);

        let mut settings = self.options.apply(scene.settings());
        settings.layers.extend(self.aov.iter().copied().chain(self.alpha.then_some(Layer::Alpha)));
        settings.hide_environment |= self.alpha;
        if self.format.denoise {
            // The denoiser takes noise that neighbours share for detail.
            settings.sample_filter = true;
            settings.layers.extend([Layer::Albedo, Layer::Normal]);
        }
        (settings.target_error, settings.time_limit) = (self.target_error, self.time);
        // Work that began with the default of an earlier version goes on with that.
        let is_old = || earlier.into_iter().find_map(|it| job::sampler_of(&it)).is_some_and(|it| it == samplers::SOBOL);
        let default = || if is_old() { samplers::SOBOL } else { samplers::DEFAULT };
        let sampler_name = self.sampler.as_deref().or(scene.sampler()).unwrap_or_else(default).to_owned();
        let sampler = chosen_sampler.map_or_else(|| samplers::create(&sampler_name), Ok)?;
        if outputs.is_empty() {
            outputs = default_outputs(&path, sampler.name(), self.shard);
            self.check_outputs(&outputs)?;
        }
        if let Some((file, staged)) = self.staging.save_scene.as_ref().zip(staged) {
            settings.validate()?;
            let flags = Vec::from_iter(self.format.flags()).join(" ");
            let advice = if flags.is_empty() { flags } else { format!("# The picture also had the flags {flags}\n\n") };
            let text = advice + &staged.to_toml(&settings, &sampler_name)?;
            interrupt::deferred(|| output::write_bytes(file, text.as_bytes()))?;
        }
        Ok(Loaded { path, scene, sampler, sampler_name, settings, outputs, seconds })
    }

    /// Returns the flags that a shard needs besides those that a [`Loaded`] settles.
    pub fn forwarded(&self) -> Vec<OsString> {
        let interval = self.checkpoint_every.map(|interval| format!("--checkpoint-every={}", interval.as_secs_f64()));
        let texts = self.definitions.flags().chain(self.options.machine_flags()).chain(interval);
        texts.map(OsString::from).chain(self.staging.flags()).collect()
    }

    /// Replaces `{shard}` in a path with the shard's index.
    fn for_shard(&self, path: &Path) -> PathBuf {
        let Some(shard) = self.shard else { return path.to_owned() };
        let part = |part: &std::ffi::OsStr| {
            part.to_str()
                .map_or(part.to_owned(), |text| OsString::from(text.replace("{shard}", &shard.index.to_string())))
        };
        path.iter().map(part).collect()
    }

    fn check_outputs(&self, outputs: &[PathBuf]) -> Result {
        if self.shard.is_some() && self.format.half {
            return Err("a shard's part must keep all its digits; give --half to `render merge`".into());
        }
        if self.shard.is_some() && self.format.denoise {
            let advice = "give it --sample-filter --aov albedo,normal, and give --denoise to `render merge`";
            return Err(format!("a shard's part cannot be denoised; {advice}").into());
        }
        if self.shard.is_some() && outputs.iter().any(|path| is_picture(path)) {
            return Err("a shard's part must be an .exr file; `render merge` can write a PNG".into());
        }
        if self.aov.iter().any(|&layer| layer != Layer::Alpha)
            && !outputs.is_empty()
            && outputs.iter().all(|path| is_picture(path))
        {
            return Err("--aov needs an .exr output, since a PNG or a JPEG has no layers".into());
        }
        outputs::refuse_to_replace(
            outputs,
            &Vec::from_iter(self.checkpoint.iter().map(|path| self.for_shard(path))),
            "the checkpoint",
        )?;
        Ok(outputs::check_destinations(outputs)?)
    }
}

pub fn run(arguments: &Arguments) -> Result {
    if arguments.checkpoint_every.is_some() && arguments.checkpoint.is_none() {
        return Err("--checkpoint-every needs --checkpoint".into());
    }
    let checkpoint = arguments.checkpoint.as_deref().map(|path| arguments.for_shard(path));
    let loaded = arguments.load(checkpoint.clone())?;
    let Loaded { path, scene, sampler, settings, outputs, .. } = &loaded;
    let start = Instant::now();
    let mut job = Job::new(scene, &**sampler, settings, arguments.shard, checkpoint.is_some())?;
    if let Some(path) = &checkpoint {
        interrupt::deferred(|| job.resume(path))?.iter().for_each(|note| console::note(format_args!("note: {note}")));
        if job.share_done() > 0.0 && !arguments.quiet {
            let percent = (100.0 * job.share_done()).floor();
            console::note(format_args!("Resuming from {}, which has {percent}% of the samples", path.display()));
        }
    }
    job.caveat().inspect(|caveat| console::warning(caveat));
    let resumed = job.share_done();

    let name = || format!("{} ({})", options::stem(path).display(), sampler.name());
    let viewer = arguments.tev.as_ref().map(|address| Viewer::open(address, &name(), settings.size()));
    let work = Work {
        checkpoint: checkpoint.as_deref().map(|path| (path, arguments.checkpoint_every.unwrap_or(CHECKPOINT_INTERVAL))),
        // An adaptive render cannot stop and go on.
        viewer: viewer.as_ref().filter(|_| !settings.is_adaptive()),
        outputs,
        encoding: arguments.format.encoding(),
        quiet: arguments.quiet,
    };
    let image = interrupt::deferred(|| work.finish(&mut job))?;
    let seconds = [loaded.seconds, start.elapsed().as_secs_f64()];
    let mut report =
        Report::new(path, sampler.name(), settings.clone(), (&image, job.paths_traced()), outputs.clone(), seconds);
    (report.resumed, report.training) = (resumed, job.training());
    report::doubts(&image, settings).for_each(console::warning);
    viewer.iter().for_each(|viewer| viewer.show(image.pixels()));
    let image = outputs::save(image, outputs, arguments.format)?;
    outputs.iter().for_each(|path| previews::remove_beside(path));
    if let Some(viewer) = viewer {
        image.denoised().inspect(|pixels| viewer.show(pixels));
        viewer.close();
    }
    if arguments.json {
        return console::result(report.to_json());
    }
    if !arguments.quiet {
        console::note(report.summary());
    }
    if arguments.outputs.is_empty() {
        outputs.iter().try_for_each(|path| console::result_path(path))?;
    }
    Ok(())
}

fn default_outputs(scene: &Path, sampler: &str, shard: Option<Shard>) -> Vec<PathBuf> {
    let sampler = sampler.replace(|letter: char| !letter.is_alphanumeric() && !"._".contains(letter), "-");
    let named = |extension: &str| {
        let mut name = options::stem(scene).to_owned();
        name.push(format!("-{sampler}.{extension}"));
        Path::new("renders").join(name)
    };
    shard.map_or_else(|| vec![named("png"), named("exr")], |shard| vec![named(&format!("part-{}.exr", shard.index))])
}
