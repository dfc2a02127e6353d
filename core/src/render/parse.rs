//! The views of parses, assertions and pinned examples.

use super::view::{
    Block, Line, Style, View, abridged, capped, counted, notation, number, plain, prose, some_of, styled,
    typed,
};
use crate::grammar::Quoted;
use crate::notation::native::Role;
use crate::report::{
    Affixes, Ambiguity, Assert, Examples, GrammarChange, Hole, Node, Parse, Reading, Stats, SyntaxError, Tree,
};

/// A tree that needs more lines than this is shown as one line of brackets.
const TREE_LINES: usize = 48;

const AMBIGUITIES: usize = 3;

/// About how much text the readings of one parse may take.
const READING_BYTES: usize = 700;

pub(super) fn trees(count: &str) -> Line {
    let style = match count {
        "0" => Style::Bad,
        "1" => Style::Good,
        _ => Style::Notable,
    };
    styled(style, counted(count, "tree"))
}

/// What follows a count that rests on a guess.
pub(super) fn guess(is_guessed: bool) -> Line {
    styled(Style::Notable, if is_guessed { "   by a guess" } else { "" })
}

/// What follows the reading that ANTLR takes.
pub(super) fn taken(is_taken: bool) -> Line {
    taken_by(None, is_taken)
}

/// The same for a tool that a parse names.
fn taken_by(tool: Option<&String>, is_taken: bool) -> Line {
    let tool = tool.map_or("ANTLR", String::as_str);
    styled(Style::Good, if is_taken { format!("   ← {tool}") } else { String::new() })
}

pub(super) fn reading(reading: &Reading, names_rule: bool, tool: Option<&String>) -> Line {
    let rule = if names_rule { format!("   by  {}", abridged(&reading.rule, 50)) } else { String::new() };
    let text = if reading.text.is_empty() { "ε" } else { &reading.text };
    plain(abridged(text, 70)).with(Style::Faint, rule).then(taken_by(tool, reading.taken))
}

impl View {
    pub(super) fn parse(&mut self, parse: &Parse) {
        if let Some(output) = &parse.output {
            self.blocks.push(Block::Output(output.clone()));
            return parse.stats.iter().for_each(|stats| self.stats(stats));
        }
        parse.errors.iter().for_each(|error| self.syntax_error(error));
        if parse.more_errors {
            self.hint(&format!(
                "the list stops after {}; `:set error-limit N` shows more",
                counted(parse.errors.len(), "error")
            ));
        }
        if parse.accepted || parse.pinned {
            let file = parse.file.as_ref().map_or(String::new(), |file| format!("{file}: "));
            self.line(
                plain(file)
                    .then(if parse.trees == "unknown" {
                        styled(Style::Good, "accepted")
                    } else {
                        trees(&parse.trees)
                    })
                    .with(Style::Faint, if parse.pinned { "   pinned" } else { "" })
                    .then(guess(parse.guessed)),
            );
        }
        match parse.tree.as_ref().map(outline).filter(|outline| outline.len() <= TREE_LINES) {
            Some(outline) => self.blocks.push(Block::Tree(outline)),
            None if parse.file.is_some() && parse.tree.is_none() => {}
            None => {
                self.field(if parse.trees == "1" { "tree" } else { "readings" }, readings(parse));
            }
        }
        self.field(
            "such as",
            parse.contrast.iter().enumerate().map(|(at, tree)| {
                plain(abridged(tree, READING_BYTES))
                    .then(taken_by(parse.tool.as_ref(), at == 0 && parse.taken.is_some()))
            }),
        );
        let has_marked_tree = parse.taken.is_some() && parse.file.is_none();
        let mut parts = Vec::new();
        for own in parse.ambiguities.iter().take(AMBIGUITIES) {
            parts.push(ambiguity(own));
            parts.extend(
                own.taken
                    .iter()
                    .filter(|_| !has_marked_tree)
                    .map(|own| plain("  ").then(reading(own, true, parse.tool.as_ref()))),
            );
        }
        let more = parse.ambiguities.len().saturating_sub(AMBIGUITIES);
        self.field("ambiguous", capped(parts.clone(), parts.len(), parts.len() + more));
        parse.affixes.iter().for_each(|affixes| self.affixes(affixes));
        let change = |change: &GrammarChange| {
            let (style, sign) = if change.added { (Style::Good, "+ ") } else { (Style::Bad, "- ") };
            styled(Style::Faint, format!("{}:{}  ", change.line, change.column))
                .with(style, sign)
                .then(notation(&change.rule))
        };
        self.field("changes", capped(parse.changes.iter().map(change), 12, parse.changes.len()));
        let hole = |hole: &Hole| {
            styled(Style::Faint, format!("at byte {}   ", hole.start))
                .with(Style::Plain, some_of(&hole.sorts, 8, ", "))
        };
        self.field("holes", capped(parse.holes.iter().map(hole), 6, parse.holes.len()));
        parse.stats.iter().for_each(|stats| self.stats(stats));
        self.field("cause", parse.outcomes.iter().find_map(|fix| fix.reason.as_deref()).map(prose));
        self.fixes("fix", &parse.outcomes, false);
        if let Some(first) = parse.outcomes.first() {
            self.hint(&format!("`:fix {}` declares that", first.number));
        } else if parse.trees == "infinite" {
            self.hint("a symbol derives itself; `:check` names it");
        } else if !parse.ambiguities.is_empty()
            && parse.file.is_none()
            && parse.affixes.is_none()
            && parse.ambiguities.iter().all(|own| own.taken.is_none())
        {
            self.hint("`{left}`, `priority` and `{prefer}` choose among trees: see `:help priorities`");
        }
    }

