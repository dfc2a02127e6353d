//! `:help` and `:quit`, and the topics that are about the notation and no command.

use super::{Argument, Command, Effect, GROUPS, Outcome, answer, commands};
use crate::grammar::join;
use crate::notation::native::HABITS;
use crate::report::{Help, HelpEntry};
use crate::session::loading::BUILT_IN;
use crate::source::{Error, Result, did_you_mean};

pub const HELP: Command = Command {
    name: "help",
    operands: "[COMMAND | TOPIC]",
    argument: Argument::Topic,
    options: &[],
    summary: "explain a command or a topic",
    details: &[],
    example: &[":help priorities"],
    run: |_, call| {
        answer(
            call.name()
                .map_or_else(|| Ok(overview()), help_on)
                .map_err(|error| error.at(call.text.clone()))?,
        )
    },
};

pub const QUIT: Command = Command {
    name: "quit",
    operands: "",
    argument: Argument::None,
    options: &[],
    summary: "leave; so does Ctrl-D",
    details: &[],
    example: &[],
    run: |_, _| Ok(Outcome::Effect(Effect::Quit)),
};

struct Topic {
    /// The first is the one that is listed.
    names: &'static [&'static str],
    title: &'static str,
    paragraphs: &'static [&'static str],
    forms: &'static [(&'static str, &'static str)],
    example: &'static [&'static str],
}

