//! The results of a sweep, and their files.

use std::{
    collections::HashSet,
    fmt,
    path::{Path, PathBuf},
};

use evenlight_io::{Error, ErrorKind, Result, output, paths};
use evenlight_report::page::{Plot, Sheet, printable};

use super::{
    Against, Curve, Sweep, figures,
    leaderboard::{self, Leaderboard},
    measure::Study,
    tables, web,
};

/// What stands for a scene in the name of a figure.
const SCENE: &str = "{scene}";
/// The most plots side by side.
const MOST_ACROSS: usize = 3;

/// The results of a sweep. They print as a ranked table for each scene, and a leaderboard if there are several.
pub struct Report {
    pub(super) sweep: Sweep,
    pub(super) studies: Vec<Study>,
}

impl Report {
    /// Returns the curves scene by scene, in ascending order of error at equal time.
    pub fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.studies.iter().flat_map(Study::ranked)
    }

    /// Returns reasons to doubt the figures.
    pub fn warnings(&self) -> Vec<String> {
        let unranked = self.studies.iter().filter(|it| self.studies.len() > 1 && !leaderboard::is_rankable(it));
        let left_out =
            unranked.map(|it| format!("{}: some errors are not above 0, so the leaderboard leaves it out", it.name));
        self.studies.iter().flat_map(tables::warnings).chain(left_out).map(|warning| printable(&warning)).collect()
    }

    /// Writes `results.csv` and the self-contained `index.html` into `folder`, and returns their paths.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<[PathBuf; 2]> {
        let [table, page] = files(folder.as_ref());
        output::write(&table, |file| tables::measurements(&self.sweep, &self.studies).write_csv(file))?;
        output::write(&page, |file| file.write_all(web::page(self).as_bytes()))?;
        Ok([table, page])
    }

    /// Writes an SVG file with each scene's plot of error against time.
    pub fn save_plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_plots(path, &[Against::Time]).map(drop)
    }

    /// Writes an SVG file with a plot for each scene and axis, each as wide as one column of a paper. If the file's name
    /// has `{scene}`, each scene gets a file of its own. Returns the paths.
    pub fn save_plots(&self, path: impl AsRef<Path>, axes: &[Against]) -> Result<Vec<PathBuf>> {
        self.save_figures(path.as_ref(), |studies| {
            let row = |(studies, &axis): (&[Study], _)| {
                Vec::from_iter(studies.iter().map(|study| figures::plot(&self.sweep, study, &study.name, axis)))
            };
            let rows = studies.chunks(MOST_ACROSS).flat_map(|studies| axes.iter().map(move |axis| (studies, axis)));
            Plot::figure(&Vec::from_iter(rows.map(row)))
        })
    }

    /// Writes the power spectra of the errors in the same way.
    pub fn save_spectra(&self, path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let sheet = |study| figures::spectra(&self.sweep, study);
        self.save_figures(path.as_ref(), |studies| Sheet::svg(&Vec::from_iter(studies.iter().map(sheet))))
    }

    fn save_figures<'a>(&'a self, path: &Path, draw: impl Fn(&'a [Study]) -> String) -> Result<Vec<PathBuf>> {
        let paths = figure_paths(path, self.studies.iter().map(|study| study.name.as_str()))?;
        let groups = self.studies.chunks(self.studies.len() / paths.len());
        paths.iter().zip(groups).try_for_each(|(path, studies)| output::write_bytes(path, draw(studies).as_bytes()))?;
        Ok(paths)
    }

    /// Writes the ranking over all the scenes as `leaderboard.csv`, and as a LaTeX table in `leaderboard.tex`, into
    /// `folder`. Returns their paths, or none if no scene has errors above 0.
    pub fn save_leaderboard(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let Some(leaderboard) = Leaderboard::new(&self.sweep, &self.studies) else { return Ok(Vec::new()) };
        let [table, latex] = leaderboard_files(folder.as_ref());
        output::write(&table, |file| leaderboard.measurements().write_csv(file))?;
        output::write_bytes(&latex, leaderboard.table().latex(&leaderboard.caption()).as_bytes())?;
        Ok(vec![table, latex])
    }

    pub(super) fn leaderboard_of_several(&self) -> Option<Leaderboard<'_>> {
        (self.studies.len() > 1).then(|| Leaderboard::new(&self.sweep, &self.studies)).flatten()
    }

    /// Fails if saving into `folder` would, or saving the `plot`, and changes nothing.
    #[doc(hidden)]
    pub fn check_destinations(folder: &Path, plot: Option<&Path>) -> Result<()> {
        Self::check_outputs(folder, plot.as_slice(), &[])
    }

    /// Does the same for several `figures` of these scenes.
    #[doc(hidden)]
    pub fn check_outputs(folder: &Path, figures: &[&Path], scenes: &[String]) -> Result<()> {
        let mut paths = [files(folder), leaderboard_files(folder)].concat();
        for &figure in figures {
            Self::check_figure(figure)?;
            paths.extend(figure_paths(figure, scenes.iter().map(String::as_str))?);
        }
        check_distinct(&paths)?;
        paths.iter().try_for_each(|path| output::check(path))
    }

    /// Fails unless the name is that of an SVG file.
    #[doc(hidden)]
    pub fn check_figure(path: &Path) -> Result<()> {
        if paths::extension(path) == "svg" { Ok(()) } else { Err(refusal(path, "the name of a plot must end in .svg")) }
    }
}

/// Returns the path itself, or one for each scene if its name has the placeholder.
fn figure_paths<'a>(path: &Path, scenes: impl Iterator<Item = &'a str>) -> Result<Vec<PathBuf>> {
    let Some(name) = path.file_name().and_then(|it| it.to_str()).filter(|it| it.contains(SCENE)) else {
        return Ok(vec![path.to_owned()]);
    };
    let plain = |scene: &str| scene.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "_");
    let paths = Vec::from_iter(scenes.map(|scene| path.with_file_name(name.replace(SCENE, &plain(scene)))));
    check_distinct(&paths).map(|()| paths)
}

fn check_distinct(paths: &[PathBuf]) -> Result<()> {
    let mut seen = HashSet::new();
    paths.iter().find(|it| !seen.insert(*it)).map_or(Ok(()), |it| Err(refusal(it, "two figures would have this name")))
}

fn refusal(path: &Path, cause: &str) -> Error {
    Error::in_file(path, cause).with_kind(ErrorKind::InvalidArgument)
}

fn leaderboard_files(folder: &Path) -> [PathBuf; 2] {
    ["leaderboard.csv", "leaderboard.tex"].map(|name| folder.join(name))
}

fn files(folder: &Path) -> [PathBuf; 2] {
    ["results.csv", "index.html"].map(|name| folder.join(name))
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let section = |study: &Study| {
            let [runs, reference] = tables::captions(&self.sweep, study);
            let ranking = format!(
                "{}: {runs}\n{reference}\n{}",
                printable(&study.name),
                tables::ranking(&self.sweep, study).text()
            );
            let by_count = tables::by_count(&self.sweep, study).into_iter();
            by_count.fold(ranking, |text, (title, table)| format!("{text}\n\n{title}\n{}", table.text()))
        };
        let leaderboard = self.leaderboard_of_several().map(|it| {
            let [time, samples] = it.orders().map(|order| printable(&order));
            format!("Leaderboard: {}\n{}\n{time}\n{samples}", it.caption(), it.table().text())
        });
        formatter.write_str(&Vec::from_iter(self.studies.iter().map(section).chain(leaderboard)).join("\n\n"))
    }
}
