//! The views of a corpus, and of what an edit has changed in it.

use super::parse::{reading, trees};
use super::view::{
    Block, Line, Style, View, abridged, capped, counted, located, notation, number, plain, prose, some_of,
    styled,
};
use crate::report::{Corpus, CorpusCause, CorpusChange, FileChange, FileResult, Place, PlacedRule, Reading};
use crate::support::Order;

/// How much of each list is shown, unless all is asked for.
const FILES: usize = 5;
const CAUSES: usize = 5;
const RULES: usize = 4;
/// A longer count is given by its size.
const DIGITS: usize = 12;

fn count(digits: &str) -> String {
    if digits.len() > DIGITS {
        format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1)
    } else {
        number(digits)
    }
}

fn place(place: &Place) -> String {
    format!("{}:{}:{}", place.file.as_deref().unwrap_or_default(), place.line, place.column)
}

fn rejection(result: &FileResult) -> Line {
    match &result.error {
        Some(error) => plain(place(&error.place) + "   ").with(Style::Faint, abridged(&error.message, 80)),
        None => plain(&result.file),
    }
}

fn title(cause: &CorpusCause, most: usize) -> String {
    match &cause.hosts[..] {
        [] => abridged(&cause.symbol, most),
        hosts => format!("{} in {}", abridged(&cause.symbol, most / 2), some_of(hosts, 2, ", ")),
    }
}

/// How many bytes all of several rules begin with, up to a space outside parentheses.
fn shared_length(rules: &[PlacedRule]) -> usize {
    let [first, others @ ..] = rules else { return 0 };
    let (mut shared, mut end, mut depth) = (0, 0, 0);
    for word in first.rule.split_inclusive(' ').filter(|word| word.ends_with(' ')) {
        end += word.len();
        if others.is_empty() || others.iter().any(|own| !own.rule.starts_with(&first.rule[..end])) {
            break;
        }
        if !word.contains(['\'', '"']) {
            depth += word.matches('(').count() as isize - word.matches(')').count() as isize;
        }
        if depth == 0 {
            shared = end;
        }
    }
    shared
}

/// A rule that is longer than `most` loses what it shares with its rivals, so that their difference is in sight.
fn distinct_part(rule: &str, shared: usize, most: usize) -> String {
    match rule.get(shared..) {
        Some(rest) if shared > 0 && rule.chars().count() > most => format!("… {rest}"),
        _ => rule.to_owned(),
    }
}

fn change(change: &FileChange) -> Line {
    let line = plain(format!("{}   ", change.file));
    match (change.regrouped, change.after.len()) {
        (true, _) => line.with(Style::Notable, "regrouped"),
        (false, ..=DIGITS) => {
            line.with(Style::Plain, count(&change.before) + " → ").then(trees(&change.after))
        }
        (false, _) => line
            .with(Style::Plain, count(&change.before) + " → ")
            .with(Style::Notable, count(&change.after) + " trees"),
    }
}

/// The kinds of change, the gravest first.
const KINDS: [(&str, Style); 6] = [
    ("now rejected", Style::Bad),
    ("now accepted", Style::Good),
    ("with more trees", Style::Notable),
    ("with fewer trees", Style::Good),
    ("regrouped", Style::Notable),
    ("past a limit before or after", Style::Notable),
];

fn kind(change: &FileChange) -> usize {
    fn size(count: &str) -> (bool, usize, &str) {
        (count == "infinite", count.len(), count)
    }
    match (&*change.before, &*change.after) {
        _ if change.regrouped => 4,
        ("unknown", _) | (_, "unknown") => 5,
        (_, "0") => 0,
        ("0", _) => 1,
        (before, after) if size(before) < size(after) => 2,
        _ => 3,
    }
}