const TOPICS: &[Topic] = &[
    Topic {
        names: &["notation", "rule", "syntax", "ebnf"],
        title: "Rules",
        paragraphs: &[
            "In a `->` rule, spaces part the symbols, and one with no rule or token stands for its own text. In a `::=` \
             rule, literals are quoted. A line that starts with `|` continues the last rule, and `#` starts a comment.",
            "A rule is its head and body. Declaring it again replaces its attributes.",
        ],
        forms: &[
            ("E -> E + T | T", "two rules, as textbooks write them"),
            ("A -> ε | \"|\" A", "an empty rule; quotes protect `|`, `#` and spaces"),
            ("E ::= add: E \"+\" E {left}", "a label and an attribute"),
            ("L ::= X* Y+ Z? (X | Y)", "repetition, option and group"),
            ("C ::= X{2} Y{2,3} Z{2,}", "so many times"),
            ("A ::= {X \",\"}*", "a list with separators; also with `+`"),
            ("A ::= /[0-9]+/ | \"nil\"i", "a pattern in place; a literal in any letter case"),
            ("E ::= \"(\" E \")\" {bracket}", "a rule that `--format ast` leaves out"),
            ("delete E -> E + E", "like `:delete`, inside an edit; what follows takes its place"),
        ],
        example: &["List ::= \"[\" {Item \",\"}* \"]\"", "Item ::= /[a-z]+/ | List", ":parse [a, [b, c]]"],
    },
    Topic {
        names: &["habits", "habit", "doubts"],
        title: "Habits",
        paragraphs: &[
            "A line such as `S -> aSb` is valid, with the one terminal `aSb`. Where gramlab doubts that a line is meant so, it \
             warns, and `:fix 1` reads it again and declares the habit. A habit holds for the module's later lines, and is saved with it.",
            "Declare one in advance to get no warning; `:delete notation letters` ends it. Quotes keep a word whole.",
        ],
        forms: &HABITS,
        example: &["S -> aSb | ε", ":fix 1", ":parse aabb"],
    },
    Topic {
        names: &["books", "bnf", "abnf", "w3c", "iso", "wirth", "pest", "rfc"],
        title: "Grammars from books and standards",
        paragraphs: &[
            "Type or paste a grammar as it is printed, or `:load` a file of any name. What is no valid line of gramlab's own is \
             read in the notation in which it is valid. The report names that, and what it assumed about white space and tokens.",
            "A whole RFC loads, with its prose and page breaks. Where two dialects fit, say which with \
             `notation abnf`, with a first line `%%abnf`, or with `:load --notation`.",
        ],
        forms: &[
            ("<sum> ::= <sum> + <term>", "BNF, with or without quotes"),
            ("sum = term, { \"+\", term } ;", "ISO's EBNF, with `3 * x` and `x - y`"),
            ("Sum = Term { \"+\" Term } .", "Wirth's, with `\"0\" … \"9\"`"),
            ("[2] Name ::= [a-z] [a-z#x2D]*", "the W3C's"),
            ("stamp = 2*4DIGIT [ zone ]", "ABNF, with its core rules"),
            ("sum : sum '+' term ;", "Yacc's rules alone"),
            ("sum = { term ~ (\"+\" ~ term)* }", "pest; ordered choice is read as plain choice"),
            ("1. S -> S + T", "numbered rules"),
        ],
        example: &["<sum> ::= <sum> + <term> | <term>\n<term> ::= 1 | 2", ":parse 1 + 2"],
    },
    Topic {
        names: &["scanning", "token", "layout", "scanner", "reject"],
        title: "Tokens and layout",
        paragraphs: &[
            "The scanner takes the longest match among the module's tokens. On a tie a literal wins, then the earlier \
             token. White space between tokens is skipped. Patterns follow Rust's regex crate, without anchors.",
            "`:tokens` shows how a text is cut, and `:lexconflicts` which tokens compete.",
        ],
        forms: &[
            ("Id = /[a-z]\\w*/", "a token"),
            ("Not = \"!\" | \"not\"i", "a token with several spellings"),
            ("layout = /#[^\\n]*/", "more to skip between tokens"),
            ("layout = /(?s)\\(\\*.*?\\*\\)/", "with `*?`, a pattern ends as soon as it can"),
            ("layout ::= \"(*\" Inside* \"*)\"", "layout that needs rules; nothing is skipped inside it"),
            ("layout none", "white space is not skipped"),
            (
                "scanner contextual",
                "the longest match among the tokens that can come next; ties are all tried",
            ),
            ("scanner none", "every match of every length"),
            ("Id ::= \"if\" {reject}", "`Id` never matches this text"),
            ("Id -/- /\\w/", "`Id` is never followed by this"),
        ],
        example: &["S ::= \"let\" Id", "Id = /[a-z]+/", ":parse let letter"],
    },
    Topic {
        names: &["imports", "module", "import", "start"],
        title: "Modules and imports",
        paragraphs: &[
            "A module sees its own declarations and those of its imports, and parses as if nothing else existed. All \
             modules share one table, so parsing in another module builds nothing.",
        ],
        forms: &[
            ("module Sums", "open or create a module; a session starts in `Main`"),
            ("import Numbers Names", "see all that those modules see"),
            ("start Exp", "by default the head of the first rule, or else an import's start"),
        ],
        example: &["module A", "S -> a", "module B", "import A", "S -> b", ":parse --in A b"],
    },
    Topic {
        names: &["priorities", "priority", "left", "right", "non-assoc", "prefer", "avoid"],
        title: "Priorities",
        paragraphs: &[
            "A priority names a rule by its label, by its literals if no other rule has the same, or whole in `[ ]`. It \
             acts on operands: a first or last symbol that is the rule's own head. `>` is transitive.",
            "It removes a tree only where operators compete, so `a * -b` and `a[b + c]` keep theirs.",
        ],
        forms: &[
            ("E -> E + E {left}", "not its own right operand; also `{right}` and `{non-assoc}`"),
            ("priority \"*\" > \"+\"", "`*` binds tighter"),
            ("priority neg > [E -> E - E]", "rules by label, and whole"),
            ("priority {left: \"+\", \"-\"}", "a group, with one associativity among all its members"),
            ("S -> if c S {prefer}", "wins where one node has several alternatives; `{avoid}` loses"),
        ],
        example: &["E -> E + E | E * E | n", "priority {left: \"*\"} > {left: \"+\"}", ":parse n + n * n"],
    },
    Topic {
        names: &["bison", "yacc", "precedence"],
        title: "Bison and Yacc grammars",
        paragraphs: &[
            "`:load FILE.y` makes a module with the file's name, which takes Bison's own rules and directives at the prompt. \
             `--lexer FILE.l` adds a Flex file; without one, a token is written as its name or its string alias. `notation bison` makes any module such a one.",
            "Precedences keep Bison's meaning, and the conflicts that they leave are parsed both ways. `:parse --resolve` gives what Bison's \
             parser does instead. `:conflicts` offers fixes that Bison takes, `:patch --write` puts your changes into the file, and `gramlab check FILE.y` is for CI.",
        ],
        forms: &[
            ("exp: exp '*' exp { $$ = $1 * $3; }", "a rule; its action is kept for `:patch`, and never run"),
            ("%token <n> POW \"**\"", "a token with a type and an alias"),
            ("%left '*' '/'", "a new level, which binds tighter than all others"),
            ("%left '+' '-'", "if `'+'` has a level, `'-'` joins that"),
            (
                "%right POW /* tighter than '*' */",
                "a new level next to another; also `looser than`, `above` and `below`",
            ),
            ("exp: '-' exp %prec NEG", "the same rule again, with another precedence"),
            (":delete exp: exp '*' exp", "also `:delete %left '-'`, `%token POW` and `%expect`"),
            (
                "precedence {left: \"+\"} above \"<\"",
                "a level in gramlab's own notation, where `{prec: NEG}` is `%prec`",
            ),
        ],
        example: &[],
    },
    Topic {
        names: &["affixes", "eag", "affix", "predicate"],
        title: "Extended affix grammars",
        paragraphs: &[
            "`:load FILE.eag` or a `%%eag` cell makes a module of hyper rules and affix rules. A rule on one line can also be typed or deleted as any other. \
An affix has one value throughout its rule: a string, a number or a tuple. Nothing is skipped between terminals.",
            "A nonterminal that reads only white space, or is called `layout`, is layout, and one with a set in a rule is a word. Templates, the focus and errors go by those.",
            "A nonterminal that reads no text is a predicate. It waits until its positions with `>` are known. \
The predicates `equal`, `not equal`, `smaller`, `column`, `look up` and `absent` are built in, and so are the values `nil` and `empty`. The values of the start symbol are the result of a parse.",
        ],
        forms: &[
            ("as (1 + n): \"a\", as (n).", "a hyper rule; `+` adds or joins, and splits"),
            ("name (n): {abc}+! (n).", "a set of characters and its text; `!` takes the longest"),
            ("level :: 1; 2.", "an affix rule: `level` has only these values"),
            ("first (>x * rest, x): .", "a predicate that takes a tuple apart"),
        ],
        example: &[
            ":load --example typed",
            ":parse var n: int; n := n + 1;",
            ":parse var n: int; n := n < 1;",
        ],
    },
    Topic {
        names: &["transforms", "adds", "removes"],
        title: "Rules that change the grammar",
        paragraphs: &[
            "A reduction by such a rule adds or removes rules for the rest of that parse. `$2` is the text of its second symbol as a literal, \
and `@2` as a name. The grammar must be LR(1) at all times, and a change may not take away what the parse is using. \
The token after a change must be one that could come without it, or a literal that it brings.",
        ],
        forms: &[
            ("D ::= \"op\" Op {adds: E ::= E $2 A}", "a new operator"),
            ("D ::= \"no\" Op {removes: E ::= E $2 A}", "and its end; a rule can have several changes"),
            ("D ::= \"sort\" Id {adds: $2 ::= A}", "as a head, `$2` is a name"),
            ("D ::= \"<\" Text \">\" {adds: $2}", "alone, it is whole rules"),
        ],
        example: &[":load --example typedef", ":parse --format ast a * b; typedef int a; a * b;"],
    },
    Topic {
        names: &["antlr", "g4"],
        title: "ANTLR 4 grammars",
        paragraphs: &[
            "`:load FILE.g4` makes a module with the grammar's name, which takes ANTLR's own rules at the prompt. Imports and the lexer that \
             `tokenVocab` names are found beside the file. `:patch --write` puts your changes into the files, and `gramlab check FILE.g4` is for CI.",
            "Where ANTLR takes the first alternative that fits, gramlab finds all the trees and marks ANTLR's. `:conflicts`, `:ambiguity` and `:corpus` \
             look for such texts. `:parse --resolve` gives ANTLR's tree alone, and `--format sexp` prints it as ANTLR does.",
            "No code is run. A predicate may hold or not, and a result that rests on one says `by a guess`. In a set, `\\p{…}` takes Unicode's general \
             categories, scripts, binary properties and blocks such as `InGreek`, and the names for POSIX's classes and for emoji.",
        ],
        forms: &[
            ("stat : 'exit' ';' ;", "an alternative, after those that the rule has"),
            (
                "e : e '^' e | e '*' e ;",
                "alternatives that are typed together take that order, so `^` now binds tighter than `*`",
            ),
            ("ID : [a-z_]+ ;", "a lexer rule or `fragment`, in place of the one with its name"),
            (":delete stat : 'exit' ';' ;", "an alternative goes; `:delete ID` deletes a lexer rule"),
        ],
        example: &[
            "%%antlr\ngrammar Calls;\ns : ID '(' ID ')' | e ;\ne : e '(' e ')' | ID ;\nID : [a-z]+ ;",
            ":parse f(x)",
            ":parse --resolve --format sexp f(x)",
        ],
    },
    Topic {
        names: &["tree-sitter", "treesitter", "grammar.js"],
        title: "tree-sitter grammars",
        paragraphs: &[
            "`:load` takes a grammar's folder, its `grammar.json`, or its `grammar.js`. That is a program, and loading it runs it in Node. \
             `:watch grammar.js` makes each save one edit, which reports its conflicts and the corpus tests that have changed.",
            "`:conflicts` lists all that `tree-sitter generate` would refuse, each with an example and fixes. `gramlab check FOLDER` also runs the \
             corpus tests, and names the conflicts and precedences that are not needed and the rules that cost the most states.",
            "`:parse` gives the trees that the declared conflicts leave, and marks tree-sitter's. `--resolve --format sexp` prints that one as a test has it. \
             There is no recovery from errors, and no external scanner is run.",
        ],
        forms: &[
            (
                "sum: $ => prec.left(seq($.e, '+', $.e))",
                "a rule, in place of the one with its name; it has no constants or helpers",
            ),
            ("conflicts: $ => [[$.a, $.b]]", "more entries, as for `precedences`, `inline` and `supertypes`"),
            ("extras: $ => [/\\s/, $.comment]", "the whole list, as for `externals`"),
            (
                "float = /[0-9]+\\.[0-9]+/",
                "a pattern in place of the external scanner, for the token `float`",
            ),
            (":delete conflicts: $ => [[$.a, $.b]]", "an entry goes; `:delete sum` deletes a rule"),
        ],
        example: &[
            "%%tree-sitter Sums\nsum: $ => choice($.number, seq($.sum, '+', $.sum)),\nnumber: $ => /\\d+/,",
            ":conflicts",
            ":fix 1",
            ":parse --resolve --format sexp 1 + 2 + 3",
        ],
    },
    Topic {
        names: &["sdf", "sdf1", "sdf2", "tbl", "testsuite", "asfix"],
        title: "SDF, SGLR tables and test suites",
        paragraphs: &[
            "`:load` takes an `.sdf` module with its imports, or a `.def` file. With a `module` line it is scannerless SDF2. Without one it is \
             the first SDF, which has a scanner, and in which `<Sort>` is a hole.",
            "In such a module a line is SDF, and by default a context-free function. `:delete` takes the same lines. \
             A priority bans a function as the direct child of another.",
        ],
        forms: &[
            ("notation sdf2", "make the current module take SDF2; also `sdf1`"),
            ("Exp \"+\" Exp -> Exp {left}", "a context-free function"),
            ("lexical syntax [a-z]+ -> Id", "any other entry, after its heading"),
            (":parse --format ast TEXT", "a term built from `cons` names; also `asfix2` and `asfix2me`"),
            (":load FILE.tbl", "a textual SGLR table, as a module that cannot be changed"),
            (":load FILE.testsuite", "run a parse-unit suite in the current module"),
        ],
        example: &[
            "notation sdf2",
            "lexical syntax [a-z] -> Exp",
            "Exp \"+\" Exp -> Exp {left, cons(\"Add\")}",
            ":parse --format ast a+b+c",
        ],
    },
    Topic {
        names: &["lexers", "scan", "modes"],
        title: "Lexer rules",
        paragraphs: &[
            "Flex and ANTLR lexers become `scan` rules, which you can type too. The longest match wins, and then the earlier rule.",
        ],
        forms: &[
            ("scan /[0-9]+/ -> Number", "a token; several rules may give the same one"),
            ("scan \"<\" -> Open, push Tag", "a change of mode; also `begin MODE` and `pop`"),
            (
                "scan <Tag, INITIAL> /\\s+/ -> skip",
                "the modes that it applies in; `<*>` is all, and the default is `INITIAL`",
            ),
            ("scan \"'\" -> more", "the beginning of the next token; `error` is no token at all"),
            ("scan ^ \"#\" before /[a-z]/ -> Hash", "only at the start of a line, and only before some text"),
            (
                "scan /[a-z]+/ -> Name | Type by \"CODE\"",
                "C code decides among these tokens, as the action of a Flex rule does; see `:help flex`",
            ),
            (
                "scan start -> skip by \"CODE\"",
                "code for the start of the text; `entry` is before each token",
            ),
            ("scan with \"int depth = 0;\"", "a variable, table or function for such code"),
            ("scan /./ -> skip, warn", "a match is reported in a warning"),
            (
                "scan options modes <A> default <A> caseless",
                "modes in the order of their numbers; those of new literals and of rules that name none; and the letter case of new literals",
            ),
            (
                r"scan nested /\(([^()]|(?&0))*\)/ -> Group",
                "`(?&N)` calls the rule's pattern N, to any depth",
            ),
            (
                "scan \"enum\" -> Enum if \"TEXT\"",
                "under a condition that cannot be known, so both ways are tried",
            ),
            ("Name = none", "a token that no text matches"),
            ("End ::= ε {at-end}", "a rule that applies only at the end of the text"),
        ],
        example: &[],
    },
    Topic {
        names: &["flex", "lex", "actions", "guess", "trace"],
        title: "Flex lexers",
        paragraphs: &[
            "The actions of a Flex file are evaluated, with their helpers, tables and variables, also those in headers and gperf files beside it. No code is compiled or run.",
            "Where an action depends on what cannot be known, such as a symbol table, it goes every way and the parser decides. A warning names the line, and a result that rests on this says `by a guess`. A check, which only reports an error under such a condition, is taken to pass.",
        ],
        forms: &[
            (
                ":load --lexer scan.l parse.y",
                "read a grammar with its lexer; `--path DIR` is another folder with headers",
            ),
            (":tokens TEXT", "see how the lexer cuts a text"),
            (
                "scan \"size_t\" -> TYPE_NAME",
                "mend the lexer: a rule typed here comes before those of the file",
            ),
            (
                "scan with \"int is_type(char *s) { return 0; }\"",
                "say what a function or a variable of the project is",
            ),
            (":patch --write", "put new tokens and `scan` rules into the Flex file"),
            (":parse --trace FILE", "take the tokens from the debug trace of the real parser, with no lexer"),
            (":parse --tokens NAME = NUMBER", "give the tokens by their names"),
            (":set action-limit N", "how many steps an action may take"),
        ],
        example: &[],
    },
    Topic {
        names: &["limits", "limit", "resume", "journal"],
        title: "Limits and your work",
        paragraphs: &[
            "What would take too long or too much memory stops at a limit, with a message that names it. Ctrl-C stops any computation, and leaves the session as it was.",
            "The REPL writes each edit to a journal before it answers, so the modules and examples outlast a kill. Undo steps and the open document do not.",
        ],
        forms: &[
            (":set", "list the limits, and with a name and a value change one"),
            (":save FILE", "write all modules and examples"),
            ("gramlab --resume", "go on with the last session that has ended, and name those before it"),
            ("gramlab --resume FILE.journal", "go on with one of those"),
        ],
        example: &[":set state-limit 200000"],
    },
    Topic {
        names: &["editors", "editor", "lsp"],
        title: "In your editor",
        paragraphs: &[
            "gramlab has two language servers, on standard input and output. The manual's page `editors.md` sets them up in Neovim, Helix and VS Code.",
        ],
        forms: &[
            ("gramlab lsp", "for grammar files: conflicts, quick fixes, rename, FIRST and FOLLOW"),
            ("gramlab lsp --grammar FILE", "for its texts: errors, completion, colours, formatting"),
        ],
        example: &[],
    },
    Topic {
        names: &["notebooks", "notebook", "cells", "pictures", "attach"],
        title: "Notebooks and pictures",
        paragraphs: &[
            "`gramlab kernel install` makes gramlab a Jupyter kernel, and `gramlab attach` opens a REPL on its session. \
             An edited cell replaces what it declared, an unchanged one changes nothing, a deleted one takes its rules along, and each runs in the module of its first run.",
            "A notebook shows these pictures by itself. `--output` writes them as `.svg`, `.dot` or `.tex`.",
        ],
        forms: &[
            (":states --output FILE", "the graph of states"),
            (":automaton --output FILE", "an LR automaton with its lookaheads"),
            (":parse --output FILE TEXT", "the tree, or a few trees and their shared forest"),
            (":modules --output FILE", "the graph of imports"),
            (":rules --output FILE", "railroad diagrams"),
        ],
        example: &[],
    },
];

