//! Operator grammars with random priorities, and their trees: all are listed, and then filtered.

use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::spaced;

/// The bodies of the rules of `E`. The last is in no priority.
pub const BODIES: [&str; 8] = ["E+E", "E*E", "E-E", "-E", "E!", "E?E:E", "E(E)", "n"];
const SIDES: [&str; 4] = ["", "left", "right", "non-assoc"];

#[derive(Clone, Debug)]
pub struct Case {
    /// Each rule's level, the tightest first; `None` leaves it unrelated.
    levels: Vec<Option<usize>>,
    /// By level, and then by rule for the rule's own attribute.
    level_sides: Vec<&'static str>,
    rule_sides: Vec<&'static str>,
    pub text: Vec<char>,
}

#[derive(Clone)]
struct Tree {
    rule: usize,
    operands: Vec<Tree>,
}

pub fn case() -> impl Strategy<Value = Case> {
    let sides = |count| prop::collection::vec(select(&SIDES), count);
    let levels = prop::collection::vec(prop::option::weighted(0.8, 0..4usize), BODIES.len() - 1);
    let text = prop::collection::vec((0..BODIES.len() - 1, 0..8usize), 1..6).prop_map(|steps| {
        let mut text = "E".to_owned();
        for (rule, place) in steps {
            let (at, _) = text.match_indices('E').cycle().nth(place).unwrap();
            text.replace_range(at..=at, BODIES[rule]);
        }
        text.replace('E', "n").chars().collect()
    });
    (levels, sides(4), sides(BODIES.len() - 1), text)
        .prop_map(|(levels, level_sides, rule_sides, text)| Case { levels, level_sides, rule_sides, text })
}

fn rule(at: usize) -> String {
    format!("E -> {}", spaced(&BODIES[at].chars().collect::<Vec<_>>()))
}

impl Case {
    /// With every operator in a level, and every level with an associativity.
    pub fn ranked(self) -> Self {
        Self {
            levels: self.levels.iter().map(|level| level.or(Some(0))).collect(),
            level_sides: self
                .level_sides
                .iter()
                .map(|&side| if side.is_empty() { "left" } else { side })
                .collect(),
            rule_sides: vec![""; self.rule_sides.len()],
            ..self
        }
    }

    pub fn declarations(&self) -> String {
        let attributed = |(at, side): (usize, &&str)| {
            if side.is_empty() { rule(at) } else { format!("{} {{{side}}}", rule(at)) }
        };
        let mut lines: Vec<String> =
            self.rule_sides.iter().enumerate().map(attributed).chain(["E -> n".to_owned()]).collect();
        let groups = self.level_sides.iter().enumerate().filter_map(|(level, side)| {
            let members: Vec<_> = (0..self.levels.len())
                .filter(|&at| self.levels[at] == Some(level))
                .map(|at| format!("[{}]", rule(at)))
                .collect();
            (!members.is_empty()).then(|| {
                format!("{{{side}{} {}}}", if side.is_empty() { "" } else { ":" }, members.join(", "))
            })
        });
        let chain = groups.collect::<Vec<_>>().join(" > ");
        if chain.contains(" > ") || !(chain.is_empty() || chain.starts_with("{ ")) {
            lines.push(format!("priority {chain}"));
        }
        lines.join("\n")
    }

    pub fn readings(&self) -> Vec<String> {
        trees(&self.text).iter().filter(|tree| self.allows(tree)).map(reading).collect()
    }

    fn allows(&self, tree: &Tree) -> bool {
        let level = |rule: usize| self.levels.get(rule).copied().flatten();
        let allows_operand = |is_left: bool| {
            let Some(operand) = operand(tree, is_left) else { return true };
            let shared = level(tree.rule)
                .filter(|&ours| level(operand.rule) == Some(ours))
                .map(|level| self.level_sides[level]);
            let own = (operand.rule == tree.rule).then(|| self.rule_sides[tree.rule]);
            let is_misplaced = |side| side == "non-assoc" || side == if is_left { "right" } else { "left" };
            let mut edge = std::iter::successors(Some(operand), |&inner| self::operand(inner, !is_left));
            let is_lower = |inner: &Tree| {
                level(tree.rule).zip(level(inner.rule)).is_some_and(|(ours, theirs)| ours < theirs)
            };
            !shared.into_iter().chain(own).any(is_misplaced)
                && !edge.any(|inner| is_lower(inner) && self::operand(inner, !is_left).is_some())
        };
        allows_operand(true)
            && allows_operand(false)
            && tree.operands.iter().all(|operand| self.allows(operand))
    }
}

fn operand(tree: &Tree, is_left: bool) -> Option<&Tree> {
    match is_left {
        true => tree.operands.first().filter(|_| BODIES[tree.rule].starts_with('E')),
        false => tree.operands.last().filter(|_| BODIES[tree.rule].ends_with('E')),
    }
}

fn trees(text: &[char]) -> Vec<Tree> {
    (0..BODIES.len())
        .flat_map(|rule| matches(BODIES[rule], text).into_iter().map(move |operands| Tree { rule, operands }))
        .collect()
}

fn matches(body: &str, text: &[char]) -> Vec<Vec<Tree>> {
    let mut found = Vec::new();
    match body.chars().next() {
        None if text.is_empty() => found.push(Vec::new()),
        None => {}
        Some('E') => {
            for length in 1..(text.len() + 2).saturating_sub(body.len()) {
                for rest in matches(&body[1..], &text[length..]) {
                    found.extend(
                        trees(&text[..length]).into_iter().map(|first| [vec![first], rest.clone()].concat()),
                    );
                }
            }
        }
        Some(sign) if text.first() == Some(&sign) => return matches(&body[1..], &text[1..]),
        Some(_) => {}
    }
    found
}

fn reading(tree: &Tree) -> String {
    let mut operands = tree.operands.iter();
    let parts: Vec<String> = BODIES[tree.rule]
        .chars()
        .map(|c| if c == 'E' { reading(operands.next().unwrap()) } else { c.to_string() })
        .collect();
    if parts.len() > 1 { format!("[{}]", parts.join(" ")) } else { parts.concat() }
}
