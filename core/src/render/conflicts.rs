//! The views of explained conflicts, of the search for an ambiguity, and of fixes.

use super::parse::taken;
use super::table::{conflict_counts, situation};
use super::view::{
    Block, Line, Style, View, abridged, capped, counted, located, notation, number, plain, prose, some_of,
    styled, verbatim,
};
use super::warnings::fix_lines;
use crate::grammar::join;
use crate::grammar::typography::visible;
use crate::report::{AmbiguitySearch, Case, ConflictCounts, ConflictGroup, Conflicts, Fix, Verdict, Way};

/// With more causes than this, each is told in brief.
const IN_FULL: usize = 3;
const LONGEST: usize = 300;

fn verdict(case: &Case) -> Line {
    let bound = case.bound.unwrap_or(0);
    let (style, word, meaning) = match case.verdict {
        Verdict::Ambiguous => (Style::Bad, "ambiguous", String::new()),
        Verdict::Lalr => (Style::Good, "artefact of LALR", "LR(1) has no such conflict".to_owned()),
        Verdict::Lookahead if bound > 0 => {
            (Style::Good, "needs more lookahead", format!("{} decide", counted(bound, "token")))
        }
        Verdict::Lookahead => (Style::Good, "needs more lookahead", "a later token decides".to_owned()),
        Verdict::Filtered => {
            (Style::Good, "settled after parsing", "a priority or preference keeps one tree".to_owned())
        }
        Verdict::Unused => (Style::Good, "harmless", "only one of the actions ever succeeds".to_owned()),
        Verdict::Refused => (Style::Bad, "tree-sitter refuses it", String::new()),
        Verdict::Unknown => {
            (Style::Notable, "search ran out", format!("no ambiguity below {}", counted(bound, "token")))
        }
    };
    styled(style, word).with(Style::Faint, if meaning.is_empty() { meaning } else { format!(": {meaning}") })
}

/// The sentence, with a dot where the parser must choose.
fn dotted(way: &Way) -> Option<Line> {
    let (before, after) = way.sentence.as_ref()?.split_at_checked(way.offset)?;
    let is_empty = |text: &str| if way.blanks_are_tokens { text.is_empty() } else { text.trim().is_empty() };
    let part = |text: &str| match text {
        _ if is_empty(text) => String::new(),
        _ if way.blanks_are_tokens => verbatim(text, LONGEST),
        _ => verbatim(text.trim_matches(' '), LONGEST),
    };
    let gap = |text: &str| if is_empty(text) { "" } else { " " };
    Some(
        plain(part(before) + gap(before))
            .with(Style::Notable, "·")
            .with(Style::Plain, gap(after).to_owned() + &part(after)),
    )
}

fn loss(fix: &Fix) -> Option<String> {
    fix.loses.as_ref().map(|sentence| format!("; loses  {}", verbatim(sentence, LONGEST)))
}

fn beside(fix: &Fix) -> Line {
    fix.beside.iter().filter(|&reading| *reading != fix.reading).fold(Line::default(), |line, reading| {
        line.with(Style::Faint, " and ").with(Style::Plain, abridged(reading, LONGEST))
    })
}

fn lost(group: &ConflictGroup) -> Option<Line> {
    let sentence = verbatim(group.lost.as_ref()?, LONGEST);
    Some(
        styled(Style::Bad, "Bison's parser loses valid sentences")
            .with(Style::Faint, ", such as  ")
            .with(Style::Plain, sentence),
    )
}

fn antlr_choice(case: &Case) -> Option<Line> {
    let named = case.ways.iter().find(|way| way.taken).and_then(|way| way.tree.as_ref());
    Some(
        styled(Style::Faint, "ANTLR takes  ")
            .with(Style::Plain, abridged(named.or(case.taken.as_ref())?, LONGEST)),
    )
}

fn first_fix(fix: &Fix) -> Line {
    if let Some(change) = &fix.change {
        return styled(Style::Faint, format!("fix {}  ", fix.number)).then(prose(change));
    }
    let lines = join(fix.declaration.lines().take(IN_FULL).map(|line| abridged(line, LONGEST / 3)), "   ");
    let rest = if fix.declaration.lines().count() > IN_FULL { "   …" } else { "" };
    styled(Style::Faint, format!("fix {}  ", fix.number))
        .then(notation(&lines))
        .with(Style::Faint, rest)
        .with(Style::Notable, loss(fix).unwrap_or_default())
}

