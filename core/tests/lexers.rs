//! Flex files as projects write them: which tokens each gives, and whether that is a guess.

use std::fs;

use gramlab_core::{Report, Session};

/// It takes any tokens, so that the lexer alone decides.
const GRAMMAR: &str = "%token ID TYPE IF ELSE NUM 300 INDENT DEDENT BEGIN_ END_OF_FILE\n%%\n\
    s: %empty | s t ;\nt: ID | TYPE | IF | ELSE | NUM | INDENT | DEDENT | BEGIN_ | END_OF_FILE | '(' | ')' | 'X' ;\n";

struct Project {
    session: Session,
    folder: tempfile::TempDir,
    /// What the load has said.
    loading: String,
}

impl Project {
    fn with(files: &[(&str, &str)]) -> Self {
        let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
        for (name, text) in [("g.y", GRAMMAR)].iter().chain(files) {
            fs::write(folder.path().join(name), text).unwrap();
        }
        session.set_folder(folder.path());
        let mut project = Self { session, folder, loading: String::new() };
        project.loading = project.eval(":load --lexer g.l g.y");
        project
    }

    fn new(lexer: &str) -> Self {
        Self::with(&[("g.l", lexer)])
    }

    /// The reports on one line.
    #[track_caller]
    fn eval(&mut self, input: &str) -> String {
        let reports = self.session.eval(input);
        assert!(!reports.iter().any(Report::is_failure), "{reports}");
        reports.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Their names, which must rest on no guess.
    #[track_caller]
    fn tokens(&mut self, text: &str) -> String {
        fs::write(self.folder.path().join("text"), text).unwrap();
        let reports = self.session.eval(":tokens --file text");
        let Report::Tokens(report) = &reports[0] else { panic!("{reports}") };
        assert!(!reports.to_string().contains("guess"), "{reports}");
        report.tokens.iter().map(|own| own.symbol.as_deref().unwrap_or("?")).collect::<Vec<_>>().join(" ")
    }

    /// The number of trees, with `?` if that is a guess.
    fn trees(&mut self, text: &str) -> String {
        let parse = self.session.parse(text).unwrap();
        format!("{}{}", parse.trees, if parse.guessed { "?" } else { "" })
    }

    fn lexer(&self) -> String {
        fs::read_to_string(self.folder.path().join("g.l")).unwrap()
    }
}

#[test]
fn keywords_come_from_a_sorted_table_or_a_map_or_gperf() {
    let sorted = "%{\nstruct word { char *name; int token; } words[] = {\"else\", ELSE, \"if\", IF};\n\
        int order(const void *key, const void *own) { return strcasecmp(key, ((struct word *) own)->name); }\n%}\n";
    let search = "{ struct word *own = bsearch(yytext, words, 2, sizeof *words, order); return own ? own->token : ID; }";
    let map = "%{\nstatic const std::map<std::string, int> words = {{\"if\", IF}, {\"else\", ELSE}};\n%}\n";
    let find = "{ auto own = words.find(yytext); if (own != words.end()) return own->second; return ID; }";
    let gperf = "%define lookup-function-name word\nstruct entry { const char *name; int token; };\n%%\nif, IF\nelse, ELSE\n";
    let hash = "{ const struct entry *own = word(yytext, yyleng); return own ? own->token : ID; }";
    for (head, action, last) in [(sorted, search, "IF"), (map, find, "ID"), ("", hash, "ID")] {
        let lexer = format!("{head}%%\n[a-zA-Z]+ {action}\n\" \" ;\n");
        let mut project = Project::with(&[("g.l", &lexer), ("words.gperf", gperf)]);
        assert_eq!(project.tokens("if iffy else If"), format!("IF ID ELSE {last}"), "{lexer}");
    }
}

#[test]
fn a_lexer_of_cpp_makes_its_tokens() {
    let lexer = "%%\n\"if\" return yy::parser::make_IF(loc);\n[0-9]+ return number(yytext, loc);\n\
        \"(\" return yy::parser::symbol_type('(', loc);\n<<EOF>> return yy::parser::make_YYEOF(loc);\n%%\n\
        yy::parser::symbol_type number(const std::string &text, const location &loc) {\n\
        if (text.size() > 3) throw yy::parser::syntax_error(loc, \"too long\");\n\
        return yy::parser::make_NUM(std::stoi(text), loc); }\n";
    let mut project = Project::new(lexer);
    assert_eq!(project.tokens("if(123"), "IF ( NUM");
    assert_eq!(project.trees("1234"), "0");
}

#[test]
fn a_stack_of_indentations_gives_several_tokens_at_one_place() {
    let lexer = "%{\nint levels[50], top, pending;\n%}\n%%\n  if (pending) { pending--; return DEDENT; }\n\
        \\n\" \"* { if (yyleng - 1 > levels[top]) { levels[++top] = yyleng - 1; return INDENT; }\n\
        while (yyleng - 1 < levels[top]) top--, pending++;\n if (pending) { pending--; return DEDENT; } }\n[a-z]+ return ID;\n";
    assert_eq!(Project::new(lexer).tokens("a\n b\n  c\nd"), "ID INDENT ID INDENT ID DEDENT DEDENT ID");
}

#[test]
fn numbers_and_changed_characters_are_tokens() {
    let mut project =
        Project::new("%%\n[0-9] return 300;\n[a-z] return toupper(yytext[0]);\n\"begin\" return BEGIN_;\n");
    assert_eq!(project.tokens("1xbegin"), "NUM X BEGIN_");
}

#[test]
fn a_position_in_a_string_has_no_sign() {
    let lexer = "%%\n[a-z]+ { std::string word(yytext); auto at = word.find('x');\n\
        return at < 2 ? IF : std::min(at, word.size()) == word.size() ? ID : ELSE; }\n\" \" ;\n";
    assert_eq!(Project::new(lexer).tokens("ax abx abc"), "IF ELSE ID");
}

#[test]
fn what_the_compiler_chooses_is_a_guess() {
    let head = "%{\nunion both { int whole; char bytes[4]; };\n\
        struct own { union both named; union { int whole; char first; }; int few : 2; } own;\n%}\n%%\n";
    let rules = "a { own.named.whole = 1; return own.named.bytes[0] ? IF : ID; }\n\
        b { own.whole = 1; return own.first ? IF : ID; }\n\
        c+ { own.few = yyleng; return own.few > 0 ? IF : ID; }\n";
    let mut project = Project::new(&format!("{head}{rules}"));
    for input in [":save g.gram", ":load g.gram"] {
        project.eval(input);
        assert_eq!(["a", "b", "c", "ccc"].map(|text| project.trees(text)), ["2?", "2?", "1", "2?"]);
        project.session = Session::new();
        project.session.set_folder(project.folder.path());
    }
}

#[test]
fn patterns_are_on_bytes() {
    let mut project = Project::new(
        "%%\n[\\xC2-\\xDF][\\x80-\\xBF] return ID;\n... return NUM;\n[[:Upper:]] return TYPE;\n",
    );
    assert_eq!([project.tokens("é"), project.tokens("€"), project.tokens("A")], ["ID", "NUM", "TYPE"]);
}

#[test]
fn the_end_of_the_last_buffer_is_the_end_of_the_text() {
    let lexer = "%%\na return ID;\n\"#\" yypush_buffer_state(yy_create_buffer(fopen(yytext, \"r\"), 99));\n\
        <<EOF>> { yypop_buffer_state(); if (!YY_CURRENT_BUFFER) yyterminate(); return END_OF_FILE; }\n";
    let mut project = Project::new(lexer);
    assert_eq!(project.tokens("a"), "ID");
    assert_eq!(project.trees("a#a"), "1?");
}

#[test]
fn a_variable_that_other_code_writes_is_unknown() {
    let lexer = "%{\n#include \"g.h\"\nint strict;\n%}\n%%\na return strict ? IF : ID;\n\"!\" strict = 1;\n";
    let header = ("g.h", "extern int strict;\n");
    assert_eq!(Project::with(&[("g.l", lexer), header]).tokens("a!a"), "ID IF");
    assert_eq!(
        Project::with(&[("g.l", lexer), header, ("main.c", "void reset() {\nstrict = 0;\n}")]).trees("a"),
        "1"
    );

    let mut set =
        Project::with(&[("g.l", lexer), header, ("main.c", "int main(int count) {\nstrict = count > 1;\n}")]);
    assert_eq!([set.trees("a"), set.trees("!a")], ["2?", "1"]);
    let grammar = "%token ID IF\n%%\ns: t | s t { strict = 0; } ;\nt: ID | IF ;\n";
    assert_eq!(Project::with(&[("g.l", lexer), ("g.y", grammar)]).trees("!a"), "2?");
}

#[test]
fn a_function_from_elsewhere_may_have_filled_the_value() {
    let lexer =
        "%%\n\"<\" yylval.text = NULL;\n[a-z] append(yytext);\n\">\" return yylval.text ? ID : TYPE;\n";
    assert_eq!(Project::new(lexer).trees("<a>"), "2?");
}

#[test]
fn a_guess_is_warned_of_once_and_multiplies_no_tree() {
    let lexer =
        "%%\n[a-z] { if (one(yytext)) count++; if (other(yytext)) return TYPE; return count ? ID : ID; }\n";
    let mut project = Project::new(lexer);
    assert_eq!(project.loading.matches("cannot be known").count(), 1, "{}", project.loading);
    assert_eq!(project.trees("abc"), "8?");
    assert_eq!(project.session.parse("abc").unwrap().warnings.len(), 1);
}

#[test]
fn code_that_never_ends_or_nests_deeply_meets_a_limit() {
    let deep = format!("return {}ID{};", "(".repeat(5_000), ")".repeat(5_000));
    for action in ["{ int n = 1; while (n) n |= 1; return n ? ID : TYPE; }", "return again(1);", &deep] {
        let mut project = Project::new(&format!(
            "%%\na {action}\nb return ID;\n%%\nint again(int n) {{ return again(n + 1); }}\n"
        ));
        assert!(project.trees("a").ends_with('?'), "{action:.60}");
        assert_eq!(project.trees("b"), "1");
    }
    assert_eq!(Project::new("%%\na yyless(0);\n").trees("a"), "0");
}

#[test]
fn ambiguity_does_not_depend_on_what_the_lexer_returns() {
    let grammar = "%token ID PLUS\n%%\ne: e PLUS e | ID ;\n";
    let mut project = Project::with(&[("g.l", "%%\n[a-z] return ID;\n. return 0x7F;\n"), ("g.y", grammar)]);
    assert!(project.eval(":ambiguity").starts_with("ambiguous"));
    assert!(project.eval(":fix 1").contains("PLUS"));
    let parse = project.session.parse("a+b").unwrap();
    assert_eq!(parse.warnings[0].message, "the lexer never returns PLUS, so it matches no text");
}

#[test]
fn a_typed_rule_stays_first_when_the_files_are_loaded_again_or_saved() {
    let mut project = Project::new("%%\n[a-z]+ return is_type(yytext) ? TYPE : ID;\n");
    project.eval("scan \"if\" -> IF");
    fs::write(project.folder.path().join("g.l"), project.lexer() + "[0-9]+ return NUM;\n").unwrap();
    project.eval(":load --lexer g.l g.y");
    assert_eq!(project.tokens("if1"), "IF NUM");

    project.eval(":save g.gram");
    fs::remove_file(project.folder.path().join("g.l")).unwrap();
    project.session = Session::new();
    project.session.set_folder(project.folder.path());
    project.eval(":load g.gram");
    assert_eq!([project.tokens("if1"), project.trees("iffy")], ["IF NUM", "2?"]);
}

#[test]
fn a_patch_adds_and_deletes_rules_of_the_lexer_and_an_undo_takes_it_back() {
    let lexer =
        "%%\r\nelse\t{ count++; return ELSE; }\r\n[a-z]+\treturn ID;\r\n[0-9]\treturn NUM; /* one */\r\n";
    let mut project = Project::new(lexer);
    project.eval("scan /<[^>]*>/ -> TYPE\ndelete scan \"else\" -> ELSE");
    project.eval(":patch --write");
    assert_eq!(
        project.lexer(),
        lexer.replace("else\t{ count++; return ELSE; }", "\"<\"[^>]*\">\"\treturn TYPE;")
    );
    assert_eq!(project.tokens("<é>else"), "TYPE ID");
    project.eval(":undo");
    project.eval(":patch --write");
    assert_eq!(project.tokens("else"), "ELSE");
    assert_eq!(project.lexer(), lexer);
}

#[test]
fn a_text_that_is_put_back_and_not_known_is_taken_to_be_empty() {
    let lexer = "%%\n\"$\" { char *text = expand(); int at = strlen(text); while (at) unput(text[--at]); }\na return ID;\n";
    assert_eq!(Project::new(lexer).trees("a$$$a"), "1?");
}

#[test]
fn a_lexer_may_call_itself_and_have_code_after_each_action() {
    let lexer = "%{\nint skips;\n#define YY_BREAK skips++; break;\n%}\n%%\n\" \" ;\n\"#\" return yylex();\n\
        a return skips ? IF : ID;\n\"?\" return yylex() == ID ? TYPE : NUM;\n";
    let mut project = Project::new(lexer);
    assert_eq!(project.tokens("a#a a"), "ID ID IF");
    assert_eq!(project.trees("?"), "2?");
}

#[test]
fn a_function_between_the_rules_and_the_parser_makes_every_result_a_guess() {
    let lexer = "%{\n#define YY_DECL int yylex1(void)\n%}\n%%\na return ID;\nb return IF;\n%%\n\
        int yylex(void) { int token = yylex1(); return token == IF ? ID : token; }\n";
    let mut project = Project::with(&[("g.l", lexer), ("g.y", "%token ID IF\n%%\ns: ID ;\n")]);
    project.eval(":save g.gram");
    project.eval(":load g.gram");
    assert_eq!(project.trees("a"), "1?");
    assert!(project.session.parse("b").unwrap().warnings[0].message.contains("through `yylex`"));
}

#[test]
fn the_hint_for_a_character_that_is_never_returned_mends_the_lexer() {
    let grammar = "%token NUM OTHER\n%%\ne: OTHER | NUM | '~' e ;\n";
    let mut project =
        Project::with(&[("g.l", "%option nodefault\n%%\n[0-9] return NUM;\n"), ("g.y", grammar)]);
    let hint = project.session.parse("~1").unwrap().errors[0].help.clone().unwrap();
    project.eval(hint.split('`').nth(1).unwrap());
    assert_eq!(project.trees("~1"), "1");
    project.eval(":patch --write");
    assert!(project.lexer().contains("return '~';"), "{}", project.lexer());
    assert_eq!(project.trees("~1"), "1");
    assert_eq!(fs::read_to_string(project.folder.path().join("g.y")).unwrap(), grammar);
}
