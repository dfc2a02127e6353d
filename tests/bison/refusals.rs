//! Small files that Bison refuses or just takes. Its verdict is asked for, and not written down here.

use std::fs;

use super::{bison, check};

/// Declarations, and rules.
const FILES: &[(&str, &str)] = &[
    ("", "s: missing;"),
    ("%token A", "s: A; A: 'a';"),
    ("%nterm x", "s: x | ;"),
    ("%type <n> x", "s: ;"),
    ("%token A\n%nterm A", "s: A;"),
    ("%left A\n%left A", "s: A;"),
    ("%token A \"a\"\n%left A\n%right \"a\"", "s: A;"),
    ("%token <a> A\n%type <b> A", "s: A;"),
    ("%token A 1 B 1", "s: A B;"),
    ("%token A 65", "s: A 'A';"),
    ("%token A 300\n%token A 301", "s: A;"),
    ("%token END 0x0 \"end\"\n%expect 0", "s: 'a' \"end\" | 'b';"),
    ("%expect 0", "s: 'a' YYEOF | 'a';"),
    ("%token \"a\"", "s: ;"),
    ("%left", "s: ;"),
    ("%tokens A", "s: ;"),
    ("%frobnicate", "s: ;"),
    ("%pure_parser\n%name-prefix=\"p\"", "s: ;"),
    ("%glr_parser", "s: ;"),
    ("%start t", "s: ;"),
    ("%token A\n%start A", "s: A;"),
    ("%start s t\n%expect 0", "s: 'a'; t: t t | 'b';"),
    ("%start s t", "s: 'a'; t: t;"),
    ("", "s: s 'a';"),
    ("", "s: %empty 'a';"),
    ("", "s: 'a' %prec 'a' %prec 'b';"),
    ("", "s: t %prec t; t: ;"),
    ("", "s: 'a' %prec NEW;"),
    ("", "s: 'ab';"),
    ("", "s: '';"),
    ("", "s: '\\q';"),
    ("", "s: '\\0';"),
    ("%left '\\x2b'\n%expect 0", "s: s '+' s | 'n';"),
    ("", "s: 'a' = { };"),
    ("", "s: 'a' { $2; };"),
    ("", "s: 'a' { $1; } 'b' { $3; $0; $-1; @3; \"$9\"; /* $9 */ };"),
    ("", "s: 'a' { $2; } 'b';"),
    ("", "s[all]: s[left] 'a' s { $all = $left + $s; } | ;"),
    ("", "s: s 'a' { $s; } | ;"),
    ("", "s: 'a' { $other; };"),
    ("%union { int n; }", "s: 'a' { $$ = 1; };"),
    ("%union { int n; }\n%type <n> s", "s: 'a' { $$ = $<n>1; };"),
    ("%union { int n; }\n%type <n> s", "s: { $$ = 1; } 'a' { $$ = 2; };"),
    ("%union { int n; }\n%type <n> s", "s: <n>{ $$ = 1; } 'a' { $$ = $1; };"),
    ("", "s: 'a' { $1; $<n>1; };"),
    ("", "s: 'a' { if (1) <% 1 <<% 2; %> };"),
    ("", "s: 'a'; %left 'b' t: 'b';"),
    ("", "s: 'a'; %left 'b'; t: 'b';"),
    ("", "s: 'a'; %expect 0;"),
    ("", "s: 'a';\n%%\nit's"),
    ("%define lr.type lr2", "s: ;"),
    ("%define api.pure full\n%define api.pure false", "s: ;"),
    ("%define parse.eror verbose", "s: ;"),
    ("%define api.namespace {n}", "s: ;"),
    ("%language \"C++\"\n%define api.namespace {n}", "s: ;"),
    ("%code imports { }", "s: ;"),
    ("%define api.value.type variant", "s: ;"),
    ("%define api.value.type {variant}", "s: ;"),
    ("%language \"C++\"\n%define api.value.type variant\n%define api.token.constructor", "s: ;"),
    ("%language \"C++\"\n%define api.value.type variant\n%glr-parser", "s: ;"),
    ("%language \"C++\"\n%define api.token.constructor", "s: ;"),
    ("%language \"C++\"\n%define api.value.automove", "s: 'a' { $$ = 1; };"),
    ("%language \"C++\"\n%define api.value.automove", "s: 'a' { $$ = $1; };"),
    ("%define api.location.type {place}", "s: 'a';"),
    ("%define api.location.type {place}", "s: 'a' { f(@1); };"),
    ("%language \"Java\"\n%define api.location.type {Place}", "s: ;"),
    ("%language \"Java\"\n%header", "s: ;"),
    ("%language \"Java\"\n%destructor {} s", "s: ;"),
    ("%language \"D\"\n%glr-parser", "s: ;"),
    ("%parse-param {}", "s: ;"),
    ("%glr-parser\n%type <i> x", "s: x | y; x: 'a' %merge <m> {}; y: 'b' %merge <m>;"),
    ("%glr-parser\n%type <i> x y", "s: x | y; x: 'a' %merge <m> {}; y: 'b' %merge <m> {};"),
    ("%define api.token.raw", "s: 'a';"),
    ("%require \"3.2\"", "s: ;"),
    ("%require \"4.0\"", "s: ;"),
    ("%expect 0", "s: 'a' | 'a';"),
    ("%expect 0\n%expect-rr 1", "s: t | u; t: ; u: ;"),
    ("%glr-parser\n%expect-rr 1", "s: t | u; t: ; u: ;"),
    ("%glr-parser", "s: t %dprec 0; t: ;"),
    ("", "s: s s %expect 1 | 'a';"),
    ("", "s: s s %expect 2 | 'a';"),
    ("", "s: %expect 1 { } 'a' | 'a';"),
    ("%left '+'\n%no-default-prec\n%expect 0", "s: s '+' s | 'n';"),
    ("%left '+'\n%no-default-prec\n%default-prec\n%expect 0", "s: s '+' s | 'n';"),
];

#[test]
fn check_is_an_error_exactly_where_bison_refuses_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("g.y");
    for (declarations, rules) in FILES {
        fs::write(&file, format!("{declarations}\n%%\n{rules}\n")).unwrap();
        let ((is_taken, messages), report) = (bison(&file, &[]), check(&file));
        assert_eq!(report.errors == 0, is_taken, "{declarations} %% {rules}\n{messages}\n{report:?}");
    }
}
