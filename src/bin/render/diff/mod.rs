//! `render diff`: compares two images, or two folders of them.

mod judge;
mod pairs;

use std::path::PathBuf;

use evenlight::{
    Image,
    diff::{Metric, Options, Report},
    output,
};
use evenlight_report::{
    diff::{Case, Page, Status, junit, pictures, tally},
    page::printable,
};
use rayon::prelude::*;
use serde_json::{Value, json};

use self::{judge::Judged, pairs::Pair};
use super::{BAD_INPUT, Result, console, interrupt, outputs};

/// The number of pairs that are in memory at once. Each keeps several threads busy.
const PAIRS_AT_ONCE: usize = 4;
/// The exit status when the images differ.
const DIFFERENT: u8 = 1;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The image to check, or a folder of them: EXR, PNG, JPEG, Radiance HDR, PFM, TGA, BMP, PPM, TIFF or WebP
    #[arg(value_name = "A")]
    image: PathBuf,
    /// The reference image, or the folder of references
    #[arg(value_name = "B")]
    reference: PathBuf,
    /// Decide by this metric, in place of the statistical test: mse, rmse, relmse, mae, max, psnr, flip or ssim
    #[arg(long, value_name = "NAME", requires = "threshold")]
    metric: Option<Metric>,
    /// The worst value of the metric that passes
    #[arg(long, value_name = "T", requires = "metric")]
    threshold: Option<f64>,
    /// The false-alarm rate of the statistical test
    #[arg(long, value_name = "P", default_value_t = Options::default().significance)]
    significance: f64,
    /// The difference that the statistical test allows on top of noise, as a fraction of the reference
    #[arg(long, value_name = "SHARE", default_value_t = Options::default().tolerance)]
    tolerance: f64,
    /// Also fail if the image has over this many times the reference's squared error
    #[arg(long, value_name = "RATIO", conflicts_with = "metric")]
    max_noise: Option<f64>,
    /// Also fail unless a change of this fraction in brightness would have been caught
    #[arg(long, value_name = "SHARE")]
    sensitivity: Option<f64>,
    /// Write a heat map of where the images differ; for folders, a folder of those that differ
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write one offline page, with the failures first
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Copy each image that fails over its reference
    #[arg(long)]
    update: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Arguments {
    fn has_folders(&self) -> bool {
        self.image.is_dir()
    }

    fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.threshold = self.metric.zip(self.threshold);
        (options.significance, options.tolerance) = (self.significance, self.tolerance);
        (options.max_noise, options.sensitivity) = (self.max_noise, self.sensitivity);
        options.brief = self.has_folders();
        Ok(options.check().map(|()| options)?)
    }

    /// Finds the pairs, and checks that no output would fail or replace one of their files.
    fn pairs(&self) -> Result<Vec<Pair>> {
        let (image, reference) = (&self.image, &self.reference);
        let pairs = if self.has_folders() {
            if !reference.is_dir() && (reference.exists() || !self.update) {
                return Err(format!("{} is a folder, but {} is not", image.display(), reference.display()).into());
            }
            if self.output.iter().any(|it| [image, reference].iter().any(|other| outputs::is_same_file(it, other))) {
                return Err("the heat maps need a folder of their own".into());
            }
            self.output.iter().try_for_each(|folder| output::check(&folder.join("heat.png")))?;
            pairs::of_folders([image, reference], self.output.as_deref())?
        } else {
            if let Some(output) = &self.output {
                Image::check_destination(output)?;
                if [image, reference].iter().any(|input| outputs::is_same_file(output, input)) {
                    let output = output.display();
                    return Err(format!("{output}: the heat map would replace an image being compared").into());
                }
            }
            self.update.then(|| judge::check_update(image, reference)).transpose()?;
            vec![Pair { name: image.clone(), image: image.clone(), reference: reference.clone() }]
        };
        let reports = Vec::from_iter(self.html.iter().chain(&self.junit).cloned());
        reports.iter().try_for_each(|path| output::check(path))?;
        let inputs = Vec::from_iter(pairs.iter().flat_map(|pair| [pair.image.clone(), pair.reference.clone()]));
        outputs::refuse_to_replace(&reports, &inputs, "an image being compared")?;
        outputs::refuse_to_replace(self.junit.as_slice(), self.html.as_slice(), "the page")?;
        Ok(pairs)
    }

    fn save_heat_map(&self, pair: &Pair, report: &Report) -> Result {
        let path = match &self.output {
            Some(file) if !self.has_folders() => file.clone(),
            Some(folder) if !report.same() => folder.join(&pair.name).with_added_extension("png"),
            _ => return Ok(()),
        };
        Ok(interrupt::deferred(|| report.heat_map().save(path))?)
    }

    /// Prints one pair's verdict. A folder's JSON waits in `objects`.
    fn print(&self, Judged { case, report, .. }: &Judged, objects: &mut Vec<Value>) -> Result {
        let name = if self.has_folders() { printable(&case.name) + ": " } else { String::new() };
        case.warning.iter().for_each(|warning| console::warning(format_args!("{name}{warning}")));
        if case.status == Status::Error {
            console::note(printable(&case.message));
        }
        match (self.has_folders(), self.json) {
            (true, true) => objects.push(as_json(case, report.as_ref())),
            (true, false) => console::result(name + &printable(&case.message))?,
            (false, _) if case.status == Status::Error => {}
            (false, true) => console::result(as_json(case, report.as_ref()))?,
            (false, false) => {
                report.iter().try_for_each(print_metrics)?;
                console::result(printable(&case.message))?;
            }
        }
        Ok(())
    }
}

