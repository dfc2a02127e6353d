//! Random lexers whose tokens depend on arithmetic with integers of mixed types. No signed type overflows in them.

use fastrand::Rng;

use super::lexers::{MAIN, one_of};

const PROLOGUE: &str = r#"%option noyywrap
%{
#include <stdint.h>
#include <limits.h>
#include "g.tab.h"
static unsigned less(long number) { return number - 1; }
static signed char low(unsigned long number) { return number; }
struct fields { unsigned few : 3; unsigned short half; size_t whole; unsigned char bytes[2]; };
%}
%%
"#;

const VARIABLES: &str = "int i = -2; unsigned u = 1; long l = -3; size_t z = yyleng; uint32_t all[2] = {0}; struct fields s = {0};";
const PLACES: [&str; 7] = ["u", "z", "all[1]", "s.few", "s.half", "s.whole", "s.bytes[1]"];
const OTHER_LEAVES: [&str; 13] = [
    "i",
    "l",
    "0",
    "3",
    "-1",
    "2u",
    "5UL",
    "0xFFFFFFFF",
    "UINT_MAX",
    "SIZE_MAX",
    "yytext[0]",
    "strlen(yytext)",
    "sizeof(char)",
];

fn expression(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        let leaves: &[&str] = if random.bool() { &PLACES } else { &OTHER_LEAVES };
        return one_of(random, leaves).to_owned();
    }
    let first = expression(random, depth - 1);
    match random.u32(..4) {
        0 => format!("{}({first})", one_of(random, &["-", "~", "less", "low", "(unsigned)", "(uint8_t)"])),
        1 => format!("({first} {})", one_of(random, &["/ 3", "% 7", ">> 1", "/ 2u"])),
        _ => {
            let sign = one_of(random, &["+", "-", "-", "&", "^", "<", ">=", "=="]);
            format!("({first} {sign} {})", expression(random, depth - 1))
        }
    }
}

/// It has a rule for each number below `count`.
pub fn lexer(random: &mut Rng, count: usize) -> String {
    let mut text = PROLOGUE.to_owned();
    for number in 0..count {
        let (place, sign) = (one_of(random, &PLACES), one_of(random, &["=", "-=", "+="]));
        let (stored, own) = (expression(random, 1), expression(random, 2));
        let result = format!("{own} < 3 ? A : {own} % 3 == 0 ? B : {place} > 9 ? C : D");
        text += &format!("\"{number};\" {{ {VARIABLES} {place} {sign} {stored}; return {result}; }}\n");
    }
    format!("{text}%%\n{MAIN}")
}
