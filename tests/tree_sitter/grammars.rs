//! Random grammars in the words of `grammar.js`, with most of what bears on a table or a lexer.

use fastrand::Rng;

const RULES: [&str; 5] = ["a", "b", "_c", "d", "_e"];
pub const WORDS: [&str; 12] = ["if", "in", "x", "iffy", "+", "++", "-", "(", ")", "1", "12", "#c\n"];
const TOKENS: [&str; 12] = [
    "'if'",
    "'in'",
    "'+'",
    "'+'",
    "'++'",
    "'-'",
    "')'",
    "$.name",
    "$.name",
    "$.number",
    "token.immediate('(')",
    "token(prec(1, '1'))",
];

fn pick<'a>(dice: &mut Rng, all: &[&'a str]) -> &'a str {
    all[dice.usize(..all.len())]
}

fn symbol(dice: &mut Rng) -> String {
    let plain =
        if dice.bool() { pick(dice, &TOKENS).to_owned() } else { format!("$.{}", pick(dice, &RULES)) };
    match dice.u8(..12) {
        0 => format!("field('{}', {plain})", pick(dice, &["f", "g"])),
        1 => format!("alias({plain}, {})", pick(dice, &["$.other", "'text'"])),
        2 => "seq('-', reserved('few', $.name))".to_owned(),
        _ => plain,
    }
}

fn ranked(dice: &mut Rng, rule: String) -> String {
    let level = pick(dice, &["1", "2", "-1", "0", "'tight'", "'loose'"]);
    match dice.u8(..9) {
        0 => format!("prec({level}, {rule})"),
        1 | 2 => format!("prec.left({level}, {rule})"),
        3 => format!("prec.right({level}, {rule})"),
        4 => format!("prec.dynamic({}, {rule})", dice.i8(-1..3)),
        _ => rule,
    }
}

fn part(dice: &mut Rng) -> String {
    match dice.u8(..12) {
        0 => format!("optional({})", symbol(dice)),
        1 => format!("repeat({})", symbol(dice)),
        2 => format!("repeat(seq('-', {}))", symbol(dice)),
        3 => format!("choice({}, {})", symbol(dice), symbol(dice)),
        4 => {
            let inner = format!("seq({}, {})", symbol(dice), symbol(dice));
            ranked(dice, inner)
        }
        _ => symbol(dice),
    }
}

/// It has a token, so that no rule is empty or only another.
fn alternative(dice: &mut Rng) -> String {
    let mut parts: Vec<String> = (0..dice.usize(..3)).map(|_| part(dice)).collect();
    parts.insert(dice.usize(..=parts.len()), pick(dice, &TOKENS).to_owned());
    ranked(dice, format!("seq({})", parts.join(", ")))
}

pub struct Grammar {
    pub rules: Vec<String>,
    settings: Vec<&'static str>,
    pub conflicts: Vec<String>,
}

impl Grammar {
    pub fn random(dice: &mut Rng) -> Self {
        let mut rules =
            vec!["top: $ => choice(repeat1($.a), seq('in', '(', $.b, $._c, $.d, $._e, 'if'))".to_owned()];
        for (at, name) in RULES.iter().enumerate() {
            let mut alternatives: Vec<String> = (0..dice.usize(1..3)).map(|_| alternative(dice)).collect();
            alternatives.push(match RULES.get(at + 1) {
                Some(next) if dice.bool() => format!("$.{next}"),
                _ => pick(dice, &["$.name", "$.number"]).to_owned(),
            });
            let rule = format!("choice({})", alternatives.join(", "));
            rules.push(format!("{name}: $ => {}", if dice.u8(..3) == 0 { ranked(dice, rule) } else { rule }));
        }
        rules.extend(["name: $ => /[a-z]+/", r"number: $ => /\d+/"].map(str::to_owned));
        rules.push(pick(dice, &["comment: $ => /#[a-z]/", "comment: $ => seq('#', 'c')"]).to_owned());
        let optional = [
            "word: $ => $.name",
            "word: $ => $.name",
            r"extras: $ => [/\s/, $.comment]",
            "inline: $ => [$._e]",
        ];
        let mut settings: Vec<&str> = optional.into_iter().filter(|_| dice.u8(..5) < 2).collect();
        settings.push(pick(
            dice,
            &["reserved: {all: $ => ['if'], few: $ => []}", "reserved: {none: $ => [], few: $ => ['in']}"],
        ));
        settings.push("precedences: $ => [['tight', 'loose'], [$.b, $.a]]");
        Self { rules, settings, conflicts: Vec::new() }
    }

    pub fn script(&self) -> String {
        format!(
            "module.exports = grammar({{\nname: 'random',\n{},\nconflicts: $ => [{}],\nrules: {{\n{},\n}}}});\n",
            self.settings.join(",\n"),
            self.conflicts.join(", "),
            self.rules.join(",\n")
        )
    }
}