    pub(super) fn affixes(&mut self, Affixes { results, undecided, .. }: &Affixes) {
        let result = |values: &Vec<String>| {
            let all = values.join(", ");
            plain(&all[..all.floor_char_boundary(READING_BYTES)])
                .with(Style::Faint, if all.len() > READING_BYTES { "…" } else { "" })
        };
        self.field("result", capped(results.iter().map(result), 10, results.len()));
        self.field(
            "undecided",
            (!undecided.is_empty()).then(|| {
                plain(some_of(undecided, 8, ", ")).with(Style::Faint, "   never got the values to go by")
            }),
        );
    }

    fn stats(&mut self, stats: &Stats) {
        let share = |part: usize| part as f64 / stats.reductions.max(1) as f64;
        let (plain_share, length) = (100.0 * share(stats.lr_reductions), share(stats.reduced_symbols));
        let lines = [
            ("tokens", number(stats.tokens)),
            (
                "reductions",
                format!(
                    "{}, {plain_share:.1}% as plain LR, {length:.2} long on average",
                    number(stats.reductions)
                ),
            ),
            (
                "stack",
                format!("{}, {}", counted(stats.stack_nodes, "node"), counted(stats.stack_links, "link")),
            ),
            (
                "forest",
                format!(
                    "{}, {}",
                    counted(stats.forest_nodes, "node"),
                    counted(stats.packed_nodes, "packed alternative")
                ),
            ),
        ];
        lines.into_iter().for_each(|(name, line)| self.field(name, [plain(line)]));
        if stats.lookahead_steps > 0 {
            self.field(
                "lookahead",
                [plain(format!("{} at conflicts", counted(stats.lookahead_steps, "step")))],
            );
        }
    }

    pub(super) fn syntax_error(&mut self, error: &SyntaxError) {
        self.diagnostic(true, &error.message, Some(&error.place));
        self.field("in", error.construct.iter().map(plain));
        self.field("hint", error.help.iter().map(|help| prose(help)));
    }

    pub(super) fn assert(&mut self, assert: &Assert) {
        let (subject, noun) = match &assert.text {
            Some(text) => (typed(text, 60), "tree"),
            None => ("the table".to_owned(), "conflict"),
        };
        let fact = assert
            .finding
            .clone()
            .unwrap_or_else(|| format!("{subject} has {}", counted(&assert.actual, noun)));
        let instead = if assert.finding.is_some() {
            String::new()
        } else {
            format!(", not {}", number(&assert.expected))
        };
        if assert.passed {
            self.line(styled(Style::Good, "passed: ").with(Style::Plain, fact));
        } else {
            self.diagnostic(true, &format!("assertion failed: {fact}{instead}"), assert.place.as_ref());
            if assert.missing.is_some() {
                self.hint("`:sets --why SYMBOL` explains the members of its sets");
            }
        }
    }

