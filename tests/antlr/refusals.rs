//! Small grammars that ANTLR refuses or just takes. Its verdict is asked for, and not written down here.

use super::{Batch, is_refused, shown};

/// What follows `grammar G;`.
const COMBINED: &[&str] = &[
    "",
    "s : missing ;",
    "s : MISSING ;",
    "s : 'a' ; s : 'b' ;",
    "s : A ; A : 'a' ; A : 'b' ;",
    "s : A ; A : B ;",
    "s : A ; A : s ;",
    "s : t 'a' ; t : s 'b' | 'c' ;",
    "s : 'a'? s 'b' | 'c' ;",
    "s : (s 'a' | 'b') 'c' ;",
    "s : s 'a' ;",
    "s : s | 'a' ;",
    "s : s 'a'? | 'b' ;",
    "s : s 'a' | ;",
    "s : ('a'?)* ;",
    "s : A* ; A : 'a'? ;",
    "s : A* ; A : 'a' | EOF ;",
    "s : A ; A : 'a' ('b' | EOF)* ;",
    "s : A s | 'b' ; A : 'a'? ;",
    "s : t+ ; t : 'a' | ;",
    "s : ('a'*)? ;",
    "s : ('a' | EOF)* ;",
    "s : ('a' EOF)* ;",
    "s : A ; A : A 'a' | 'b' ;",
    "s : A ; A : 'a'* ;",
    "s : A ; A : ('a'?)+ 'b' ;",
    "s : 'a' # One | 'b' ;",
    "s : 'a' # One | 'b' # One ;",
    "s : 'a' # One | t # Two ; t : 'b' # One ;",
    "s : 'a' # T | t # U ; t : 'b' ;",
    "s : ('a' # One | 'b' # Two) ;",
    "s : t=A t ; t : A ; A : 'a' ;",
    "s : A=A ; A : 'a' ;",
    "s : x=A x=t ; t : A ; A : 'a' ;",
    "s : x=A x+=A ; A : 'a' ;",
    "s : x=A # One | x=t # Two ; t : A A ; A : 'a' ;",
    "s : x=('a' 'b') ;",
    "s : x=('a' | 'b') ;",
    "s : A ; A : x='a' ;",
    "s : A ; A : 'a' # One ;",
    "s returns [int x] locals [int x] : 'a' ;",
    "s[int x] returns [int y, int x = 1] : 'a' ;",
    "s returns [int x] locals [y: int, z: int] : 'a' ;",
    "s returns [Map<t, t> x] : t ; t : 'a' ;",
    "s returns [int t] : t ; t : 'a' ;",
    "s locals [int A] : A ; A : 'a' ;",
    "s returns [int x] : x=A ; A : 'a' ;",
    "s : 'a' { $nothing.text; } ;",
    "s : t ; t[int n] : 'a' ;",
    "s : t[1] ; t : 'a' ;",
    "s : '' ;",
    "s : '\\q' ;",
    "s : '\\u12' ;",
    "s : 'a'..'z' ;",
    "s : A ; A : [] ;",
    "s : A ; A : [z-a] ;",
    "s : A ; A : 'z'..'a' ;",
    "s : A ; A : 'ab'..'z' ;",
    "s : A ; A : [\\q] ;",
    "s : A ; A : [\\p{Nothing}] ;",
    "s : A ; A : [\\p{L}-z] ;",
    "s : A ; A : [\\p{InGreek}\\p{Alpha}\\p{Emoji}] ;",
    "s : A ; A : ~'ab' ;",
    "s : A ; A : ~B ; B : 'b' ;",
    "s : A ; A : 'a' -> skip | 'b' ;",
    "s : A ; A : ('a' -> skip) 'b' ;",
    "s : A ; A : 'a' -> frobnicate ;",
    "s : A ; A : 'a' -> type ;",
    "s : A ; A : 'a' -> skip(1) ;",
    "s : A ; A : 'a' -> type(B) ;",
    "s : A ; A : 'a' -> channel(MINE) ;",
    "s : A ; A : 'a' -> channel(2) ;",
    "s : A ; A : 'a' -> pushMode(M) ;",
    "s : 'a' -> skip ;",
    "fragment s : 'a' ;",
    "s : A ; A : 'a' ; mode M; B : 'b' ;",
    "channels { MINE } s : 'a' ;",
    "tokens { A } tokens { B } s : A ;",
    "tokens { a } s : 'a' ;",
    "s : 'a' ; options { caseInsensitive = true; }",
    "options { nothing = 1; } s : 'a' ;",
    "s : 'a' ; HIDDEN : 'h' ;",
    "s : 'a' ; EOF : 'h' ;",
    "s : s '^'<assoc=right> s | 'a' ;",
    "s : F ; fragment F : 'f' ;",
    "import Nowhere; s : 'a' ;",
    "s : 'a' | 'b'",
];

