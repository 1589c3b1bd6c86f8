//! Every public path of version 0.1.0, in both crates, with its signature. A change that would break a user fails to
//! compile here. Add what a later release publishes, and remove nothing.

#![allow(clippy::type_complexity, reason = "signatures are spelled out")]

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    io,
    panic::{RefUnwindSafe, UnwindSafe},
    path::{Path, PathBuf},
    str::FromStr,
};

/// Checks the type of each function, constant or variant.
macro_rules! typed {
    ($($item:expr => $type:ty;)+) => { $(let _: $type = $item;)+ };
}

/// Checks a struct's public fields. After `exactly` there are no others, so that users can write it as a literal.
macro_rules! fields {
    (exactly $name:ident { $($field:ident: $type:ty),+ }) => {
        let _ = |$name { $($field),+ }: $name| { $(let _: $type = $field;)+ };
    };
    ($name:ty { $($field:ident: $type:ty),+ }) => { $(let _ = |value: $name| { let _: $type = value.$field; };)+ };
}

/// Checks that each type has these traits, and can cross threads and panics.
macro_rules! implement {
    ($($type:ty),+ => $($bound:tt)*) => {{
        fn check<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + $($bound)*>() {}
        $(check::<$type>();)+
    }};
}

type OnProgress = dyn Fn(evenlight::Progress) + Sync;

const SKY: &str = "camera = { position = [0, 0, 1], look_at = [0, 0, 0] }
film = { width = 3, height = 2 }
lights = [{ type = 'environment', radiance = [0.5, 0.25, 2] }]";

/// Checks that each value prints as its name, and that the name parses back.
fn assert_names<T: Debug + Display + FromStr + PartialEq>(values: &[T], names: &str) {
    assert_eq!(Vec::from_iter(values.iter().map(T::to_string)).join(" "), names);
    for value in values {
        assert_eq!(value.to_string().parse().ok().as_ref(), Some(value));
    }
}

