//! Random Bison grammars, with actions that print the tree which the parser builds.

use fastrand::Rng;

pub const TOKENS: [char; 5] = ['a', 'b', 'c', '+', '*'];
pub const HEADS: [&str; 4] = ["s", "t", "u", "v"];
pub const SIDES: [&str; 4] = ["%left", "%right", "%nonassoc", "%precedence"];

const PROLOGUE: &str = r#"%{
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/time.h>
static const char *input, *root;
static int errors, fuel;
int yylex(void);
void yyerror(const char *message) { errors++; }
static char *node(const char *head, int count, ...) {
  char *text = strdup(head), *longer;
  va_list parts;
  va_start(parts, count);
  while (count--) { asprintf(&longer, "%s %s", text, va_arg(parts, char *)); free(text); text = longer; }
  asprintf(&longer, "(%s)", text);
  return longer;
}
#define N(...) (root = --fuel > 0 ? node(__VA_ARGS__) : "")
%}
%define api.value.type {const char *}
%token 'a' 'b' 'c' '+' '*'
"#;

const EPILOGUE: &str = r#"%%
int yylex(void) { yylval = strndup(input, 1); return *input ? *input++ : 0; }
/* A parser can also go round for ever without running an action. */
static sigjmp_buf next;
static void give_up(int signal) { puts("loops"); siglongjmp(next, 1); }
int main(int count, char **texts) {
  signal(SIGVTALRM, give_up);
  for (volatile int at = 1; at < count; at++) {
    if (sigsetjmp(next, 1)) continue;
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){{0, 0}, {0, 200000}}, NULL);
    input = texts[at], errors = 0, fuel = 300;
    int status = yyparse();
    if (fuel <= 0 || status == 2) puts("loops");
    else if (status) puts("rejected");
    else printf("%d %s\n", errors, root);
  }
}
"#;

#[derive(Clone, Copy, Default)]
pub struct Features {
    pub errors: bool,
    /// Mid-rule actions, repeated rules, a name for the end, several start symbols and `%no-default-prec`.
    pub oddities: bool,
    /// Other kinds of table, and other default reductions.
    pub methods: bool,
}

pub fn token(dice: &mut Rng) -> String {
    format!("'{}'", dice.choice(TOKENS).unwrap())
}

pub fn body(dice: &mut Rng) -> Vec<String> {
    let length = dice.choice([0, 1, 1, 2, 2, 3, 3, 3, 4]).unwrap();
    (0..length)
        .map(|_| if dice.bool() { token(dice) } else { dice.choice(HEADS).unwrap().to_owned() })
        .collect()
}

fn alternative(head: &str, mut body: Vec<String>, features: Features, dice: &mut Rng) -> String {
    let mut after = "";
    if body.iter().any(|part| part == "error") {
        after = dice.choice(["", "", " yyerrok;", " yyclearin;"]).unwrap();
    }
    if features.oddities && dice.u8(..25) == 0 {
        body.push("END".to_owned());
    }
    let value = |(at, part): (usize, &String)| match &**part {
        "error" | "END" => format!(", \"{part}\""),
        _ => format!(", ${}", at + 1),
    };
    let values: String = body.iter().enumerate().map(value).collect();
    let action = format!("{{ $$ = N(\"{head}\", {}{values}); if (fuel <= 0) YYABORT;{after} }}", body.len());
    if features.oddities && !body.is_empty() && dice.u8(..10) == 0 {
        body.insert(dice.usize(..body.len()), "{ }".to_owned());
    }
    let precedence = if dice.u8(..6) == 0 { format!(" %prec {}", token(dice)) } else { String::new() };
    format!("{}{precedence} {action}", body.join(" "))
}

pub fn grammar(features: Features, dice: &mut Rng) -> String {
    let mut text = PROLOGUE.to_owned();
    let mut options: Vec<&str> = Vec::new();
    if features.methods {
        options.extend(dice.choice([
            "%define lr.type ielr",
            "%define lr.type ielr",
            "%define lr.type canonical-lr",
            "",
        ]));
        options.extend(dice.choice([
            "%define parse.lac full",
            "%define lr.default-reduction consistent",
            "%define lr.default-reduction accepting",
            "",
            "",
            "",
        ]));
    }
    if features.oddities {
        options.push("%token END 0");
        options.extend(dice.choice([
            "%start s t",
            "%no-default-prec",
            "%define lr.keep-unreachable-state",
            "",
            "",
            "",
        ]));
    }
    text.extend(options.iter().flat_map(|option| [option, "\n"]));
    let mut tokens = TOKENS.to_vec();
    dice.shuffle(&mut tokens);
    for level in tokens[..dice.usize(..=TOKENS.len())].chunks(dice.usize(1..3)) {
        let tokens: String = level.iter().map(|token| format!(" '{token}'")).collect();
        text += &format!("{}{tokens}\n", dice.choice(SIDES).unwrap());
    }
    text += "%%\n";
    let (bar, end) = dice
        .choice([(" | ", " ;"), ("\n | ", "\n ;"), (" /* or */\n\t| ", " // last"), (" |\n  ", ";\n")])
        .unwrap();
    for head in HEADS {
        let mut bodies: Vec<Vec<String>> = (0..dice.usize(1..4)).map(|_| body(dice)).collect();
        for body in &mut bodies {
            if features.errors && dice.u8(..3) == 0 {
                body.truncate(1);
                body.insert(dice.usize(..=body.len()), "error".to_owned());
            }
        }
        bodies.push(vec![token(dice)]);
        bodies.sort();
        bodies.dedup();
        dice.shuffle(&mut bodies);
        let mut all: Vec<String> =
            bodies.into_iter().map(|body| alternative(head, body, features, dice)).collect();
        if features.oddities && dice.u8(..20) == 0 {
            all.push(format!("{} /* again */", all[0]));
        }
        text += &format!("{head}: {}{end}\n", all.join(bar));
    }
    text + EPILOGUE
}