/// What follows `lexer grammar L;`, and what follows the options of a parser grammar that uses it.
const SPLIT: &[(&str, &str)] = &[
    ("A : 'a' ;", "s : 'a' ;"),
    ("A : 'a' ;", "s : 'b' ;"),
    ("A : 'a'+ ;", "s : 'a' ;"),
    ("A : 'a' {go();} ;", "s : 'a' ;"),
    ("A : 'a' {go()}? ;", "s : 'a' ;"),
    ("A : {go()}? 'a' ;", "s : 'a' ;"),
    ("A : 'a' {go();} {go();} ;", "s : 'a' ;"),
    ("A : 'a' {go();} -> skip ;", "s : 'a' ;"),
    ("A : 'a' -> more, popMode ;", "s : 'a' ;"),
    ("A : 'a' -> popMode, channel(2) ;", "s : 'a' ;"),
    ("A : 'a' -> type(A), channel(2) ;", "s : 'a' ;"),
    ("A : 'a' -> popMode, popMode, skip ;", "s : 'a' ;"),
    ("A options { caseInsensitive = true; } : 'a' ;", "s : 'a' ;"),
    ("A : ('a') ;", "s : 'a' ;"),
    ("A : 'a' ; mode M; B : 'a' -> type(A), channel(2) ;", "s : 'a' ;"),
    ("A : 'a' ; mode M; B : 'a' ;", "s : 'a' ;"),
    ("A : 'a' ;", "s : A ; B : 'b' ;"),
    ("A : 'a' ; t : A ;", "s : A ;"),
    ("A : 'a' ; mode M; fragment F : 'f' ;", "s : A ;"),
    ("A : 'a' ; mode A; B : 'b' ;", "s : A ;"),
    ("channels { A } A : 'a' ;", "s : A ;"),
    ("channels { MINE } A : 'a' ; B : 'b' -> channel(MINE) ;", "s : A ;"),
    ("A : 'a' -> pushMode(M) ; mode M; B : -> popMode ;", "s : A B ;"),
];

#[test]
fn check_is_an_error_exactly_where_antlr_refuses_a_file() {
    let mut batch = Batch::new();
    for rules in COMBINED {
        batch.add(&[("G.g4", &format!("grammar G;\n{rules}\n"))]);
    }
    for (lexer, parser) in SPLIT {
        let parser = format!("parser grammar G;\noptions {{ tokenVocab = L; }}\n{parser}\n");
        batch.add(&[("L.g4", &format!("lexer grammar L;\n{lexer}\n")), ("G.g4", &parser)]);
    }
    batch.add(&[("G.g4", "grammar Other;\ns : 'a' ;\n")]);
    batch.ask_antlr();
    let differs = |folder: &&std::path::PathBuf| is_refused(folder) != folder.join("refused").exists();
    let differences: String = batch.folders.iter().filter(differs).map(|folder| shown(folder)).collect();
    assert!(differences.is_empty(), "{differences}");
    let refused = batch.folders.iter().filter(|folder| folder.join("refused").exists()).count();
    assert!(50 < refused && refused < batch.folders.len() - 10, "{refused}");
}