#[test]
fn scenes_settings_and_images() {
    use evenlight::{
        Error, Heuristic, Image, Layer, LightChoice, Progress, Result, Sampler, Scene, Settings, SimdLevel, Strategy,
        samplers::Points,
    };

    typed! {
        evenlight::render => fn(&Scene, &dyn Sampler, &Settings) -> std::result::Result<Image, Error>;
        evenlight::render_with_progress => fn(&Scene, &dyn Sampler, &Settings, &OnProgress) -> Result<Image>;
        evenlight::open_sampler => fn(&str, fn(String)) -> Result<Box<dyn Sampler>>;
        evenlight::read_points => fn(PathBuf) -> Result<Points>;
        evenlight::read_points_with_warnings => fn(&Path) -> Result<(Points, Vec<String>)>;
        Scene::load => fn(PathBuf) -> Result<Scene>;
        Scene::load_with => fn(PathBuf, &[(&str, &str)]) -> Result<Scene>;
        Scene::from_toml => fn(&str, PathBuf) -> Result<Scene>;
        Scene::settings => fn(&Scene) -> Settings;
        Scene::sampler => fn(&Scene) -> Option<&str>;
        Scene::warnings => fn(&Scene) -> &[String];
        Image::new => fn(u32, u32, Vec<[f32; 3]>) -> Image;
        Image::with_standard_errors => fn(Image, Vec<[f32; 3]>) -> Image;
        Image::width => fn(&Image) -> u32;
        Image::height => fn(&Image) -> u32;
        Image::pixels => fn(&Image) -> &[[f32; 3]];
        Image::standard_errors => fn(&Image) -> Option<&[[f32; 3]]>;
        Image::estimated_error => fn(&Image) -> Option<f64>;
        Image::layer => fn(&Image, Layer) -> Option<&[[f32; 3]]>;
        Image::setting => for<'a> fn(&'a Image, &str) -> Option<&'a str>;
        Image::open => fn(PathBuf) -> Result<Image>;
        Image::save => fn(&Image, PathBuf) -> Result<()>;
        Image::save_with_exposure => fn(&Image, PathBuf, f32) -> Result<()>;
        Image::check_destination => fn(PathBuf) -> Result<()>;
    }
    fields! { Progress { done: u64, total: u64 } }
    fields! { Settings { width: u32, height: u32, spp: u32, replicates: u32, seed: u64, max_depth: Option<u32> } }
    fields! { Settings { target_error: Option<f64>, time_limit: Option<f64>, simd: SimdLevel, layers: Vec<Layer> } }
    fields! { Settings { strategy: Strategy, heuristic: Heuristic, light_choice: LightChoice } }
    fields! { Settings { guiding: evenlight::Guiding } }
    fields! { Progress { training: Option<f64> } }
    fields! { Settings { light_samples: u32, bsdf_samples: u32, sample_filter: bool } }
    implement!(Scene => 'static);
    implement!(Image => Clone + Debug);
    implement!(Progress => Copy + Debug);
    implement!(Settings => Clone + Debug + Default + PartialEq);
    implement!(Error => Clone + Eq + std::error::Error);
    implement!(Strategy, Heuristic, LightChoice, Layer => Copy + Debug + Display + Eq + FromStr<Err = Error>);

    assert_names(&[Strategy::Mis, Strategy::Light, Strategy::Bsdf], "mis light bsdf");
    assert_names(&[Heuristic::Balance, Heuristic::Power], "balance power");
    assert_names(&[Heuristic::Cutoff, Heuristic::Maximum, Heuristic::Optimal], "cutoff maximum optimal");
    assert_names(&[LightChoice::Tree, LightChoice::Uniform], "tree uniform");
    assert_names(&[Layer::Albedo, Layer::Normal, Layer::Depth], "albedo normal depth");
    let scene = Scene::from_toml(SKY, ".").unwrap();
    let image = evenlight::render(&scene, &evenlight_samplers::Sobol, &scene.settings()).unwrap();
    assert_eq!((image.pixels(), image.setting("sampler")), (&[[0.5, 0.25, 2.0]; 6][..], Some("sobol")));
}

#[test]
fn diffs() {
    use evenlight::{
        Error, Image, Result,
        diff::{self, Metric, Options, Report},
    };

    typed! {
        diff::compare => fn(&Image, &Image, &Options) -> Result<Report>;
        diff::assert_matches => fn(&Image, PathBuf);
        diff::assert_matches_with => fn(&Image, PathBuf, &Options);
        Metric::ALL => &[Metric];
        Metric::name => fn(Metric) -> &'static str;
        Report::same => fn(&Report) -> bool;
        Report::metric => fn(&Report, Metric) -> f64;
        Report::test => fn(&Report) -> &'static str;
        Report::p_value => fn(&Report) -> Option<f64>;
        Report::region => fn(&Report) -> Option<[u32; 4]>;
        Report::heat_map => fn(&Report) -> Image;
    }
    fields! { Options { threshold: Option<(Metric, f64)>, significance: f64, tolerance: f64 } }
    implement!(Metric => Copy + Debug + Display + Eq + FromStr<Err = Error>);
    implement!(Options => Clone + Debug + Default);
    implement!(Report => Clone + Debug + Display);

    let metrics = [Metric::Mse, Metric::Rmse, Metric::RelMse, Metric::Mae, Metric::Max, Metric::Psnr, Metric::Flip];
    assert_names(&metrics, "mse rmse relmse mae max psnr flip");
}