    pub(super) fn examples(&mut self, Examples { examples }: &Examples) {
        if examples.is_empty() {
            return self.line(prose("no example is pinned; `:example TEXT` pins one"));
        }
        let rows = (1..).zip(examples).map(|(at, example)| {
            let symbol = example.symbol.as_ref().map_or(String::new(), |symbol| format!(" as {symbol}"));
            vec![
                plain(number(at)),
                plain(typed(&example.text, 50)),
                trees(&example.trees).then(guess(example.guessed)),
                plain(example.module.clone() + &symbol),
            ]
        });
        self.blocks.push(Block::Table { header: vec!["", "text", "has", "in"], rows: rows.collect() });
    }
}

/// As many readings as fit. Trees that differ only in chains or empty nodes read the same.
fn readings(parse: &Parse) -> Vec<Line> {
    let all = if parse.visible_readings.is_empty() { &parse.readings } else { &parse.visible_readings };
    let longest = all.iter().map(String::len).max().unwrap_or(0);
    let shown = &all[..all.len().min((READING_BYTES / longest.max(1)).max(2))];
    let chosen = parse.taken.map(|at| &all[at]);
    let reading = |same: &[String]| {
        let times = if same.len() > 1 { format!("   ({} trees read so)", same.len()) } else { String::new() };
        plain(abridged(&same[0], READING_BYTES))
            .with(Style::Faint, times)
            .then(taken_by(parse.tool.as_ref(), chosen == Some(&same[0]) && parse.contrast.is_empty()))
    };
    let more =
        (!shown.is_empty() && shown.len().to_string() != parse.trees).then(|| styled(Style::Faint, "…"));
    let unshown = chosen.filter(|own| !shown.contains(own)).map(std::slice::from_ref);
    shown.chunk_by(|one, other| one == other).chain(unshown).map(reading).chain(more).collect()
}

fn ambiguity(ambiguity: &Ambiguity) -> Line {
    let line = styled(Style::Strong, &ambiguity.symbol)
        .with(Style::Plain, format!(" in {} ways", number(ambiguity.alternatives)));
    match &ambiguity.place {
        Some(place) => line
            .with(Style::Faint, format!(" at {}:{}   ", place.line, place.column))
            .with(Style::Plain, abridged(&place.excerpt.marked, 44)),
        None => line.with(Style::Faint, format!(" at byte {}", ambiguity.start)),
    }
}

pub(super) fn node_label(node: Node<'_>) -> Line {
    let literal = |text| styled(Style::Syntax(Role::Literal), Quoted(text).to_string());
    match (node.text(), node.label()) {
        (Some(text), _) if text == node.symbol() => literal(text),
        (Some(text), _) => plain(format!("{} ", node.symbol())).then(literal(text)),
        (None, Some(label)) => {
            plain(node.symbol()).with(Style::Syntax(Role::Attribute), format!(" ({label})"))
        }
        (None, None) if !node.affixes().is_empty() => plain(node.symbol())
            .with(Style::Syntax(Role::Attribute), format!(" ({})", node.affixes().join(", "))),
        (None, None) => plain(node.symbol()),
    }
}

/// One line for each node, except that an only child shares its parent's.
fn outline(tree: &Tree) -> Vec<(usize, Line)> {
    let mut lines = Vec::new();
    let mut pending = vec![(0, tree.root(), Line::default())];
    while let Some((depth, node, chain)) = pending.pop() {
        let line = chain.then(node_label(node));
        match node.children().collect::<Vec<_>>()[..] {
            [only] => pending.push((depth, only, line.with(Style::Faint, " ─ "))),
            [] if node.text().is_none() => lines.push((depth, line.with(Style::Faint, " ─ ε"))),
            ref children => {
                lines.push((depth, line));
                pending.extend(children.iter().rev().map(|&child| (depth + 1, child, Line::default())));
            }
        }
    }
    lines
}