fn entry(usage: impl Into<String>, meaning: &str) -> HelpEntry {
    HelpEntry { usage: usage.into(), meaning: meaning.to_owned() }
}

fn page(title: impl Into<String>, paragraphs: &[&str], entries: Vec<HelpEntry>, example: &[&str]) -> Help {
    let owned = |lines: &[&str]| lines.iter().map(|&line| line.to_owned()).collect();
    Help { title: title.into(), paragraphs: owned(paragraphs), entries, example: owned(example) }
}

fn topic_names() -> impl Iterator<Item = &'static str> {
    TOPICS.iter().map(|topic| topic.names[0]).chain(["grammars", "commands"])
}

/// It fits a screen of 80 by 24.
fn overview() -> Help {
    let guide = format!(
        "Type rules to declare them. `:help` also takes a command, or one of the topics `{}`.",
        join(topic_names(), "`, `")
    );
    let group = |&(name, commands): &(&str, &[Command])| {
        entry(name, &join(commands.iter().map(|command| format!(":{}", command.name)), " "))
    };
    page(
        "gramlab",
        &[&guide],
        GROUPS.iter().map(group).collect(),
        &["E -> E + E | n", ":example n + n + n", "E -> E + E {left}"],
    )
}

pub fn help_topics() -> impl Iterator<Item = &'static str> {
    topic_names().chain(commands().map(|command| command.name))
}