impl View {
    pub(super) fn conflicts(&mut self, report: &Conflicts) {
        let counts =
            ConflictCounts { shift_reduce: report.shift_reduce, reduce_reduce: report.reduce_reduce };
        let table =
            format!(" in {} of {}", report.table.as_deref().unwrap_or("the LALR(1) table"), report.module);
        if counts.total() == 0 {
            self.line(styled(Style::Good, "no conflict").with(Style::Plain, table));
            return self.field("Bison", report.tool.as_deref().map(prose));
        }
        self.line(
            styled(Style::Notable, conflict_counts(counts))
                .with(Style::Plain, format!("{table}, from {}", counted(report.causes, "cause"))),
        );
        self.field("Bison", report.tool.as_deref().map(prose));
        let groups = &report.conflicts;
        let is_brief = groups.len() > IN_FULL && groups.iter().all(|group| group.cases.is_empty());
        for group in groups {
            if !is_brief || group.number == 1 {
                self.blocks.push(Block::Gap);
            }
            if is_brief { self.brief(group) } else { self.cause(group) }
        }
        let ran_out = groups
            .iter()
            .flat_map(|group| group.cases.iter().chain([&group.case]))
            .any(|case| case.verdict == Verdict::Unknown);
        let hints = [
            (is_brief, "`:conflicts N` shows one cause with its trees and all its fixes".to_owned()),
            (
                is_brief && groups.len() < report.causes,
                format!("`:conflicts --all` goes on to the other {}", number(report.causes - groups.len())),
            ),
            (groups.iter().any(|group| !group.fixes.is_empty()), "`:fix N` declares a fix".to_owned()),
            (
                ran_out && report.effort <= 10,
                format!("`:conflicts --effort {}` searches deeper", 10 * report.effort),
            ),
        ];
        let hints: Vec<Line> =
            hints.iter().filter(|(applies, _)| *applies).map(|(_, hint)| prose(hint)).collect();
        if !hints.is_empty() {
            self.blocks.push(Block::Gap);
        }
        self.field("hint", hints);
        self.undefined(&report.undefined);
    }

    fn undefined(&mut self, names: &[String]) {
        let warning = || {
            plain(format!(
                "the search left out the rules that use an undefined name: {}",
                some_of(names, 5, ", ")
            ))
        };
        self.field("warning", (!names.is_empty()).then(warning));
    }

    fn brief(&mut self, group: &ConflictGroup) {
        let times = if group.count > 1 { format!("   ×{}", number(group.count)) } else { String::new() };
        let times = format!("   on  {}{times}", some_of(&group.tokens, 2, " "));
        let mut examples = group.case.ways.iter().filter_map(dotted);
        let example =
            verdict(&group.case).with(Style::Plain, "   ").then(examples.next().unwrap_or_default());
        let place = located(group.case.ways.iter().find_map(|way| way.location.as_ref()));
        self.field(
            &group.number.to_string(),
            [prose(&group.cause).with(Style::Faint, times).then(place), example]
                .into_iter()
                .chain(lost(group))
                .chain(antlr_choice(&group.case))
                .chain(group.outcomes.first().map(first_fix)),
        );
    }

    fn cause(&mut self, group: &ConflictGroup) {
        let case = &group.case;
        self.line(styled(Style::Strong, format!("{}. ", group.number)).then(prose(&group.cause)));
        let others: Vec<String> =
            group.tokens.iter().filter(|&token| *token != case.token).cloned().collect();
        let more = match group.count - 1 {
            0 => String::new(),
            more if others.is_empty() => format!("   and {} more", number(more)),
            more => format!("   and {} more, also on  {}", number(more), some_of(&others, 6, " ")),
        };
        self.field(
            "  where",
            [situation(&case.after, std::slice::from_ref(&case.token), 1).with(Style::Faint, more)],
        );
        self.field("  verdict", [verdict(case)]);
        let is_one_sentence =
            matches!(case.verdict, Verdict::Ambiguous | Verdict::Filtered | Verdict::Refused);
        self.field("  example", case.ways.first().and_then(dotted).filter(|_| is_one_sentence));
        for way in &case.ways {
            let shown = way
                .tree
                .as_ref()
                .map(|tree| plain(abridged(tree, LONGEST)))
                .or(dotted(way).filter(|_| !is_one_sentence));
            self.field(
                &format!("  {}", way.action),
                [styled(Style::Faint, &way.rule).then(located(way.location.as_ref())).then(taken(way.taken))]
                    .into_iter()
                    .chain(shown),
            );
        }
        self.field(
            "  ANTLR",
            case.taken
                .iter()
                .filter(|_| case.ways.iter().all(|way| !way.taken))
                .map(|tree| plain(abridged(tree, LONGEST))),
        );
        self.field("  default", lost(group));
        self.picture(case.picture.as_ref(), false);
        self.fixes("  fix", &group.outcomes, true);
        let line = |case: &Case| {
            let example = case.ways.iter().find_map(dotted).unwrap_or_default();
            styled(Style::Faint, format!("state {} on ", case.state))
                .with(Style::Strong, format!("{}   ", visible(&case.token)))
                .then(verdict(case))
                .with(Style::Plain, "   ")
                .then(example)
        };
        self.field("  each", group.cases.iter().map(line).filter(|_| group.cases.len() > 1));
    }

