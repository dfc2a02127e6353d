//! What each picture holds. A picture in a report must fit a page; one for a file may be far larger.

mod automaton;
mod comparison;
mod forest;
mod grammar;
mod stacks;
mod states;

pub use automaton::automaton;
pub use comparison::two_readings;
pub use forest::trees;
pub use grammar::{imports, railroad};
pub use stacks::stacks;

use crate::grammar::typography::visible_if_blank;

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

/// A label cut to a width that suits a box.
fn short(text: &str, most: usize) -> String {
    let text = &*visible_if_blank(text);
    match text.char_indices().nth(most) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}

/// The same for an item, which keeps its dot and what comes right after that.
fn short_item(item: &str, most: usize) -> String {
    let Some((before, after)) = item.split_once('·').filter(|_| item.chars().count() > most + 1) else {
        return item.to_owned();
    };
    let before: Vec<char> = before.chars().collect();
    let room = most.saturating_sub(after.chars().count()).max(2 * most / 3);
    let mut front = before.clone();
    if before.len() > room {
        front.splice(room / 2..before.len() - room / 2, ['…']);
    }
    format!("{}·{}", String::from_iter(&front), short(after, most.saturating_sub(front.len())))
}
