//! `render samplers`, and the choice of a sampler by name.

use std::path::Path;

use evenlight::{
    Sampler,
    samplers::{Address, Batch, SLOT_DIMENSIONS, registry},
};
use evenlight_io::names::nearest;

use super::{Result, console};

/// The sampler used when neither the command line nor the scene names one.
pub const DEFAULT: &str = "sz";
/// The default of point sets and of integrals, which version 0.1.0 also had for renders.
pub const SOBOL: &str = "sobol";

pub fn run() -> Result {
    let width = registry().iter().map(|entry| entry.name().len()).max().unwrap_or(0);
    registry().iter().try_for_each(|entry| {
        let mark = if entry.name() == DEFAULT { " (default)" } else { "" };
        console::result(format_args!("{:width$}  {}{mark}", entry.name(), entry.summary()))
    })
}

/// Opens the sampler of that name, and prints any warnings.
pub fn create(name: &str) -> Result<Box<dyn Sampler>> {
    Ok(create_with(name, &mut console::warning)?)
}

/// Opens the sampler of that name. For an unknown name, the error suggests the nearest.
pub fn create_with(name: &str, warn: &mut dyn FnMut(String)) -> evenlight::Result<Box<dyn Sampler>> {
    let opened = evenlight::open_sampler(name, warn);
    if opened.is_ok() || name.contains(':') {
        return opened;
    }
    let names: Vec<&str> = registry().iter().map(|entry| entry.name()).collect();
    let guess = nearest(name, names.iter().copied());
    let guess = guess.map_or(".".to_owned(), |guess| format!("; did you mean `{guess}`?"));
    let cause = format!("unknown sampler `{name}`{guess} The samplers are {} and file:POINTS", names.join(", "));
    Err(evenlight::Error::new(cause))
}

/// Opens the samplers of a list that was split at its commas. `all` stands for every built-in one.
pub fn create_all(mut words: &[String]) -> Result<Vec<Box<dyn Sampler>>> {
    let mut samplers = Vec::new();
    while !words.is_empty() {
        // A name such as lattice:1,55 has commas, and so may a file's.
        let joined = |count: usize| words[..count].join(",").trim().to_owned();
        let is_file = |count: &usize| joined(*count).split_once(':').is_some_and(|it| Path::new(it.1).is_file());
        let numbers = words[1..].iter().take_while(|it| it.trim().parse::<u64>().is_ok()).count();
        let count = (1..=words.len()).find(is_file).unwrap_or(1 + numbers);
        match joined(count) {
            name if name.eq_ignore_ascii_case("all") => samplers.extend(registry().iter().map(|it| it.create())),
            name => samplers.push(match create(&name)? {
                // Every table of direction numbers calls itself the same.
                sampler if name.to_ascii_lowercase().starts_with("sobol:") => Box::new(Renamed(name, sampler)),
                sampler => sampler,
            }),
        }
        words = &words[count..];
    }
    Ok(samplers)
}

struct Renamed(String, Box<dyn Sampler>);

impl Sampler for Renamed {
    fn sample(&self, address: Address) -> [f32; SLOT_DIMENSIONS] {
        self.1.sample(address)
    }

    fn name(&self) -> &str {
        &self.0
    }

    fn fill(&self, batch: &Batch, columns: [Option<&mut [f32]>; SLOT_DIMENSIONS]) {
        self.1.fill(batch, columns);
    }
}

/// Warns if a point set of this size does not show the sampler at its best.
pub fn warn_of_count(sampler: &dyn Sampler, count: u64) {
    u32::try_from(count).ok().and_then(|count| sampler.caveat(count)).inspect(|caveat| console::warning(caveat));
}