#[test]
fn sweeps() {
    use evenlight::{
        Image, Result, Sampler, Scene, Settings, Strategy,
        sweep::{Against, Curve, Point, Report, Subject, Sweep},
    };

    typed! {
        Subject::new => fn(String, &'static Scene) -> Subject<'static>;
        Sweep::run => fn(&Sweep, &[Subject], &[&dyn Sampler]) -> Result<Report>;
        Sweep::run_with_progress => fn(&Sweep, &[Subject], &[&dyn Sampler], &OnProgress) -> Result<Report>;
        |report| report.curves().collect() => fn(&Report) -> Vec<&Curve>;
        Report::warnings => fn(&Report) -> Vec<String>;
        Report::save => fn(&Report, PathBuf) -> Result<[PathBuf; 2]>;
        Report::save_plot => fn(&Report, PathBuf) -> Result<()>;
        Report::save_plots => fn(&Report, PathBuf, &[Against]) -> Result<Vec<PathBuf>>;
        Report::save_spectra => fn(&Report, PathBuf) -> Result<Vec<PathBuf>>;
        Report::save_leaderboard => fn(&Report, PathBuf) -> Result<Vec<PathBuf>>;
        [Against::Time, Against::Samples] => [Against; 2];
        Report::check_destinations => fn(&Path, Option<&Path>) -> Result<()>;
        Curve::slope => fn(&Curve) -> Option<f64>;
        Point::interval => fn(&Point) -> Option<[f64; 2]>;
    }
    fields! { Subject { name: String, note: String, scene: &Scene, settings: Settings, reference: Option<Image> } }
    fields! { Sweep { strategies: Vec<Strategy>, spp: Vec<u32>, runs: u32, reference_spp: Option<u32> } }
    fields! { Sweep { cache: Option<PathBuf>, guard_write: fn(&mut dyn FnMut()) } }
    fields! { Curve { scene: String, sampler: String, strategy: Strategy, points: Vec<Point> } }
    fields! { Curve { gain_at_equal_samples: Option<f64>, gain_at_equal_time: Option<f64> } }
    fields! { Sweep { heuristics: Vec<evenlight::Heuristic> } }
    fields! { Curve { heuristic: evenlight::Heuristic, low_frequency_power: Option<f64> } }
    fields! { Point { spp: u32, relmse: f64, seconds: f64 } }
    implement!(Subject => Sized);
    implement!(Sweep => Clone + Debug + Default);
    implement!(Report => Display);
    implement!(Curve, Point => Clone + Debug + PartialEq);

    let Sweep { strategies, spp, runs, .. } = Sweep::default();
    assert_eq!((strategies, spp, runs), (vec![Strategy::Mis], vec![4, 16, 64], 8));
}

#[test]
fn hidden_jobs_and_outputs() {
    use evenlight::{
        Error, Image, Result, Sampler, Scene, Settings,
        job::{self, Job, Shard},
        output,
    };

    fn check_job<'a>(_: &'a Scene) {
        typed! {
            Job::new => fn(&'a Scene, &'a dyn Sampler, &'a Settings, Option<Shard>, bool) -> Result<Job<'a>>;
            Job::run => fn(&mut Job<'a>, &OnProgress, &(dyn Fn() -> bool + Sync)) -> bool;
            Job::paths_traced => fn(&Job<'a>) -> u64;
            Job::image => fn(&Job<'a>) -> Image;
            Job::save => fn(&Job<'a>, &Path) -> Result<()>;
            Job::resume => fn(&mut Job<'a>, &Path) -> Result<Option<String>>;
            Job::has_part => fn(&Job<'a>, &Path, u32) -> bool;
        }
    }
    fn crosses_threads(_: &(impl Send + Sync)) {}

    typed! {
        job::merge => fn(&[PathBuf]) -> Result<(Image, Option<String>)>;
        Shard::MAX_COUNT => u32;
        Shard::from_environment => fn(fn(&str) -> Option<String>) -> Result<Shard>;
        output::is_stream => fn(&Path) -> bool;
        output::write_new => fn(&Path, &[u8]) -> Result<bool>;
        output::write_bytes => fn(&Path, &[u8]) -> Result<()>;
    }
    fields! { exactly Shard { index: u32, count: u32 } }
    implement!(Shard => Copy + Debug + Display + Eq + FromStr<Err = Error>);

    assert_names(&[Shard { index: 2, count: 5 }], "2/5");
    let scene = Scene::from_toml(SKY, ".").unwrap();
    let settings = scene.settings();
    let mut job = Job::new(&scene, &evenlight::samplers::Sobol, &settings, None, false).unwrap();
    check_job(&scene);
    crosses_threads(&job);
    assert!(job.run(&|_| {}, &|| false));
    assert_eq!(job.paths_traced(), 6 * u64::from(settings.spp));
}

#[test]
fn hidden_point_files() {
    use evenlight::{
        Result,
        points::{Export, Format, Plots, Projection, Report},
        samplers::{PointSet, Points, Request, Sampler, Scramble, Sobol},
    };

    typed! {
        Format::for_destination => fn(&Path) -> Result<Format>;
        |format| match format { Format::Csv | Format::Npy | Format::Svg => () } => fn(Format);
        Export::save => fn(&Export<'static>, &Path, Format) -> Result<()>;
        Export::write_csv => fn(&Export<'static>, &mut dyn io::Write) -> io::Result<()>;
        Plots::new => fn(&Points, &str, &[Projection]) -> Result<Plots>;
        Plots::check_destination => fn(&Path) -> Result<()>;
        Plots::save => fn(&Plots, &Path) -> Result<()>;
        Report::new => fn(&Points, Option<u32>, bool) -> Result<Report>;
        Report::warnings => fn(&Report) -> &[String];
        Report::to_json => fn(&Report) -> serde_json::Value;
    }
    implement!(Format => Copy + Eq);
    implement!(Projection => Copy + Eq + FromStr<Err = &'static str>);
    implement!(Plots => 'static);
    implement!(Report => Display);

    let (request, mut text) = (Request::new(2, 1).with_scramble(Scramble::None), Vec::new());
    let set: &dyn PointSet = &*Sobol.point_set(&request).unwrap();
    Export { set, request, title: "", projections: &[], cancelled: &|| false }.write_csv(&mut text).unwrap();
    let values = String::from_utf8(text).unwrap().lines().map(|line| line.parse().unwrap()).collect::<Vec<f64>>();
    assert_eq!(values, [0.0, 0.5]);
}

#[cfg(feature = "cli")]
#[test]
fn hidden_walks() {
    use evenlight::{
        Result, SimdLevel,
        samplers::integrate::Estimate,
        walk::{Method, Picture, Plan, Problem, Report, Solution, Study},
    };
    type OnWalks = dyn Fn(u64) + Sync;

    typed! {
        Method::ALL => [Method; 5];
        Method::name => fn(Method) -> &'static str;
        Problem::load => fn(PathBuf) -> Result<Problem>;
        Problem::exact => fn(&Problem) -> Option<f64>;
        Problem::epsilon => fn(&Problem) -> f64;
        Problem::cut_off_warning => fn(&Problem, u64, u64) -> Option<String>;
        Plan::check => fn(&Plan) -> Result<()>;
        Plan::solve => fn(&Plan, &Problem, &OnWalks) -> Result<Solution>;
        Solution::mean_steps => fn(&Solution) -> f64;
        Picture::check => fn(&Problem, &Path) -> Result<()>;
        Picture::solve => fn(&Problem, Plan, u32, &OnWalks) -> Result<Picture>;
        Picture::warning => fn(&Picture) -> Option<String>;
        Picture::save => fn(&Picture, &Path) -> Result<()>;
        Study::new => fn(&[u32], u32, u64, SimdLevel) -> Result<Study>;
        Study::walks => fn(&Study) -> u64;
        Study::run => fn(&Study, &[(String, Problem)], &OnWalks) -> Result<Report>;
        |report| report.warnings().collect() => fn(&Report) -> Vec<String>;
        Report::check_destination => fn(&Path) -> Result<()>;
        Report::save => fn(&Report, &Path) -> Result<[PathBuf; 2]>;
    }
    fields! { exactly Plan { method: Method, walkers: u32, replicates: u32, seed: u64, simd: SimdLevel } }
    fields! {
        exactly Solution {
            estimate: Estimate, replicates: Vec<f64>, walks: u64, steps: u64, cut_off: u64, seconds: f64
        }
    }
    implement!(Method => Copy + Debug + Display + Eq + FromStr<Err = String>);
    implement!(Plan => Copy + Debug);
    implement!(Solution => Clone + Debug);
    implement!(Study => Clone);
    implement!(Report => Display);
    implement!(Problem, Picture => 'static);

    let methods = [Method::MonteCarlo, Method::Sobol, Method::Lattice, Method::ArraySobol, Method::ArrayLattice];
    assert_names(&methods, "mc sobol lattice array-sobol array-lattice");
}

#[test]
fn samplers_and_their_addresses() {
    use evenlight_samplers::{
        Address, ArrayLattice, ArraySobol, Batch, CorrelatedMultiJitter, CustomSobol, Entry, Error, Faure, Halton,
        HaltonPlain, Hammersley, Independent, LatinHypercube, Lattice, MultiJitter, Niederreiter, Orthogonal, Padded,
        Pixel, PointSet, Points, PoissonDisk, Request, Result, SLOT_DIMENSIONS, Sampler, SimdLevel, Sobol, Stratified,
        Supercube, TableSampler, ZSobol, array::Rule, by_name, parse, registry, with_simd,
    };

    /// A user's sampler, with the one method that is required.
    struct Half;
    impl Sampler for Half {
        fn sample(&self, _: Address) -> [f32; SLOT_DIMENSIONS] {
            [0.5; 4]
        }
    }
    fn unit_struct<T: Sampler + Copy + Debug + Default + UnwindSafe + RefUnwindSafe>(sampler: T) -> String {
        sampler.name().to_owned()
    }

    typed! {
        Half::name => fn(&Half) -> &str;
        Half::check_count => fn(&Half, u32) -> std::result::Result<(), Error>;
        Half::array_rule => fn(&Half) -> Option<Rule>;
        Half::point_set => for<'a> fn(&'a Half, &Request) -> Result<Box<dyn PointSet + 'a>>;
        Half::fill => fn(&Half, &Batch, [Option<&mut [f32]>; 4]);
        const { Pixel::to_bits(Pixel::from_bits(0)) } => u32;
        Pixel::from_bits => fn(u32) -> Pixel;
        Batch::new => fn(u64, u32, u32, &'static [u32], &'static [u32]) -> Batch<'static>;
        |batch| batch.addresses().collect() => fn(&Batch) -> Vec<Address>;
        Error::new => fn(String) -> Error;
        SimdLevel::available => fn() -> &'static [SimdLevel];
        SimdLevel::best => fn() -> SimdLevel;
        SimdLevel::token => fn(SimdLevel) -> fearless_simd::Level;
        |level| with_simd!(level, _simd => 0) => fn(SimdLevel) -> u32;
        registry => fn() -> &'static [Entry];
        by_name => fn(&str) -> Option<Box<dyn Sampler>>;
        parse => fn(&str) -> Result<Box<dyn Sampler>>;
        Entry::name => fn(&Entry) -> &'static str;
        Entry::summary => fn(&Entry) -> &'static str;
        Entry::create => fn(&Entry) -> Box<dyn Sampler>;
        Lattice::korobov => fn(Option<u64>) -> Lattice;
        Lattice::fibonacci => fn() -> Lattice;
        Lattice::extensible => fn() -> Lattice;
        Lattice::from_vector => fn(Vec<u64>) -> Result<Lattice>;
        CustomSobol::from_direction_numbers => fn(&str) -> Result<CustomSobol>;
        CustomSobol::dimensions => fn(&CustomSobol) -> usize;
        TableSampler::new => fn(String, Points) -> Result<TableSampler>;
        TableSampler::with_replicates => fn(String, Vec<Points>) -> Result<TableSampler>;
    }
    fields! { exactly Pixel { x: u16, y: u16 } }
    fields! { exactly Address { seed: u64, pixel: Pixel, index: u32, count: u32, slot: u32 } }
    fields! { Batch { seed: u64, count: u32, slot: u32, pixels: &[u32], indices: &[u32], simd: SimdLevel } }
    implement!(Pixel => Copy + Debug + Default + Eq + Hash);
    implement!(Address => Copy + Debug + Eq);
    implement!(Batch => Copy + Debug);
    implement!(Entry => Debug);
    implement!(Error => Clone + Eq + std::error::Error);
    implement!(SimdLevel => Copy + Debug + Display + PartialEq + FromStr<Err = String>);
    implement!(Lattice, CustomSobol, TableSampler => Sampler + Clone + Debug);

    for (name, released) in [
        (unit_struct(Independent), "independent"),
        (unit_struct(Stratified), "stratified"),
        (unit_struct(Halton), "halton"),
        (unit_struct(Sobol), "sobol"),
        (unit_struct(evenlight_samplers::Sz), "sz"),
        (unit_struct(evenlight_samplers::Burley), "burley"),
        (unit_struct(evenlight_samplers::Pmj02), "pmj02"),
        (unit_struct(evenlight_samplers::Cascaded), "cascaded"),
        (unit_struct(Padded), "padded"),
        (unit_struct(Supercube), "supercube"),
        (unit_struct(ZSobol), "zsobol"),
        (unit_struct(HaltonPlain), "halton-plain"),
        (unit_struct(Hammersley), "hammersley"),
        (unit_struct(Faure), "faure"),
        (unit_struct(Niederreiter), "niederreiter"),
        (Lattice::default().name().to_owned(), "lattice"),
        (unit_struct(LatinHypercube), "latin"),
        (unit_struct(MultiJitter), "multijitter"),
        (unit_struct(CorrelatedMultiJitter), "cmj"),
        (unit_struct(Orthogonal), "orthogonal"),
        (unit_struct(PoissonDisk), "poisson"),
        (unit_struct(ArraySobol), "array-sobol"),
        (unit_struct(ArrayLattice), "array-lattice"),
    ] {
        assert_eq!([&name, parse(released).unwrap().name()], [released; 2]);
    }
    assert_eq!(Half.name(), "custom");
    assert_eq!(Points::generate(&Half, &Request::new(2, 5)).unwrap().values(), [0.5; 10]);
}

#[test]
fn point_sets_and_their_quality() {
    use evenlight_samplers::{
        Error, PointSet, Points, Request, Result, Sampler, Scramble,
        quality::{self, Bounds, Spectrum},
    };

    struct Origin;
    impl PointSet for Origin {
        fn fill(&self, _: u64, rows: &mut [f64]) {
            rows.fill(0.0);
        }
    }

    typed! {
        &Origin as &dyn PointSet => &(dyn Send + Sync);
        Request::MAX_COUNT => u64;
        Request::MAX_DIMENSIONS => usize;
        Request::new => fn(u64, usize) -> Request;
        Request::with_seed => fn(Request, u64) -> Request;
        Request::with_scramble => fn(Request, Scramble) -> Request;
        Points::new => fn(usize, Vec<f64>) -> Result<Points>;
        Points::generate => fn(&dyn Sampler, &Request) -> Result<Points>;
        Points::count => fn(&Points) -> usize;
        Points::dimensions => fn(&Points) -> usize;
        Points::rows => fn(&Points) -> std::slice::ChunksExact<f64>;
        Points::values => fn(&Points) -> &[f64];
        quality::l2_star => fn(&Points) -> f64;
        quality::centered => fn(&Points) -> f64;
        quality::wraparound => fn(&Points) -> f64;
        quality::min_distance => fn(&Points) -> Option<f64>;
        quality::min_toroidal_distance => fn(&Points) -> Option<f64>;
        quality::star => fn(&Points) -> Bounds;
        quality::t_value => fn(&Points, u32) -> Result<u32>;
        Spectrum::new => fn(&Points, [usize; 2], usize) -> Result<Spectrum>;
        Spectrum::highest => fn(&Spectrum) -> usize;
        Spectrum::power => fn(&Spectrum, isize, isize) -> f64;
        Spectrum::radial_means => fn(&Spectrum) -> Vec<f64>;
    }
    fields! { Request { count: u64, dimensions: usize, seed: u64, scramble: Option<Scramble> } }
    fields! { exactly Bounds { lower: f64, upper: f64 } }
    implement!(Request => Copy + Debug + Eq);
    implement!(Scramble => Copy + Debug + Display + Eq + FromStr<Err = Error>);
    implement!(Points => Clone + Debug + PartialEq);
    implement!(Bounds => Copy + Debug + PartialEq);
    implement!(Spectrum => Clone + Debug);

    assert_names(
        &[Scramble::None, Scramble::Shift, Scramble::Digital, Scramble::Permute, Scramble::Linear, Scramble::Owen],
        "none shift digital permute linear owen",
    );
}

#[test]
fn integrals_and_chains() {
    use evenlight_samplers::{
        Batch, Request, Result, Sampler, SimdLevel,
        array::{self, Chain, Driver, Rule},
        integrate::{self, Estimate, Sensitivity, TestFunction},
    };
    type Integrand = fn(&[f64]) -> f64;

    struct Countdown;
    impl Chain for Countdown {
        type State = u32;
        fn dimensions(&self) -> usize {
            1
        }
        fn key(&self, state: &u32) -> u32 {
            *state
        }
        fn step(&self, state: &mut u32, _: &[f32]) -> bool {
            *state -= 1;
            *state > 1
        }
    }

    typed! {
        integrate::estimate => fn(&dyn Sampler, &Request, u32, Integrand) -> Result<Estimate>;
        integrate::adaptive => fn(&dyn Sampler, &Request, u32, Integrand) -> Result<Estimate>;
        integrate::sensitivity => fn(&dyn Sampler, &Request, u32, Integrand) -> Result<Sensitivity>;
        integrate::derive_seed => fn(u64, u64) -> u64;
        Estimate::from_replicates => fn(&[f64]) -> Estimate;
        TestFunction::all => fn() -> &'static [TestFunction];
        TestFunction::by_name => fn(&str) -> Option<&'static TestFunction>;
        TestFunction::name => fn(&TestFunction) -> &'static str;
        TestFunction::value => fn(&TestFunction, &[f64]) -> f64;
        TestFunction::exact => fn(&TestFunction, usize) -> f64;
        array::hilbert_key::<2> => fn([f32; 2], u32) -> u32;
        array::hilbert_keys::<2> => fn(SimdLevel, [&[f32]; 2], u32, &mut [u32]);
        Rule::fill => fn(Rule, &Batch, u32, [Option<&mut [f32]>; 4]);
        Driver::new => fn(Rule, u32) -> Driver;
        Driver::with_simd => fn(Driver, SimdLevel) -> Driver;
        Driver::run::<Countdown> => fn(&mut Driver, &Countdown, &mut [u32], u64);
        Driver::draw => fn(&mut Driver, u64, &[u32], &mut [&mut [f32]]);
        Driver::rank => for<'a> fn(&'a mut Driver, &[u32]) -> &'a [u32];
    }
    fields! { Estimate { value: f64, stderr: f64, low: f64, high: f64, variance: f64 } }
    fields! { Sensitivity { first_order: Vec<Estimate>, total: Vec<Estimate>, mean_dimension: Estimate } }
    implement!(Estimate => Copy + Debug + PartialEq);
    implement!(Sensitivity => Clone + Debug + PartialEq);
    implement!(TestFunction, Driver => Debug);
    implement!(Rule => Copy + Debug + Eq);

    for rule in [Rule::Sobol, Rule::Lattice] {
        let mut states = [5, 2, 9];
        Driver::new(rule, 3).run(&Countdown, &mut states, 0);
        assert_eq!(states, [1; 3]);
    }
    // The first words of SplitMix64 from the state 0, which decide the pixels of each shard.
    assert_eq!([0, 1].map(|number| integrate::derive_seed(0, number)), [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
}