pub fn help_on(name: &str) -> Result<Help> {
    if let Ok(command) = Command::named(name.trim_start_matches(':')) {
        let summary = format!("{}{}.", command.summary[..1].to_uppercase(), &command.summary[1..]);
        let words = command.argument.words().into_iter().map(|(word, meaning)| entry(word, meaning));
        let options = words.chain(command.options.iter().map(|option| entry(option.usage(), option.meaning)));
        return Ok(page(
            command.usage(),
            &[&[summary.as_str()], command.details].concat(),
            options.collect(),
            command.example,
        ));
    }
    if name == "commands" {
        let line = |command: &Command| {
            entry(format!(":{} {}", command.name, command.operands).trim_end(), command.summary)
        };
        return Ok(page("Commands", &[], commands().map(line).collect(), &[":help parse"]));
    }
    if name == "grammars" {
        let grammars = BUILT_IN.iter().map(|example| entry(example.name, example.summary()));
        return Ok(page(
            "Built-in grammars",
            &["`:load --example NAME` loads one."],
            grammars.collect(),
            &[":load --example english"],
        ));
    }
    let topic = TOPICS.iter().find(|topic| topic.names.contains(&name)).ok_or_else(|| {
        Error::new(format!("there is no help on `{name}`"))
            .hint("`:help` lists the topics")
            .with_help(did_you_mean(name, help_topics()))
    })?;
    Ok(page(
        topic.title,
        topic.paragraphs,
        topic.forms.iter().map(|(form, meaning)| entry(*form, meaning)).collect(),
        topic.example,
    ))
}
