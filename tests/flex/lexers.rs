//! Random Flex lexers, with a `main` that prints their tokens, and random texts for them.

use fastrand::Rng;

pub const GRAMMAR: &str = "%token A B C D IF ELSE\n%%\ns: %empty | s t ;\n\
    t: A | B | C | D | IF | ELSE | 'a' | 'b' | 'c' | 'A' | 'B' | '0' | '1' | '(' | ')' | ';' | ' ' | '\\n' ;\n";

/// Only the compiler is told of `COMPILED`. A lexer that runs out of fuel goes round for ever.
const PROLOGUE: &str = r#"%{
#include <ctype.h>
#include "g.tab.h"
#ifdef COMPILED
static int fuel = 500;
#define YY_USER_ACTION if (!fuel--) exit(3);
#define ECHO
#endif
static int depth, saved, pushed, calls;
static const struct { const char *word; int token; } words[] = {{"a", IF}, {"ab", ELSE}, {"ba", D}, {0, 0}};
static int keyword(const char *text) {
    for (int i = 0; words[i].word; i++)
        if (!strcasecmp(words[i].word, text)) return words[i].token;
    return C;
}
static int by_length(int length);
#define LEAVE(token) do { BEGIN(INITIAL); return token; } while (0)
%}
"#;

/// It is left out unless a rule calls it, since other code might, and then `depth` would not be known.
const BY_LENGTH: &str = "static int by_length(int length) {
    switch (length) { case 1: return A; case 2: depth++; case 3: return B; default: return depth & 1 ? C : D; }
}
";

pub const MAIN: &str = r#"#ifdef COMPILED
int main(void) {
    static const char *names[] = {"A", "B", "C", "D", "IF", "ELSE"};
    for (int token; (token = yylex()) > 0;) {
        if (token < 256) printf("%c", token); else printf("%s", names[token - A]);
        printf("\1%s\2", yytext);
    }
}
#endif
"#;

/// `@` stands for a token, and `#` for a start condition.
const ACTIONS: [&str; 20] = [
    ";",
    "return @;",
    "return @;",
    "return @;",
    "{ return yytext[0]; }",
    "BEGIN(#);",
    "{ BEGIN #; return @; }",
    "LEAVE(@);",
    "return keyword(yytext);",
    "return by_length(yyleng);",
    "{ int token = @; if (isdigit(yytext[yyleng - 1])) token = @; return token; }",
    "{ if (!strcmp(yytext, \"a\")) return IF; else if (strncmp(yytext, \"b\", 1) == 0) return ELSE; return @; }",
    "{ if (yytext[0] == 'a') BEGIN(#); return @; }",
    "{ saved = YY_START; BEGIN(#); }",
    "{ BEGIN(saved); return @; }",
    "{ if (depth++ == 0) BEGIN(#); else return @; }",
    "{ if (depth > 0 && --depth == 0) { BEGIN(#); return @; } }",
    "{ pushed++; yy_push_state(#); }",
    "{ if (pushed) { pushed--; yy_pop_state(); } return @; }",
    "return YY_START == # ? @ : calls % 2 ? @ : @;",
];

/// What may change the input. Flex does not define what two of these kinds do together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Plain,
    MoreAndLess,
    InputAndUnput,
    Reject,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Plain, Self::MoreAndLess, Self::InputAndUnput, Self::Reject];

    fn actions(self) -> &'static [&'static str] {
        match self {
            Self::Plain => &[],
            Self::MoreAndLess => &[
                "yymore();",
                "{ yymore(); BEGIN(#); }",
                "{ if (yyleng > 1) yyless(yyleng - 1); return @; }",
                "{ if (YY_START != X) { yyless(0); BEGIN(X); } else return @; }",
            ],
            Self::InputAndUnput => &[
                "{ unput('1'); return @; }",
                "{ if (yytext[0] != ';') { unput(';'); unput('b'); } }",
                "{ int c; while ((c = input()) > 0 && c != ';') ; if (c <= 0) return 0; return @; }",
                "{ int c = input(); if (c <= 0) return 0; if (c == 'a') return @; unput(c); return @; }",
            ],
            Self::Reject => &["REJECT;", "{ if (yyleng % 2) REJECT; return @; }", "{ depth++; REJECT; }"],
        }
    }
}

pub fn one_of<'a>(random: &mut Rng, all: &[&'a str]) -> &'a str {
    all[random.usize(..all.len())]
}

