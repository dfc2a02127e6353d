//! `:patch --write`: a file, some inputs, and the bytes that the file has afterwards.

use std::fs;
use std::path::PathBuf;

use gramlab_core::{Input, Report, Session};

struct Loaded {
    session: Session,
    path: PathBuf,
    _folder: tempfile::TempDir,
}

impl Loaded {
    fn new(name: &str, content: impl AsRef<[u8]>) -> Self {
        let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
        let path = folder.path().join(name);
        fs::write(&path, content).unwrap();
        session.set_folder(folder.path());
        session.load(&path).unwrap();
        Self { session, path, _folder: folder }
    }

    fn eval(&mut self, inputs: &[&str]) -> String {
        let reports: Vec<Report> = inputs.iter().flat_map(|input| self.session.eval(input)).collect();
        let text = reports.iter().map(Report::to_string).collect::<Vec<_>>().join("\n");
        assert!(!reports.iter().any(Report::is_failure), "{text}");
        text
    }

    /// A second patch has nothing left to do.
    fn write(&mut self) -> Vec<u8> {
        self.eval(&[":patch --write"]);
        assert!(self.eval(&[":patch"]).contains("the files have all"));
        fs::read(&self.path).unwrap()
    }

    fn refusal(&mut self) -> String {
        let (before, reports) = (fs::read(&self.path).unwrap(), self.session.eval(":patch --write"));
        assert!(reports.iter().any(Report::is_failure), "{reports}");
        assert_eq!(fs::read(&self.path).unwrap(), before);
        reports.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[track_caller]
fn check(name: &str, before: &str, inputs: &[&str], after: &str) {
    let mut file = Loaded::new(name, before);
    file.eval(inputs);
    assert_eq!(String::from_utf8(file.write()).unwrap(), after);
}

#[test]
fn new_rules_follow_the_layout_of_the_file() {
    let inputs = ["e: e '*' f", "f: 'x' | %empty"];
    check(
        "g.y",
        "%%\ne: e '+' 'n' | 'n' ;\n",
        &inputs,
        "%%\ne: e '+' 'n' | 'n' | e '*' f ;\n\nf: 'x' | /* empty */ ;\n",
    );
    check(
        "g.y",
        "%%\nexpr: 'n' /* one */\n    | %empty // none\n    ;\n%%\n",
        &["expr: item", "item: 'x' | %empty"],
        "%%\nexpr: 'n' /* one */\n    | %empty // none\n    | item\n    ;\n\nitem: 'x'\n    | %empty\n    ;\n%%\n",
    );
    check(
        "g.y",
        "%%\ne\n\t: 'n'\n\t| 'm'\n\t;",
        &inputs,
        "%%\ne\n\t: 'n'\n\t| 'm'\n\t| e '*' f\n\t;\n\nf\n\t: 'x'\n\t| /* empty */\n\t;",
    );
    check(
        "g.y",
        "%token OR \"or\"\n%%\ne:\ne \"or\" 'n' {\n  x;\n} |\n'n'\n",
        &["%token AND \"and\"", "e: e AND 'n' OR { y; }"],
        "%token OR \"or\"\n%token AND \"and\"\n%%\ne:\ne \"or\" 'n' {\n  x;\n} |\n'n' |\ne \"and\" 'n' \"or\" { y; }\n",
    );
}

#[test]
fn a_deleted_rule_takes_its_action_along_and_leaves_the_comments() {
    let before = "%type <n> e f\n%%\ne: 'a' { $$ = 1; }\n | 'b' { $$ = 2; } /* bee */\n | f\n ;\n\n/* eff */\nf: /* empty */ { $$ = 0; } ;\n";
    check("g.y", before, &[":delete e: 'a'"], &before.replace("'a' { $$ = 1; }\n | ", ""));
    check("g.y", before, &[":delete e: 'b'"], &before.replace("| 'b' { $$ = 2; } ", ""));
    check(
        "g.y",
        before,
        &[":delete e: f", ":delete f"],
        "%type <n> e\n%%\ne: 'a' { $$ = 1; }\n | 'b' { $$ = 2; } /* bee */\n ;\n\n/* eff */\n",
    );
    let mut file = Loaded::new("g.y", before);
    let shown = file.eval(&[":delete e: 'b'", ":patch"]);
    assert!(shown.contains("- | 'b' { $$ = 2; }") && shown.contains("together with its action"), "{shown}");
    // The start symbol stays what it was.
    check("g.y", "%%\ns: t;\nt: s | 'a';\n", &["%start t", ":delete t: s", ":delete s"], "%%\nt: 'a';\n");
}

#[test]
fn levels_are_joined_placed_and_parted() {
    let before = "%left\t\t<op> '+' MINUS 300 /* sums */\n%left\t\t'*'\n%%\ne: e '+' e | e MINUS e | e '*' e | '~' e { x; } | 'n';\n";
    let with = |old: &str, new: &str| before.replacen(old, new, 1);
    check("g.y", before, &["%left '*' '/'"], &with("'*'", "'*' '/'"));
    check("g.y", before, &["%right '*'"], &with("%left\t\t'*'", "%right\t\t'*'"));
    check("g.y", before, &["%left '&' /* looser than '*' */"], &with("*/\n", "*/\n%left\t\t'&'\n"));
    check("g.y", before, &["%nonassoc '<' below '+'"], &format!("%nonassoc '<'\n{before}"));
    check(
        "g.y",
        before,
        &["precedence {left: MINUS}"],
        &with(" MINUS 300", "").replace("'*'\n", "'*'\n%left\t\t<op> MINUS 300\n"),
    );
    check(
        "g.y",
        before,
        &["%precedence NOT", "e: '~' e %prec NOT"],
        &with("'*'\n", "'*'\n%precedence NOT\n").replace("e { x", "e %prec NOT { x"),
    );
    check(
        "g.y",
        "%expect 1 // known\n%%\ne: e '+' e | 'n';\n",
        &[":conflicts", ":fix 1"],
        "%expect 0 // known\n%left '+'\n%%\ne: e '+' e | 'n';\n",
    );
}

#[test]
fn a_rule_keeps_its_actions_unless_their_values_would_shift() {
    let before = "%%\ne: 'a' { open($1); } e[inner] ';' { $$ = $inner; }\n | e op e { $$ = f($1, $3); }\n | '(' e ')' { $$ = $2; }\n | 'n';\nop: '+' | '-';\n";
    let replaced = "delete e: 'a' { } e ';'\ne: 'a' {$@1} ':' e ';'";
    check("g.y", before, &[replaced], &before.replace("e[inner]", "':' e[inner]"));
    let inlined = "e '+' e { $$ = f($1, $3); }\n | e '-' e { $$ = f($1, $3); }";
    check(
        "g.y",
        before,
        &[":rewrite inline op"],
        &before.replace("e op e { $$ = f($1, $3); }", inlined).replace("op: '+' | '-';\n", ""),
    );

    let mut file = Loaded::new("g.y", before);
    file.eval(&["delete e: '(' e ')'\ne: 'f' '(' e ')'"]);
    assert!(file.refusal().contains("`$2` in the action on line 4 is `e`, and would be `'('`"));
    file.eval(&["e: 'f' '(' e ')' { $$ = $3; }"]);
    assert_eq!(
        file.write(),
        before.replace("'(' e ')' { $$ = $2; }", "'f' '(' e ')' { $$ = $3; }").as_bytes()
    );

    let mut file = Loaded::new("g.y", before.replace("$1, $3", "$1, $2, $3"));
    file.eval(&[":rewrite inline op"]);
    assert!(file.refusal().contains("is `op`, and would be `'+'`"));
    file.eval(&[":undo", ":rewrite left-recursion"]);
    assert!(file.refusal().contains("has become `e_rest: op e e_rest`"));
}

#[test]
fn what_the_notation_cannot_say_is_refused() {
    for (input, reason) in [
        ("priority {left: \"+\"}", "no priorities"),
        ("e ::= e \"+\" e {left}", "no such attributes"),
        ("e ::= sum: e \"+\" e", "no labels"),
        ("e ::= \"[\" e* \"]\"", "no list"),
        ("e ::= /[0-9]/", "no pattern"),
        ("e -> E'\nE' -> x", "no name"),
    ] {
        let mut file = Loaded::new("g.y", "%%\ne: e '+' e | 'n';\n");
        file.eval(&[input]);
        assert!(file.refusal().contains(reason), "{input}");
    }
    let mut file = Loaded::new("g.abnf", "e = \"n\"\n");
    file.eval(&["e -> m"]);
    assert!(file.refusal().contains("take a patch"));
}

#[test]
fn what_is_the_lexers_stays_in_the_session() {
    let mut file = Loaded::new("g.y", "%token NUM\n%%\ne: NUM;\n");
    assert!(file.eval(&["NUM = /[0-9]+/", "e: e '+' NUM", ":patch"]).contains("for the lexer to say"));
    assert_eq!(file.write(), b"%token NUM\n%%\ne: NUM\n | e '+' NUM;\n");
    file.eval(&[":assert 1 1 + 23"]);
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let (before, after) = (
        "/* é */\n%%\ne: 'a' /* ü */\n | 'b'\n ;\n",
        "/* é */\n%left 'a'\n%%\ne: 'a' /* ü */\n | 'b'\n | \"ö\" {\n}\n ;\n",
    );
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        // UTF-8 with one stray byte.
        |text| text.split('é').map(str::as_bytes).collect::<Vec<_>>().join(&0xE9),
    ];
    for encode in encodings {
        let mut file = Loaded::new("g.y", encode(before));
        assert_eq!(file.write(), encode(before));
        file.eval(&["%left 'a'", "e: \"ö\" {\n}"]);
        assert_eq!(file.write(), encode(after));
    }
    let mut file = Loaded::new("g.y", encodings[3](before));
    file.eval(&["e: \"λ\""]);
    assert!(file.refusal().contains("which has no `λ`"));
}

#[test]
fn a_file_that_has_changed_is_loaded_again_first() {
    let mut file = Loaded::new("g.y", "%left '+'\n%%\ne: e '+' e | 'n';\n");
    file.eval(&["%left '+' '-'", "e: e '-' e"]);
    fs::write(&file.path, "%left '+'\n%left '*'\n%%\ne: e '+' e | e '*' e | 'n';\n").unwrap();
    assert!(file.refusal().contains("has changed since it was loaded"));
    file.eval(&[":load g.y"]);
    assert_eq!(file.write(), b"%left '+' '-'\n%left '*'\n%%\ne: e '+' e | e '*' e | 'n' | e '-' e;\n");
}

#[test]
fn undo_after_a_write_takes_back_the_last_edit() {
    let before = "%%\ne: 'n'\n | 'm'\n ;\n";
    let mut file = Loaded::new("g.y", before);
    file.eval(&["e -> ( e )"]);
    assert_ne!(file.write(), before.as_bytes());
    file.eval(&[":undo", ":assert 0 ( n )"]);
    assert_eq!(file.write(), before.as_bytes());

    // What the user has written into the file since then stays.
    file.eval(&[":delete e: 'm'"]);
    let edited = [&file.write()[..], b"// mine\n"].concat();
    fs::write(&file.path, edited).unwrap();
    file.eval(&[":load g.y", ":undo"]);
    assert!(String::from_utf8(file.write()).unwrap().contains("// mine"));
}

#[test]
fn undo_after_a_write_brings_a_rule_back_with_its_action() {
    let before = "%%\ne : 'n'  { one(); }\n  | 'm'\t{ two(); } /* m */\n  | 'k'\n  ;\n";
    let mut file = Loaded::new("g.y", before);
    file.eval(&[":delete e: 'm'"]);
    file.write();
    file.eval(&[":delete e: 'n'"]);
    file.write();
    file.eval(&[":undo", ":undo"]);
    assert_eq!(file.write(), before.as_bytes());
}

#[test]
fn an_inlined_rule_hands_its_action_on_or_is_named() {
    let before = "%%\ns: a | 'x' a 'y' | '(' a ')';\na: 'n' { one($1); };\n";
    check("g.y", before, &["delete s: a\ns: 'n'"], &before.replace("s: a", "s: 'n' { one($1); }"));
    let mut file = Loaded::new("g.y", before);
    let shown = file.eval(&["delete s: 'x' a 'y'\ns: 'x' 'n' 'y'", ":patch"]);
    assert!(shown.contains("will not run the action"), "{shown}");
}

#[test]
fn two_rules_cannot_share_a_mid_rule_action() {
    let mut file = Loaded::new("g.y", "%%\ns: 'a' { f(); } 'b';\n");
    file.eval(&["s: 'a' {$@1 of s, line 2} 'c'"]);
    assert!(file.refusal().contains("share a mid-rule action"));
}

#[test]
fn a_typed_rule_may_name_its_result() {
    let typed = "e[sum]: e[left] 'n' { $sum = $left; @[sum] = @1; }";
    check("g.y", "%%\ne: 'n';\n", &[typed], "%%\ne: 'n'\n | e[left] 'n' { $$ = $left; @$ = @1; };\n");
}

#[test]
fn a_level_that_cannot_be_placed_is_an_error() {
    let mut file = Loaded::new("g.y", "%left '+'\n%%\ne: e '+' e | e '=' e | 'n';\n");
    for line in ["%right '=' /* looser than + */", "%left e"] {
        assert!(file.session.eval(line).iter().any(Report::is_failure), "{line}");
    }
    file.eval(&["%right '=' /* lower than '+' */"]);
    assert!(file.write().starts_with(b"%right '='\n%left '+'\n"));
}

#[test]
fn a_comment_after_attributes_stays() {
    for arrow in ["->", "::="] {
        let file = |side: &str| format!("E {arrow} E \"+\" E {{{side}}}  # sums {{all}}\nE {arrow} \"n\"\n");
        check("g.gram", &file("left"), &[&format!("E {arrow} E \"+\" E {{right}}")], &file("right"));
    }
}

#[test]
fn a_notebook_cell_is_patched_as_it_is_now() {
    let mut file = Loaded::new("g.y", "%left '+'\n%%\ne: e '+' e | 'n';\n");
    for text in ["%left '+' '-'\ne: e '-' e", "%left '*'\ne: e '*' e"] {
        file.session.run(Input::text(text).cell("1"), |report| assert!(!report.is_failure()));
    }
    assert_eq!(file.write(), b"%left '+'\n%left '*'\n%%\ne: e '+' e | 'n' | e '*' e;\n");
}

#[test]
fn a_saved_bison_module_stays_one() {
    let mut file = Loaded::new(
        "g.y",
        "%expect 0\n%token END 0\n%left '+'\n%%\ne: e '+' e %dprec 1 | 'a' { } 'n' END;\n",
    );
    file.eval(&[
        "%left '+' '-'",
        "%right '^' /* below '+' */",
        "e: e[l] '^' e { $$ = $l; }",
        ":save saved.gram",
    ]);
    let listing = file.eval(&[":rules"]);
    let mut again = Session::new();
    again.load(file.path.with_file_name("saved.gram")).unwrap();
    assert_eq!(again.eval(":rules").to_string(), listing);
}

#[test]
fn a_gram_file_keeps_its_comments_and_commands() {
    let before = "# Sums.\nmodule Sums\nE ::= add: E \"+\" E   # the usual\n    | Num\nNum = /[0-9]+/  # digits\nT -> a | b |\n:assert 1 1 + 2\n";
    let with = |old: &str, new: &str| before.replacen(old, new, 1);
    check("s.gram", before, &["E ::= E \"+\" E {left}"], &with("\"+\" E", "\"+\" E {left}"));
    check(
        "s.gram",
        before,
        &["E -> ( E )", "T -> c"],
        &with("| Num\n", "| Num\n    | \"(\" E \")\"\n").replace("b |", "b | | c"),
    );
    check("s.gram", before, &[":delete T -> a", ":delete T -> ε"], &with("a | b |", "b"));
    check(
        "s.gram",
        before,
        &["Num = /\\d+/", "Id = /[a-z]+/"],
        &with("/[0-9]+/  # digits\n", "/\\d+/  # digits\nId = /[a-z]+/\n"),
    );
    check(
        "s.gram",
        before,
        &["priority {left: add}", ":delete T"],
        &with("T -> a | b |\n", "priority {left: add}\n"),
    );
    check(
        "s.gram",
        before,
        &[":delete add", "E ::= Num \"+\" Num"],
        &with("E ::= add: E \"+\" E   # the usual\n    | Num", "# the usual\nE ::= Num\n    | Num \"+\" Num"),
    );
    check(
        "s.gram",
        before,
        &["module Names\nE -> x", "module Sums\nimport Names"],
        &with("module Sums\n", "module Names\nE -> x\n\nmodule Sums\nimport Names\n"),
    );
}

#[test]
fn an_antlr_alternative_keeps_its_labels_and_actions_when_it_moves() {
    let before = "grammar G;\ns : a=ID {first();} // one\n  | '(' s ')'\n  | b=ID ID? {second();}\n  ;\nID : [a-z]+ ;\n";
    let mut file = Loaded::new("G.g4", before);
    file.eval(&["s : ID ID? | ID ;"]);
    let after = String::from_utf8(file.write()).unwrap();
    let places =
        ["b=ID ID? {second();}", "a=ID {first();}", "'(' s ')'"].map(|part| after.find(part).unwrap());
    assert!(places.is_sorted() && after.len() == before.len(), "{after}");
}

#[test]
fn each_change_to_a_split_antlr_grammar_goes_to_its_file() {
    let files = [
        ("P.g4", "parser grammar P;\noptions { tokenVocab = L; }\nimport Items;\ns : item* EOF ;\n"),
        ("Items.g4", "parser grammar Items;\nitem : ID | OPEN TEXT CLOSE ;\n"),
        (
            "L.g4",
            "lexer grammar L;\nID : [a-z]+ ;\nOPEN : '<' -> pushMode(TAG) ;\n\nmode TAG;\nTEXT : ~'>'+ ;\nCLOSE : '>' -> popMode ;\n",
        ),
    ];
    let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
    let path = folder.path().join("P.g4");
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    session.load(&path).unwrap();
    let mut file = Loaded { session, path, _folder: folder };
    file.eval(&["IF : 'if' ;", "item : IF item ;", "TEXT : ~[<>]+ ;", "s : ID '<' EOF ;"]);
    file.write();
    let now = files.map(|(name, _)| fs::read_to_string(file.path.with_file_name(name)).unwrap());
    assert_eq!(now[0], files[0].1.replace("EOF ;", "EOF | ID '<' EOF ;"));
    assert_eq!(now[1], files[1].1.replace("CLOSE ;", "CLOSE | IF item ;"));
    assert_eq!(now[2], files[2].1.replace("ID :", "IF : 'if' ;\nID :").replace("~'>'", "~[<>]"));
}

#[test]
fn new_antlr_text_takes_the_columns_and_line_breaks_of_its_neighbours() {
    let before = "grammar G;\ne\n  : e '+' e   # Sum\n  | INT       # Int\n  ;\nINT    : [0-9]+;\n\nWS\n  : ' ' -> skip\n  ;\n";
    let with = |old: &str, new: &str| before.replacen(old, new, 1);
    check("G.g4", before, &["e : '-' e # Minus ;"], &with("Int\n", "Int\n  | '-' e     # Minus\n"));
    check("G.g4", before, &["INT : [1-9]+ ;"], &with("[0-9]", "[1-9]"));
    check("G.g4", before, &["ZERO : '0' ;"], &with("INT    :", "ZERO   : '0';\nINT    :"));
    check("G.g4", before, &["ID : [a-z]+ ;"], &format!("{before}\nID\n  : [a-z]+\n  ;\n"));
}

#[test]
fn an_antlr_alternative_with_a_wildcard_keeps_its_place_when_a_token_is_added() {
    let before = "grammar G;\ns : ~'a' 'b' | 'a' ;\n";
    check("G.g4", before, &["s : 'c' ;"], "grammar G;\ns : ~'a' 'b' | 'a' | 'c' ;\n");
}
