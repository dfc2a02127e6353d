//! SDF2 with tokens and skipped layout, against the same grammar parsed character by character.

use gramlab_core::{Request, Session};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::counting::Chart;
use crate::generate::{rules, text};
use crate::{config, session};

const LEXICAL: [&str; 16] = [
    "lexical syntax [xy]+ -> a",
    "lexical syntax [x] [y]* -> a",
    "lexical syntax [x]* [x]* [y] -> b",
    "lexical syntax [x]? -> b",
    "lexical syntax a [y] -> b",
    "lexical syntax [x] c [y] -> c",
    "lexical syntax \"xy\" -> a {reject}",
    "lexical syntax \"y\" -> c {prefer}",
    "context-free syntax \"x\" b -> S {reject}",
    "lexical restrictions a -/- [xy]",
    "lexical restrictions b -/- [x].[y]",
    "lexical restrictions \"x\" -/- [y]",
    "context-free restrictions A -/- [y]",
    "context-free syntax {a \"y\"}* -> A",
    "context-free syntax \"x\" -> a+",
    "context-free syntax a+ b? -> S",
];
const LAYOUT: [&str; 3] = [
    "",
    "lexical syntax [\\ ] -> LAYOUT",
    "lexical syntax [\\ ] -> LAYOUT\ncontext-free restrictions LAYOUT? -/- [\\ ]",
];

fn functions(rules: &[crate::Rule], spell: impl Fn(char) -> String) -> String {
    let function = |rule: &crate::Rule| {
        format!(
            "{} -> {}\n",
            rule.body.iter().map(|&symbol| spell(symbol) + " ").collect::<String>(),
            rule.head
        )
    };
    format!("notation sdf2\ncontext-free start-symbols S\n{}", rules.iter().map(function).collect::<String>())
}

fn trees(session: &mut Session, text: &str, format: Option<&str>) -> Option<String> {
    session.parse(Request::text(text).format(format)).ok().map(|parse| parse.trees)
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn functions_count_as_rules_do(rules in rules(), texts in prop::collection::vec(text(), 4)) {
        let mut session = session(&functions(&rules, |symbol| if symbol.is_lowercase() { format!("[{symbol}]") } else { symbol.into() }));
        for text in texts {
            prop_assert_eq!(trees(&mut session, &String::from_iter(&text), None), Some(Chart::new(&rules, &text).count()));
        }
    }

    #[test]
    fn tokens_and_saving_change_no_count(
        rules in rules(),
        more in subsequence(&LEXICAL, 0..7),
        layout in select(&[0, 1, 2, 2, 2]),
        texts in prop::collection::vec("[xxyy ]{0,5}", 12),
    ) {
        let sort = |word: &str| ["a", "b", "c"].iter().position(|name| word.trim_matches(['{', '+', '?']) == *name).map_or(word.to_owned(), |at| word.replace(["a", "b", "c"][at], ["La", "Lb", "Lc"][at]));
        let lines = ["lexical syntax \"x\" -> a", "lexical syntax [y] -> b", "lexical syntax [xy] -> c", LAYOUT[layout]].into_iter().chain(more);
        let lines: Vec<String> = lines.map(|line| line.split(' ').map(sort).collect::<Vec<_>>().join(" ")).collect();
        let script = functions(&rules, |symbol| sort(&symbol.to_string())) + &lines.join("\n");
        let (mut first, mut second, folder) = (session(&script), Session::new(), tempfile::tempdir().unwrap());
        first.eval(&format!(":save {}/saved.gram", folder.path().display()));
        second.load(folder.path().join("saved.gram")).unwrap();
        for text in &texts {
            let count = trees(&mut first, text, None);
            prop_assert_eq!(&trees(&mut second, text, None), &count);
            // Written out, a forest can pass the limit on nodes.
            for format in ["asfix2", "ast"].into_iter().filter(|_| count.as_ref().is_some_and(|count| count.len() < 3)) {
                prop_assert_eq!(&trees(&mut first, text, Some(format)), &count, "{} of {:?} in\n{}", format, text, script);
            }
        }
    }
}
