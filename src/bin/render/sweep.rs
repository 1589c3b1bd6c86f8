//! `render sweep`: compares samplers on scenes.

use std::path::{Path, PathBuf};

use evenlight::{
    Guiding, Heuristic, Progress, Sampler, Scene, Strategy,
    sweep::{Against, Report, Subject, Sweep},
};

use super::{Result, console, folders, interrupt, options, samplers};

pub const DEFAULT_SAMPLERS: &str = "independent,stratified,halton,sobol,sz,padded,supercube,array-sobol,array-lattice";

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene files, or folders of them
    #[arg(required = true, value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// The folder for index.html, results.csv and the leaderboard
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    #[arg(help = format!(
        "The samplers to compare, or all; `render samplers` lists them [default: all for a folder, and otherwise {}]",
        DEFAULT_SAMPLERS.replace(',', ", ")
    ))]
    samplers: Vec<String>,
    /// The strategies to pair with each sampler: any of mis, light and bsdf
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_values_t = Sweep::default().strategies)]
    strategies: Vec<Strategy>,
    /// The heuristics to pair with each sampler: any of balance, power, cutoff, maximum and optimal
    #[arg(long, value_name = "A,B", value_delimiter = ',', conflicts_with = "heuristic")]
    heuristics: Vec<Heuristic>,
    /// Samples per pixel [default: 4,16,64]
    #[arg(long, value_name = "N,N", value_delimiter = ',', default_values_t = Sweep::default().spp)]
    #[arg(hide_default_value = true)]
    spp: Vec<u32>,
    /// The number of independent renders at each sample count
    #[arg(long, value_name = "R", default_value_t = Sweep::default().runs)]
    runs: u32,
    /// Width and height in pixels [default: the reference's, or the scene's shrunk to about 128x128]
    #[arg(long, value_name = "WxH", value_parser = options::parse_size)]
    size: Option<(u32, u32)>,
    /// The reference image of the one scene, in place of rendering it
    #[arg(long, value_name = "FILE", conflicts_with = "reference_spp")]
    reference: Option<PathBuf>,
    /// Samples per pixel of the reference [default: 16 times the largest count, and at least 1024]
    #[arg(long, value_name = "N")]
    reference_spp: Option<u32>,
    /// The folder that keeps references, and the runs of an interrupted sweep [default: references, in the output folder]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Also write the plots of error as one picture, or as one for each scene if the name has {scene}
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// What --plot draws the error against: time, samples or time,samples
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_value = "time", requires = "plot", value_parser = against)]
    against: Vec<Against>,
    /// Also write the power spectra of the errors, in the same way
    #[arg(long, value_name = "FILE.svg")]
    spectra: Option<PathBuf>,
    /// The seed, which selects an independent repeat of the whole sweep [default: the scene's]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The most segments in a path, or -1 for no limit [default: the scene's]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = options::depth())]
    max_depth: Option<i64>,
    /// The weighting heuristic of multiple importance sampling [default: balance]
    #[arg(long, value_name = "balance|power|cutoff|maximum|optimal")]
    heuristic: Option<Heuristic>,
    /// Train one guide for all the runs of a scene; auto decides for the largest count [default: the scene's, or auto]
    #[arg(long, value_name = "auto|on|off")]
    guiding: Option<Guiding>,
    /// Give each sample to one pixel, by sampling the pixel filter, in place of splatting it onto all under the filter
    #[arg(long)]
    sample_filter: bool,
    /// The number of threads, which changes only the times [default: one for each core]
    #[arg(long, value_name = "N", value_parser = options::count(options::MAX_THREADS))]
    threads: Option<u32>,
    /// Show no progress bar
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    definitions: options::Definitions,
}

pub fn against(text: &str) -> std::result::Result<Against, &'static str> {
    match text.trim().to_ascii_lowercase().as_str() {
        "time" => Ok(Against::Time),
        "samples" | "spp" => Ok(Against::Samples),
        _ => Err("expected time or samples"),
    }
}

