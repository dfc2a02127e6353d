//! What each picture holds. A picture in a report must fit a page; one for a file may be far larger.

mod forest;
mod grammar;
mod stacks;
mod states;

use std::path::Path;

pub use forest::trees;
pub use grammar::{imports, railroad};
pub use stacks::stacks;

use crate::grammar::typography::visible_if_blank;
use crate::report::Picture;
use crate::source::{Error, Result, write_file};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    Page,
    File,
    /// For DOT, which another program lays out.
    Unbounded,
}

impl Room {
    fn pick(self, page: usize, file: usize) -> usize {
        match self {
            Self::Page => page,
            Self::File => file,
            Self::Unbounded => file.max(1_000_000),
        }
    }
}

pub fn write(picture: &mut Picture, path: &Path) -> Result<()> {
    let text = match path
        .extension()
        .and_then(|extension| extension.to_str())
        .map(str::to_ascii_lowercase)
        .as_deref()
    {
        Some("svg") => picture.to_svg(),
        Some("dot" | "gv") => picture.to_dot().ok_or_else(|| {
            Error::new("a railroad diagram has no form in DOT").hint("end the name with `.svg`")
        })?,
        _ => return Err(Error::new("a picture's file name ends in `.svg` or `.dot`")),
    };
    write_file(path, &text)?;
    picture.file = Some(path.display().to_string());
    Ok(())
}

/// A label cut to a width that suits a box.
fn short(text: &str, most: usize) -> String {
    let text = &*visible_if_blank(text);
    match text.char_indices().nth(most) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}