fn atom(random: &mut Rng, depth: u32) -> String {
    const LEAVES: [&str; 22] = [
        "a",
        "a",
        "b",
        "b",
        "c",
        "A",
        "\"ab\"",
        "\"(\"",
        "\\)",
        ";",
        "\\n",
        "\" \"",
        ".",
        "[ab]",
        "[^a\\n]",
        "[a-c]{-}[b]",
        "[[:digit:]]",
        "[[:^alpha:]]",
        "{DIGIT}",
        "{WORD}",
        "\\x61",
        "\\060",
    ];
    match random.u32(..if depth == 0 { 1 } else { 14 }) {
        1 => format!("({}|{})", sequence(random, depth - 1), sequence(random, depth - 1)),
        2 => format!("(?{}:{})", one_of(random, &["i", "s", "-i", "i-s"]), sequence(random, depth - 1)),
        3 => format!("(?x: {} {} )", atom(random, 0), atom(random, 0)),
        _ => one_of(random, &LEAVES).to_owned(),
    }
}

/// It never matches the empty text.
fn sequence(random: &mut Rng, depth: u32) -> String {
    let mut text = atom(random, depth) + one_of(random, &["", "", "", "+", "{1,2}"]);
    for _ in 0..random.usize(..3).saturating_sub(random.usize(..2)) {
        text += &(atom(random, depth) + one_of(random, &["", "", "*", "?", "+", "{2}"]));
    }
    text
}

fn pattern(random: &mut Rng) -> String {
    match random.u32(..16) {
        0 => format!("^{}", sequence(random, 1)),
        1 => format!("{}$", sequence(random, 1)),
        2 => format!("{}/{}", sequence(random, 1), one_of(random, &["a", "[b;]", "\"(\"", "\\n"])),
        3 => format!("{}/{}", one_of(random, &["a", "b", "[ab]c"]), sequence(random, 1)),
        4 => one_of(random, &["{FIRST}", ".|\\n"]).to_owned(),
        _ => sequence(random, 2),
    }
}

fn filled(random: &mut Rng, action: &str) -> String {
    let mut code = String::new();
    for letter in action.chars() {
        match letter {
            '@' => code += one_of(random, &["A", "B", "C", "D"]),
            '#' => code += one_of(random, &["INITIAL", "INITIAL", "X", "S"]),
            _ => code.push(letter),
        }
    }
    code
}

fn rule(random: &mut Rng, kind: Kind) -> String {
    let action = if kind != Kind::Plain && random.u32(..4) == 0 { kind.actions() } else { &ACTIONS };
    let action = one_of(random, action);
    format!("{} {}\n", pattern(random), filled(random, action))
}

pub fn lexer(random: &mut Rng, kind: Kind) -> String {
    let options = one_of(random, &["", "", "caseless", "caseless case-sensitive", "nodefault default"]);
    let mut text = format!("%option noyywrap stack {options}\n%x X\n%s S\n{PROLOGUE}");
    text += "DIGIT [01]\nWORD [a-c][a-c01]*\nFIRST ^[ab]\n";
    if random.u32(..6) == 0 {
        text += "%{\n#define YY_USER_INIT BEGIN(S)\n%}\n";
    }
    text += "%%\n";
    if random.u32(..4) == 0 {
        text += "  calls++;\n  if (calls == 3) return D;\n";
    }
    for _ in 0..random.usize(5..12) {
        text += &match random.u32(..10) {
            0 => format!("<X>{{\n  {}  {}}}\n", rule(random, kind), rule(random, kind)),
            1 => format!(
                "{} |\n{}",
                sequence(random, 1),
                rule(random, Kind::Plain).replacen('/', "", 1).replace("$ ", " ")
            ),
            _ => {
                one_of(random, &["", "", "", "<X>", "<*>", "<S>", "<INITIAL,X>"]).to_owned()
                    + &rule(random, kind)
            }
        };
    }
    if random.bool() {
        text += &filled(random, "<X><<EOF>> { BEGIN(INITIAL); return @; }\n");
    }
    if random.u32(..4) == 0 {
        text += &filled(random, "<<EOF>> { if (depth > 0) { depth--; return @; } yyterminate(); }\n");
    }
    let helper = if text.contains("by_length(yyleng)") { BY_LENGTH } else { "" };
    format!("{text}%%\n{helper}{MAIN}")
}

pub fn text(random: &mut Rng) -> String {
    let pieces = ["a", "a", "b", "b", "ab", "c", "A", "B", "0", "1", "(", ")", ";", " ", "\n"];
    (0..random.usize(..16)).map(|_| one_of(random, &pieces)).collect()
}
