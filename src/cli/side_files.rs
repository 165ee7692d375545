//! The plot and the setup, which `analyze` and `align` write on request.

use super::{CommandError, terminal};
use equidist_takes::report::{self, Report};
use equidist_takes::{Drafts, Error, Take};
use std::path::{Path, PathBuf};

/// A file that has been asked for, and that can be written.
struct SideFile {
    path: PathBuf,
    drafts: Drafts,
    overwrites: bool,
}

impl SideFile {
    /// The name must have that ending, since a forgotten one would put the first recording's in its place.
    fn begin(
        take: &Take,
        path: &Path,
        ending: &str,
        usage: &'static str,
        overwrites: bool,
    ) -> Result<Self, CommandError> {
        take.check_output(path, overwrites)?;
        if !path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)) {
            return Err(CommandError::Usage(usage));
        }
        Ok(Self { path: path.into(), drafts: Drafts::begin(path.parent().unwrap_or(path))?, overwrites })
    }

    fn write(self, text: &str) -> Result<(), Error> {
        self.drafts.write_text(&self.path, text, self.overwrites)
    }
}

pub struct SideFiles {
    plot: Option<SideFile>,
    setup: Option<SideFile>,
}

impl SideFiles {
    pub fn begin(
        take: &Take,
        plot: Option<&Path>,
        setup: Option<&Path>,
        overwrites: bool,
    ) -> Result<Self, CommandError> {
        let begin = |path: Option<&Path>, ending, usage| {
            path.map(|path| SideFile::begin(take, path, ending, usage, overwrites)).transpose()
        };
        Ok(Self {
            plot: begin(plot, "svg", "--plot needs a name that ends in .svg")?,
            setup: begin(setup, "json", "--save needs a name that ends in .json")?,
        })
    }

    pub fn write(self, report: &Report) -> Result<(), Error> {
        if let Some(plot) = self.plot {
            let svg = report::plot(report).map_err(|error| Error::at(&plot.path, error))?;
            plot.write(&svg)?;
        }
        if let Some(setup) = self.setup {
            if report.study.sections.len() > 1 {
                terminal::warn(
                    "the songs were not all aligned alike, and the setup that is saved is the first table's",
                );
            }
            setup.write(&report.study.setup(&report.take, report.layout()).to_json())?;
        }
        Ok(())
    }
}
