//! `--output`: writes a report to a file, in the form that the file's name asks for.

use std::path::Path;

use crate::report::Report;
use crate::source::{Error, Result, write_file};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Svg,
    Dot,
    Latex,
}

impl Medium {
    pub fn of(file: &Path) -> Result<Self> {
        let extension = file.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("svg") => Ok(Self::Svg),
            Some("dot" | "gv") => Ok(Self::Dot),
            Some("tex") => Ok(Self::Latex),
            _ => Err(Error::new(
                "the name of this file must end in `.tex`, or for a picture in `.svg` or `.dot`",
            )),
        }
    }
}

pub fn write(report: &mut Report, file: &Path) -> Result<()> {
    let name = file.display().to_string();
    let nothing = || Error::new(format!("there is nothing to draw, so {name} was not written"));
    let has_text =
        matches!(report, Report::Table(_) | Report::Sets(_) | Report::Trace(_) | Report::Derivations(_));
    let text = match (Medium::of(file)?, report.picture()) {
        (Medium::Latex, picture) if has_text || picture.is_some() => report.to_latex(has_text)?,
        (_, None) if has_text => return Err(nothing().hint("end the name with `.tex`")),
        (Medium::Svg, Some(picture)) => picture.to_svg(),
        (Medium::Dot, Some(picture)) => picture.to_dot().ok_or_else(|| {
            Error::new("a railroad diagram has no form in DOT").hint("end the name with `.svg`")
        })?,
        _ => return Err(nothing()),
    };
    write_file(file, &text)?;
    report.note_written(name);
    Ok(())
}
