//! Railroad diagrams, laid out by the railroad crate.

use railroad::{
    Choice, Comment, Diagram, Empty, Node, NonTerminal, Optional, Repeat, Sequence, SimpleEnd, SimpleStart,
    Terminal, VerticalGrid,
};

use super::layout::Point;
use crate::render::markup::{BLUE, GREY};
use crate::render::view::printable;
use crate::report::picture::Track;

/// An `svg` element, and its size.
pub fn diagram(rules: &[(String, Track)]) -> (String, Point) {
    let rule = |(name, ways): &(String, Track)| -> [Box<dyn Node>; 2] {
        let line =
            Sequence::<Box<dyn Node>>::new(vec![Box::new(SimpleStart), track(ways), Box::new(SimpleEnd)]);
        [Box::new(Comment::new(printable(name).into_owned())), Box::new(line)]
    };
    let mut diagram = Diagram::new(VerticalGrid::new(rules.iter().flat_map(rule).collect()));
    let size = [diagram.width(), diagram.height()];
    for (name, length) in ["width", "height"].into_iter().zip(size) {
        diagram.attr(name.to_owned()).or_insert(length.to_string());
    }
    let style = format!(
        "<style>.railroad path{{fill:none;stroke:{GREY};stroke-width:1.5}}\
         .railroad rect{{fill:{GREY};fill-opacity:.14;stroke:{GREY}}}\
         .railroad .terminal rect{{fill:{BLUE};stroke:{BLUE}}}\
         .railroad rect.railroad_canvas{{fill:none;stroke:none}}\
         .railroad text{{fill:currentColor;font-size:13px;text-anchor:middle}}\
         .railroad text.comment{{font-weight:bold;font-size:12px}}</style>"
    );
    (style + &diagram.to_string().replace('\n', ""), size.map(|length| length as f64))
}

/// The limit on the nesting of a rule bounds this recursion.
fn track(way: &Track) -> Box<dyn Node> {
    match way {
        Track::Terminal(text) => Box::new(Terminal::new(printable(text).into_owned())),
        Track::Name(name) => Box::new(NonTerminal::new(printable(name).into_owned())),
        Track::Note(note) => Box::new(Comment::new(printable(note).into_owned())),
        Track::Sequence(parts) if parts.is_empty() => Box::new(Empty),
        Track::Sequence(parts) => Box::new(Sequence::new(parts.iter().map(track).collect())),
        Track::Choice(ways) => Box::new(Choice::new(ways.iter().map(track).collect())),
        Track::Optional(inner) => Box::new(Optional::new(track(inner))),
        Track::Repeat(item, between) => Box::new(Repeat::new(track(item), track(between))),
    }
}