    /// Plain brackets are shown where they tell the fixes apart, and names elsewhere.
    pub(super) fn fixes(&mut self, name: &str, fixes: &[Fix], wants_names: bool) {
        let are_alike =
            |fix: &Fix| fixes.iter().any(|other| other.reading == fix.reading && other.tree != fix.tree);
        if fixes.len() > IN_FULL + 1
            && fixes.iter().all(|fix| {
                fix.declaration.lines().count() <= 2 && fix.reason.is_none() && fix.change.is_none()
            })
        {
            return self.fixes_in_brief(name, fixes);
        }
        for fix in fixes {
            let kept = if wants_names || fixes.iter().any(are_alike) { &fix.tree } else { &fix.reading };
            let leaves = if fix.trees == "1" {
                "keeps  ".to_owned()
            } else {
                format!("leaves {}, such as  ", counted(&fix.trees, "tree"))
            };
            let conflicts = fix
                .conflicts
                .map_or(String::new(), |count| format!("   {} left", counted(count, "conflict")));
            let kept =
                || styled(Style::Faint, leaves).with(Style::Plain, abridged(kept, LONGEST)).then(beside(fix));
            let outcome = fix
                .effect
                .as_ref()
                .map_or_else(kept, |effect| styled(Style::Faint, effect))
                .with(Style::Faint, conflicts)
                .with(
                    Style::Notable,
                    loss(fix)
                        .unwrap_or_else(|| if fix.may_lose { "; may lose sentences" } else { "" }.to_owned()),
                );
            self.field(
                &format!("{name} {}", fix.number),
                fix.change
                    .as_ref()
                    .map_or_else(|| fix_lines(&fix.declaration), |change| vec![prose(change)])
                    .into_iter()
                    .chain([outcome]),
            );
        }
    }

    /// One line for each, where a level could stand in many places.
    fn fixes_in_brief(&mut self, name: &str, fixes: &[Fix]) {
        let declaration = |fix: &Fix| notation(&fix.declaration.replace('\n', "  "));
        let width = fixes.iter().map(|fix| declaration(fix).width()).max().unwrap_or(0);
        for fix in fixes {
            let readings = match &fix.effect {
                Some(effect) => styled(Style::Faint, effect),
                None if fix.beside.is_empty() => plain(abridged(&fix.reading, LONGEST)),
                None => plain(join(fix.beside.iter().map(|reading| abridged(reading, LONGEST)), "   ")),
            };
            let left = fix.conflicts.filter(|_| fix.effect.is_none() && fix.conflicts != fixes[0].conflicts);
            let gap = " ".repeat(width - declaration(fix).width() + 2);
            let line = declaration(fix)
                .with(Style::Plain, gap)
                .then(readings)
                .with(Style::Notable, loss(fix).unwrap_or_default());
            self.field(
                &format!("{name} {}", fix.number),
                [line.with(Style::Faint, left.map_or(String::new(), |count| format!("   {count} left")))],
            );
        }
        let left = fixes[0].conflicts.map_or(String::new(), |count| {
            format!("{} left unless it says otherwise; ", counted(count, "conflict"))
        });
        self.field("  ", [styled(Style::Faint, left + "a level may lose sentences")]);
    }

    pub(super) fn ambiguity_search(&mut self, search: &AmbiguitySearch) {
        let style = match &*search.verdict {
            "ambiguous" => Style::Bad,
            "unambiguous" => Style::Good,
            _ => Style::Notable,
        };
        self.line(styled(style, &search.verdict).with(Style::Plain, ": ").then(prose(&search.reason)));
        self.field("sentence", search.sentence.iter().map(|sentence| plain(verbatim(sentence, LONGEST))));
        self.field(
            "trees",
            capped(
                search
                    .readings
                    .iter()
                    .enumerate()
                    .map(|(at, tree)| plain(abridged(tree, LONGEST)).then(taken(search.taken == Some(at)))),
                2,
                search.readings.len(),
            ),
        );
        self.fixes("fix", &search.outcomes, true);
        self.undefined(&search.undefined);
        if let Some(first) = search.outcomes.first() {
            self.hint(&format!("`:fix {}` declares that", first.number));
        } else if search.bound.is_some() && search.effort <= 10 {
            self.hint(&format!("`:ambiguity --effort {}` searches deeper", 10 * search.effort));
        }
    }
}