impl View {
    pub(super) fn corpus(&mut self, corpus: &Corpus) {
        if corpus.pins.is_empty() {
            return self.line(prose(&format!("{} has no corpus; `:corpus FOLDER` pins one", corpus.module)));
        }
        let most = |usual: usize| if corpus.in_full { usize::MAX } else { usual };
        let with = |trees: Option<&'static str>| {
            corpus.results.iter().filter(move |own| own.trees.as_deref() == trees)
        };
        let rejected = with(Some("0")).count();
        let part = |count: usize, words: &str, style| {
            styled(style, if count > 0 { format!(", {} {words}", number(count)) } else { String::new() })
        };
        self.line(
            styled(Style::Strong, counted(corpus.files, "file"))
                .with(Style::Plain, format!(" in {}: ", some_of(&corpus.pins, 3, ", ")))
                .with(Style::Good, format!("{} accepted", number(corpus.accepted)))
                .then(part(corpus.ambiguous, "of them ambiguous", Style::Notable))
                .then(part(corpus.guessed, "by a guess", Style::Notable))
                .then(part(rejected, "rejected", Style::Bad)),
        );
        self.field("rejected", capped(with(Some("0")).map(rejection), most(FILES), rejected));
        for (name, trees, why) in [
            ("unknown", Some("unknown"), "past a limit; `:parse --file` tells which"),
            ("not counted", None, "`:corpus` goes on"),
        ] {
            let files: Vec<String> = with(trees).map(|own| own.file.clone()).collect();
            self.field(
                name,
                (!files.is_empty()).then(|| plain(some_of(&files, most(3), ", ") + "   ").then(prose(why))),
            );
        }
        for (number, cause) in (1..).zip(&corpus.causes).take(most(CAUSES)) {
            self.blocks.push(Block::Gap);
            self.corpus_cause(number, cause, most(RULES));
        }
        if !corpus.causes.is_empty() {
            self.blocks.push(Block::Gap);
        }
        let others = &corpus.causes[most(CAUSES).min(corpus.causes.len())..];
        let names: Vec<String> =
            others.iter().map(|cause| format!("{} ({})", title(cause, 30), number(cause.files))).collect();
        self.field("also in", (!names.is_empty()).then(|| plain(some_of(&names, 6, ", "))));
        let unused = corpus.unused.iter().map(|rule| notation(&abridged(rule, 100)));
        self.field("unused", capped(unused, most(FILES), corpus.unused.len()));
        let (shown, unshown) = corpus.warnings.split_at(most(FILES).min(corpus.warnings.len()));
        self.warnings(shown, false);
        if !unshown.is_empty() {
            self.line(styled(Style::Faint, format!("… and {}", counted(unshown.len(), "more warning"))));
        }
        let is_cut = rejected.max(corpus.unused.len()) > FILES || !others.is_empty() || !unshown.is_empty();
        if is_cut && !corpus.in_full {
            self.hint(
                "`:corpus --all` lists everything, and `:shrink --file FILE` cuts a file down to its cause",
            );
        }
    }

    fn corpus_cause(&mut self, number: usize, cause: &CorpusCause, most: usize) {
        let extent = format!("   {}, {}", counted(cause.files, "file"), counted(cause.instances, "place"));
        self.line(
            styled(Style::Strong, format!("{number}. {}", title(cause, 60))).with(Style::Notable, extent),
        );
        let shared = shared_length(&cause.rules);
        let rules = cause.rules.iter().map(|own| {
            notation(&abridged(&distinct_part(&own.rule, shared, 80), 80))
                .then(located(own.location.as_ref()))
        });
        self.field("  rules", capped(rules, most, cause.rules.len()));
        let text = if cause.text.is_empty() { "ε" } else { &cause.text };
        self.field(
            "  smallest",
            [plain(abridged(text, 60)).with(Style::Faint, format!("   {}", place(&cause.smallest)))],
        );
        let names_rules = cause.readings.iter().any(|own| own.rule != cause.readings[0].rule);
        let readings = cause.readings.iter().map(|own| {
            reading(&Reading { rule: distinct_part(&own.rule, shared, 50), ..own.clone() }, names_rules, None)
        });
        let remark = styled(Style::Faint, "ANTLR never gets here: it reads the text around in another way");
        self.field("  read as", readings.chain(cause.passed_over.then_some(remark)));
    }

    pub(super) fn corpus_change(&mut self, corpus: &CorpusChange) {
        let mut changed: Vec<&FileChange> = corpus.changed.iter().collect();
        changed.order_by_key(|own| kind(own));
        let mut summary = Line::default();
        for same in changed.chunk_by(|one, other| kind(one) == kind(other)) {
            let ((words, style), gap) = (KINDS[kind(same[0])], if summary.0.is_empty() { "" } else { ", " });
            summary = summary.with(Style::Plain, gap).with(style, format!("{} {words}", number(same.len())));
        }
        if changed.is_empty() {
            summary = plain(if corpus.pending.is_empty() { "no file changed" } else { "no change so far" });
        }
        let work = format!("   {} of {} parsed", number(corpus.parsed), counted(corpus.files, "file"));
        let files = capped(changed.iter().map(|own| change(own)), FILES, changed.len());
        self.field("corpus", [summary.with(Style::Faint, work)].into_iter().chain(files));
        if !corpus.pending.is_empty() {
            let message = format!(
                "the edit stands, but {} not recounted: ",
                counted(corpus.pending.len(), "file")
                    + if corpus.pending.len() == 1 { " was" } else { " were" }
            );
            self.field(
                "interrupted",
                [styled(Style::Notable, message).with(Style::Plain, some_of(&corpus.pending, 3, ", "))],
            );
            self.hint("`:corpus` or the next edit goes on with them");
        }
    }
}