pub fn run(arguments: &Arguments) -> Result {
    let has_folder = arguments.scenes.iter().any(|path| path.is_dir());
    let default = Vec::from_iter(if has_folder { "all" } else { DEFAULT_SAMPLERS }.split(',').map(String::from));
    let samplers = samplers::create_all(if arguments.samplers.is_empty() { &default } else { &arguments.samplers })?;
    let samplers: Vec<&dyn Sampler> = samplers.iter().map(AsRef::as_ref).collect();
    let listed = |path: &PathBuf| if path.is_dir() { folders::scenes_in(path) } else { Ok(vec![path.clone()]) };
    let files = arguments.scenes.iter().map(listed).collect::<Result<Vec<_>>>()?.concat();
    if arguments.reference.is_some() && files.len() > 1 {
        return Err("--reference is the image of one scene, but there are several".into());
    }
    let names = folders::names(&files, &arguments.scenes);
    let figures = Vec::from_iter([&arguments.plot, &arguments.spectra].into_iter().filter_map(|it| it.as_deref()));
    interrupt::deferred(|| Report::check_outputs(&arguments.output, &figures, &names))?;
    options::start_threads(arguments.threads)?;

    let scenes = files.iter().map(|path| arguments.definitions.load(path)).collect::<evenlight::Result<Vec<_>>>()?;
    scenes.iter().flat_map(Scene::warnings).for_each(console::warning);
    let subjects =
        files.iter().zip(names).zip(&scenes).map(|((path, name), scene)| arguments.subject(path, name, scene));
    let subjects = subjects.collect::<Result<Vec<_>>>()?;

    let bar = console::progress_bar(1, arguments.quiet);
    let progress = |Progress { done, total, .. }| {
        bar.set_length(total);
        bar.set_position(done);
    };
    let report = arguments.sweep().run_with_progress(&subjects, &samplers, &progress)?;
    drop(bar);

    report.warnings().iter().for_each(console::warning);
    // A failure of either leaves the results in the other.
    let printed = console::result(format_args!("{report}\n"));
    let paths = interrupt::deferred(|| arguments.save(&report))?;
    printed.and_then(|()| paths.iter().try_for_each(|path| console::result_path(path)))
}

impl Arguments {
    /// Returns the paths that it has written.
    fn save(&self, report: &Report) -> Result<Vec<PathBuf>> {
        let main = report.save(&self.output)?;
        let mut paths = [report.save_leaderboard(&self.output)?, main.into()].concat();
        if let Some(path) = &self.plot {
            paths.extend(report.save_plots(path, &self.against)?);
        }
        if let Some(path) = &self.spectra {
            paths.extend(report.save_spectra(path)?);
        }
        Ok(paths)
    }

    fn sweep(&self) -> Sweep {
        let mut sweep = Sweep::default();
        (sweep.strategies, sweep.spp, sweep.runs) = (self.strategies.clone(), self.spp.clone(), self.runs);
        (sweep.heuristics, sweep.reference_spp) = (self.heuristics.clone(), self.reference_spp);
        sweep.cache = Some(self.cache.clone().unwrap_or_else(|| self.output.join("references")));
        sweep.guard_write = |write| interrupt::deferred(write);
        sweep
    }

    fn subject<'a>(&self, path: &Path, name: String, scene: &'a Scene) -> Result<Subject<'a>> {
        let mut subject = Subject::new(name, scene);
        subject.note = path.display().to_string();
        subject.reference = self.reference.as_deref().map(console::open_image).transpose()?;
        choose_size(&mut subject, self.size);
        let settings = &mut subject.settings;
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.max_depth = self.max_depth.map_or(settings.max_depth, |depth| u32::try_from(depth).ok());
        settings.heuristic = self.heuristic.unwrap_or(settings.heuristic);
        settings.guiding = self.guiding.unwrap_or(settings.guiding);
        settings.sample_filter |= self.sample_filter;
        Ok(subject)
    }
}

/// Gives a subject this size, or else that of its reference if it has one.
pub fn choose_size(subject: &mut Subject, given: Option<(u32, u32)>) {
    let Some(size) = given.or(subject.reference.as_ref().map(|it| (it.width(), it.height()))) else { return };
    // A reference of a crop window is taken to be of the scene's own.
    let (whole, settings) = (subject.scene.settings(), &mut subject.settings);
    let (width, height) = if given.is_none() && whole.crop.is_some() { (whole.width, whole.height) } else { size };
    (settings.width, settings.height, settings.crop) = (whole.width, whole.height, whole.crop);
    settings.resize(width, height);
}
