//! Random ANTLR grammars. Many are ambiguous, and some are ones that ANTLR refuses.

use fastrand::Rng;

pub const HEADS: [&str; 3] = ["x", "y", "e"];
pub const LETTERS: [char; 4] = ['a', 'b', 'c', 'd'];

fn literal(dice: &mut Rng) -> String {
    format!("'{}'", dice.choice(LETTERS).unwrap())
}

fn repeated(atom: String, dice: &mut Rng) -> String {
    match dice.u8(..4) {
        0 => atom + dice.choice(["?", "*", "+", "?", "*", "??", "*?", "+?"]).unwrap(),
        _ => atom,
    }
}

fn element(heads: &[&str], depth: u8, dice: &mut Rng) -> String {
    let atom = match dice.u8(..16) {
        0..5 if !heads.is_empty() => dice.choice(heads).unwrap().to_string(),
        5 | 6 if depth < 2 => {
            let choices: Vec<String> =
                (0..dice.usize(1..4)).map(|_| sequence(heads, depth + 1, dice)).collect();
            format!("({})", choices.join(" | "))
        }
        7 if dice.bool() => {
            if dice.bool() {
                ".".to_owned()
            } else {
                format!("~{}", literal(dice))
            }
        }
        _ => literal(dice),
    };
    repeated(atom, dice)
}

/// It begins with one of `heads` or a token, and goes on with any rule after a token.
fn sequence(heads: &[&str], depth: u8, dice: &mut Rng) -> String {
    let (mut elements, mut heads) = (Vec::new(), heads);
    for _ in 0..dice.usize(1..4) {
        let next = element(heads, depth, dice);
        if next.ends_with('\'') {
            heads = &HEADS;
        }
        elements.push(next);
    }
    elements.join(" ")
}

/// The rules after `head` may begin it, so that only `e` is left-recursive.
pub fn alternative(head: &str, dice: &mut Rng) -> String {
    let later = &HEADS[HEADS.iter().position(|&own| own == head).map_or(0, |at| at + 1)..];
    let (one, other) = (literal(dice), literal(dice));
    match if head == "e" { dice.u8(..10) } else { u8::MAX } {
        0 | 1 => format!("e {one} e"),
        2 => format!("<assoc=right> e {one} e"),
        3 => format!("e {}", sequence(&[], 1, dice)),
        4 => format!("{one} e"),
        5 => format!("e {one} e {other} e"),
        6 => format!("e ({one} | {other})? e"),
        _ if head == "y" && dice.u8(..6) == 0 => String::new(),
        _ => sequence(later, 0, dice),
    }
}

pub fn parser(dice: &mut Rng) -> String {
    let mut text = "grammar G;\n\n".to_owned();
    let end = if dice.u8(..3) == 0 { "" } else { " EOF" };
    text +=
        &format!("s : {}{end} ;\n", if dice.bool() { sequence(&HEADS, 0, dice) } else { "x e".to_owned() });
    for head in HEADS {
        let mut alternatives: Vec<String> = (0..dice.usize(1..5)).map(|_| alternative(head, dice)).collect();
        alternatives.insert(dice.usize(..=alternatives.len()), literal(dice));
        text += &format!("\n{head}\n    : {}\n    ;\n", alternatives.join("\n    | "));
    }
    text + "\nA : 'a' ;\nB : 'b' ;\nC : 'c' ;\nD : 'd' ;\nWS : ' ' -> skip ;\n"
}

/// One that has read a character may call any rule.
fn pattern(depth: u8, mut has_read: bool, dice: &mut Rng) -> String {
    let mut elements = Vec::new();
    for _ in 0..dice.usize(1..4) {
        let atom = match dice.u8(..12) {
            0 | 1 if has_read => dice.choice(["F", "T0", "T1"]).unwrap().to_owned(),
            2 | 3 if depth < 2 => {
                format!("({} | {})", pattern(depth + 1, has_read, dice), pattern(depth + 1, has_read, dice))
            }
            4 => dice.choice([".", "[a-c]", "~[ab]", "'a'..'b'"]).unwrap().to_owned(),
            _ => literal(dice),
        };
        elements.push(if has_read { repeated(atom, dice) } else { atom });
        has_read = true;
    }
    elements.join(" ")
}

/// A lexer with two modes, and a parser whose tree names each token.
pub fn lexer_and_parser(dice: &mut Rng) -> [String; 2] {
    let mut lexer = format!("lexer grammar L;\nfragment F : {} ;\n", pattern(0, false, dice));
    let commands =
        ["skip", "more", "type(T0)", "channel(HIDDEN)", "pushMode(M)", "popMode", "mode(DEFAULT_MODE)"];
    for number in 0..7 {
        if number == 4 {
            lexer += "ANY : . ;\nmode M;\n";
        }
        let mut own: Vec<&str> =
            (0..dice.usize(..5).saturating_sub(2)).map(|_| dice.choice(commands).unwrap()).collect();
        if own.contains(&"more") {
            own.retain(|command| !command.starts_with("channel"));
        }
        let arrow =
            if own.is_empty() || number == 0 { String::new() } else { format!(" -> {}", own.join(", ")) };
        lexer += &format!("T{number} : {}{arrow} ;\n", pattern(0, false, dice));
    }
    lexer += "OTHER : . -> type(ANY) ;\n";
    let names: Vec<String> = (0..7).map(|number| format!("t{number}")).collect();
    let mut parser = format!(
        "parser grammar G;\noptions {{ tokenVocab = L; }}\ns : ({} | ANY)* EOF ;\n",
        names.join(" | ")
    );
    for name in names {
        parser += &format!("{name} : {} ;\n", name.to_uppercase());
    }
    [lexer, parser]
}
