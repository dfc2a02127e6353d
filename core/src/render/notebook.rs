//! Reports as HTML, and their display in evcxr's Rust notebooks, which look for a method `evcxr_display`.

use super::view::Block;
use super::{Terminal, html::html, picture::sheet, view};
use crate::report::{Edit, Parse, Picture, Report, Reports, Tree};

fn show(html: &str, text: &str) {
    evcxr_runtime::mime_type("text/html").text(html);
    evcxr_runtime::mime_type("text/plain").text(text);
}

impl Report {
    /// A fragment of HTML that needs no script, style sheet or network.
    pub fn to_html(&self) -> String {
        html(&view(self, true))
    }

    /// The report's text and pictures as one SVG document, for what takes an image and no HTML. `None` if it shows no picture.
    ///
    /// ```
    /// let reports = gramlab_core::Session::new().eval("S -> a \n :parse a \n :sets");
    /// assert!(reports[1].to_svg().is_some_and(|svg| svg.starts_with("<svg")) && reports[2].to_svg().is_none());
    /// ```
    pub fn to_svg(&self) -> Option<String> {
        let (terminal, blocks) = (Terminal::plain().width(100), view(self, true).blocks);
        let (mut parts, mut text) = (Vec::new(), Vec::new());
        for block in &blocks {
            match block {
                Block::Picture { picture, is_folded: false } => {
                    parts.push((std::mem::take(&mut text).join("\n"), picture))
                }
                // The picture stands for it.
                Block::Tree(_) => {}
                _ => text.push(terminal.blocks(std::slice::from_ref(block))),
            }
        }
        sheet(&parts, &text.join("\n"))
    }

    /// Shows the report in an evcxr notebook.
    pub fn evcxr_display(&self) {
        show(&self.to_html(), &self.to_string());
    }
}

impl Reports {
    /// Shows all the reports in an evcxr notebook, as one output.
    pub fn evcxr_display(&self) {
        show(&self.iter().map(Report::to_html).collect::<String>(), &self.to_string());
    }
}

impl Edit {
    /// Shows the report in an evcxr notebook.
    pub fn evcxr_display(&self) {
        Report::from(self.clone()).evcxr_display();
    }
}

impl Parse {
    /// Shows the report in an evcxr notebook.
    pub fn evcxr_display(&self) {
        Report::from(self.clone()).evcxr_display();
    }
}

impl Picture {
    /// Shows the picture in an evcxr notebook.
    pub fn evcxr_display(&self) {
        show(&self.inline_svg(), &super::view::printable(&self.title));
    }
}

impl Tree {
    /// Draws the tree in an evcxr notebook.
    pub fn evcxr_display(&self) {
        self.picture().evcxr_display();
    }
}