pub fn run(arguments: &Arguments) -> Result<u8> {
    let (options, pairs) = (arguments.options()?, interrupt::deferred(|| arguments.pairs())?);
    let spooling = |cause| format!("the page's pictures cannot be kept in a temporary file: {cause}");
    let mut page = arguments.html.as_ref().map(|_| Page::new()).transpose().map_err(spooling)?;
    // Once glibc has seen so large a block freed, it keeps the memory of one pair for the next, and spares the faults.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(30 << 20)));
    let (mut cases, mut objects) = (Vec::new(), Vec::new());
    for batch in pairs.chunks(PAIRS_AT_ONCE) {
        let work = |pair: &Pair| {
            let judged =
                judge::judge(pair, &options, arguments.has_folders() || arguments.update && pair.image.exists());
            let shown = page.as_ref().map(|page| {
                let has_heat = judged.case.status != Status::Same;
                let heat_map = judged.report.as_ref().filter(|_| has_heat).map(Report::heat_map);
                let images = judged.images.each_ref().map(Option::as_ref);
                pictures(images, heat_map.as_ref(), page.detail(judged.case.status))
            });
            (judged, shown)
        };
        let done: Vec<_> = batch.par_iter().map(work).collect();
        for (pair, (mut judged, shown)) in batch.iter().zip(done) {
            judged.report.iter().try_for_each(|report| arguments.save_heat_map(pair, report))?;
            if arguments.update {
                interrupt::deferred(|| judged.update(pair))?;
            }
            arguments.print(&judged, &mut objects)?;
            page.iter_mut().zip(shown).try_for_each(|(page, shown)| page.add(&judged.case, shown)).map_err(spooling)?;
            cases.push(judged.case);
        }
    }

    if let Some((path, page)) = arguments.html.as_ref().zip(page) {
        let subject = format!("{} against {}", arguments.image.display(), arguments.reference.display());
        interrupt::deferred(|| output::write(path, |file| page.write(&cases, &subject, file)))?;
    }
    if let Some(path) = &arguments.junit {
        interrupt::deferred(|| output::write_bytes(path, junit(&cases).as_bytes()))?;
    }
    let worst = cases.iter().map(|case| case.status).min().unwrap_or(Status::Same);
    if arguments.has_folders() {
        let object = json!({ "same": worst == Status::Same, "pairs": objects });
        if arguments.json { console::result(object) } else { console::result(tally(&cases)) }?;
    }
    Ok(match worst {
        Status::Error => BAD_INPUT,
        Status::Different | Status::Missing => DIFFERENT,
        Status::Updated | Status::Same => 0,
    })
}

fn print_metrics(report: &Report) -> Result {
    Metric::ALL.iter().try_for_each(|&metric| {
        let value = report.metric(metric);
        let plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
        console::result(if plain { format!("{metric:7}{value:.6}") } else { format!("{metric:7}{value:.4e}") })
    })
}

fn as_json(case: &Case, report: Option<&Report>) -> Value {
    let metrics = Metric::ALL.iter().map(|&metric| (metric.name(), json!(report.map(|it| it.metric(metric)))));
    let verdict = [
        ("same", json!(case.status == Status::Same)),
        ("test", json!(report.map(Report::test))),
        ("p_value", json!(report.and_then(Report::p_value))),
        ("region", json!(report.and_then(Report::region))),
        ("sensitivity", json!(report.and_then(Report::sensitivity))),
        ("noise_ratio", json!(report.and_then(Report::noise_ratio))),
        ("name", json!(case.name)),
        ("status", json!(case.status.name())),
        ("message", json!(case.message)),
        ("warning", json!(case.warning)),
    ];
    metrics.chain(verdict).collect()
}
