//! Images: their files, their means and their comparison.

use std::path::{Path, PathBuf};

use evenlight::{
    Error, Image, Result,
    diff::{self, Metric, Options},
};
use evenlight_image::{Encoding, OutputFormat, Planes, Stack};
use pyo3::{
    prelude::*,
    pybacked::PyBackedBytes,
    types::{PyByteArray, PyDict},
};

use crate::task::{self, Control, Task, named};

type Entries<T> = Vec<(String, T)>;

/// An image from Python: a path, or its size, its planes and its metadata.
#[derive(FromPyObject)]
pub enum Source {
    Arrays([usize; 2], Entries<PyBackedBytes>, Entries<String>),
    File(PathBuf),
}

impl Source {
    pub fn image(self, task: &Task) -> Result<Image> {
        match self {
            Self::Arrays(size, planes, metadata) => {
                let planes = planes.into_iter().map(|(name, bytes)| (name, task::values(&bytes))).collect();
                Planes { size, planes, metadata }.into_image()
            }
            Self::File(path) => Image::open_with_layers(&path).inspect(|image| warn_of(image, &path, task)),
        }
    }

    /// Returns the image as `render diff` sees it, which ignores a file's alpha.
    pub fn compared(self, task: &Task) -> Result<Image> {
        let Self::File(path) = self else { return self.image(task) };
        Image::open(&path).inspect(|image| warn_of(image, &path, task))
    }
}

fn warn_of(image: &Image, path: &Path, task: &Task) {
    image.warnings().iter().for_each(|cause| task.warn(format!("{}: {cause}", path.display())));
}

/// An image for Python, in the same form.
pub type Arrays<'py> = ([usize; 2], Entries<Bound<'py, PyByteArray>>, Entries<String>);

pub fn arrays(python: Python, image: Image) -> Arrays {
    let Planes { size, planes, metadata } = image.into();
    let bytes = |(name, plane): (_, Vec<[f32; 3]>)| (name, PyByteArray::new(python, bytemuck::cast_slice(&plane)));
    (size, planes.into_iter().map(bytes).collect(), metadata)
}

/// The exposure, the tone map, and whether to use half floats.
#[derive(FromPyObject)]
pub struct Look(f32, String, bool);

impl Look {
    fn encoding(&self) -> Result<Encoding> {
        let (Self(exposure, tonemap, half), most) = (self, Encoding::MAX_EXPOSURE);
        if !(-most..=most).contains(exposure) {
            return Err(Error::new(format!("exposure must be from -{most} to {most}, not {exposure}")));
        }
        let tonemap = tonemap.parse().map_err(|cause| Error::new(format!("tonemap: {cause}")))?;
        Ok(Encoding { exposure: *exposure, tonemap, half: *half, denoised: true, uncompressed: false })
    }
}

#[pyfunction]
pub fn read_image(python: Python, source: Source) -> PyResult<Arrays> {
    task::run(python, Control::default(), |task| source.image(task)).map(|image| arrays(python, image))
}

#[pyfunction]
pub fn save_image(python: Python, source: Source, path: PathBuf, look: Look) -> PyResult<()> {
    task::run(python, Control::default(), move |task| {
        let (image, encoding, format) = (source.image(task)?, look.encoding()?, OutputFormat::of(&path)?);
        image.encoding_warning(format, encoding).into_iter().for_each(|warning| task.warn(warning));
        image.save_encoded(&path, encoding)
    })
}

#[pyfunction]
pub fn png(python: Python, source: Source, look: Look) -> PyResult<Vec<u8>> {
    task::run(python, Control::default(), move |task| {
        let mut bytes = Vec::new();
        source.image(task)?.encode(OutputFormat::Png, look.encoding()?, &mut bytes).map_err(Error::new)?;
        Ok(bytes)
    })
}

/// Averages the images that an iterator yields, and holds only one of them at a time.
#[pyfunction]
pub fn stack<'py>(sources: &Bound<'py, PyAny>) -> PyResult<Arrays<'py>> {
    let (python, mut stack) = (sources.py(), None::<Stack>);
    for (number, source) in sources.try_iter()?.enumerate() {
        let source: Source = source?.extract()?;
        stack = Some(task::run(python, Control::default(), move |task| {
            let image = source.compared(task)?;
            let added = stack.map_or_else(|| Stack::new(&image), |mut stack| stack.add(&image).map(|()| stack));
            added.map_err(|cause| Error::new(format!("image {number}: {cause}")))
        })?);
    }
    let finish = |_: &Task| stack.ok_or_else(|| Error::new("standard errors need two images or more"))?.finish();
    task::run(python, Control::default(), finish).map(|image| arrays(python, image))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Test {
    metric: Option<String>,
    threshold: Option<f64>,
    significance: f64,
    tolerance: f64,
    max_noise: Option<f64>,
    sensitivity: Option<f64>,
}

impl Test {
    fn options(self) -> Result<Options> {
        if self.metric.is_some() != self.threshold.is_some() || self.metric.is_some() && self.max_noise.is_some() {
            return Err(Error::new("give both `metric` and `threshold`, without `max_noise`, or neither"));
        }
        let mut options = Options::default();
        options.threshold = named("metric", self.metric.as_deref())?.zip(self.threshold);
        (options.significance, options.tolerance) = (self.significance, self.tolerance);
        (options.max_noise, options.sensitivity) = (self.max_noise, self.sensitivity);
        options.check().map(|()| options)
    }
}

#[pyfunction]
pub fn compare(python: Python, images: [Source; 2], test: Test) -> PyResult<Bound<PyDict>> {
    let (report, heat_map) = task::run(python, Control::default(), |task| {
        let [image, reference] = images.map(|source| source.compared(task));
        let report = diff::compare(&image?, &reference?, &test.options()?)?;
        report.warning().into_iter().for_each(|warning| task.warn(warning));
        let heat_map = report.heat_map();
        Ok((report, heat_map))
    })?;
    let fields = PyDict::new(python);
    fields.set_item("same", report.same())?;
    fields.set_item("message", report.to_string())?;
    fields.set_item("test", report.test())?;
    fields.set_item("metrics", Vec::from_iter(Metric::ALL.iter().map(|&it| (it.name(), report.metric(it)))))?;
    fields.set_item("p_value", report.p_value())?;
    fields.set_item("region", report.region().map(<(u32, u32, u32, u32)>::from))?;
    fields.set_item("sensitivity", report.sensitivity())?;
    fields.set_item("noise_ratio", report.noise_ratio())?;
    fields.set_item("heat_map", arrays(python, heat_map))?;
    Ok(fields)
}

/// Returns why an image fails against its reference file, or `None`.
#[pyfunction]
pub fn guard(python: Python, source: Source, reference: PathBuf, test: Test) -> PyResult<Option<String>> {
    task::run(python, Control::default(), move |task| {
        diff::guard(&source.compared(task)?, &reference, &test.options()?, &mut |warning| task.warn(warning))
    })
}
