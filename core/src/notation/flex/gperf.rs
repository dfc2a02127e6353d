//! An input of gperf as code that does the same: a sorted table, and a binary search in place of the hash function.

use crate::notation::c::{Kind, lexemes, quoted};
use crate::support::Order;

/// The value of an option, in the file or in the command that builds it.
fn option<'a>(texts: [&'a str; 2], spellings: [&str; 3]) -> Option<&'a str> {
    let after = |text: &'a str, spelling: &str| {
        Some(text.split_once(spelling)?.1.trim_start_matches([' ', '\t', '=']))
    };
    let rest =
        texts.into_iter().find_map(|text| spellings.iter().find_map(|spelling| after(text, spelling)))?;
    rest.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .next()
        .filter(|name| !name.is_empty())
}

/// The keyword of a line, and the values after it.
fn keyword(line: &str) -> Option<(Vec<u8>, &str)> {
    let line = line.trim_end();
    if line.is_empty() || line.starts_with(['#', '%']) {
        return None;
    }
    Some(
        match lexemes(line)
            .first()
            .filter(|first| first.kind == Kind::String && line.starts_with(&*first.text))
        {
            Some(string) => (string.bytes(), &line[string.text.len()..]),
            None => {
                let (word, rest) = line.split_at(line.find(',').unwrap_or(line.len()));
                (word.trim_end().into(), rest)
            }
        },
    )
}

/// `commands` are the lines of other files that may give it options.
pub fn code(text: &str, commands: &str) -> String {
    let lines: Vec<&str> = text.lines().collect();
    let (declarations, keywords, functions) =
        match lines.splitn(3, |line| line.starts_with("%%")).collect::<Vec<_>>()[..] {
            [declarations, keywords, functions] => (declarations, keywords, functions),
            [declarations, keywords] => (declarations, keywords, &[][..]),
            _ => (&[][..], &lines[..], &[][..]),
        };
    let (head, functions) = (declarations.join("\n"), functions.join("\n"));
    let name = option([&head, commands], ["%define lookup-function-name", "--lookup-function-name", " -N"])
        .unwrap_or("in_word_set");
    let is_caseless =
        [&head, commands].iter().any(|own| own.contains("%ignore-case") || own.contains("--ignore-case"));
    let declared: Vec<&str> = declarations.iter().copied().filter(|line| !line.starts_with('%')).collect();
    let after_code = lexemes(head.rsplit("%}").next().unwrap_or_default());
    let record =
        after_code.array_windows().rfind(|[word, _]| word.is("struct")).map(|[_, name]| name.text.clone());

    let mut entries: Vec<(Vec<u8>, &str)> = keywords.iter().copied().filter_map(keyword).collect();
    entries.order_by_key(|(word, _)| if is_caseless { word.to_ascii_lowercase() } else { word.clone() });
    let (mut words, mut records) = (String::new(), String::new());
    for (word, values) in &entries {
        words += &format!("{},\n", quoted(word, '"'));
        records += &format!("{{{}{values}\n}},\n", quoted(word, '"'));
    }
    let (table, found) = match record {
        Some(record) => {
            (format!("struct {record} {name}_entries[] = {{{records}}};"), format!("&{name}_entries[middle]"))
        }
        None => (String::new(), format!("{name}_words[middle]")),
    };
    let (declared, count, compare) =
        (declared.join("\n"), entries.len(), if is_caseless { "strcasecmp" } else { "strcmp" });
    format!(
        "{declared}
        ;
        const char *{name}_words[] = {{{words}}};
        {table}
        void *{name}(const char *text, int length) {{
            int low = 0, high = {count};
            const char *word = strndup(text, length);
            while (low < high) {{
                int middle = (low + high) / 2, order = {compare}(word, {name}_words[middle]);
                if (order == 0) return {found};
                if (order < 0) high = middle; else low = middle + 1;
            }}
            return 0;
        }}\n{functions}"
    )
}
