//! What only ABNF has (RFC 5234): names in any letter case, `=/`, the core rules, and the lists of HTTP's specifications.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Definition, Expression};
use crate::grammar::{Text, Times, some_names};
use crate::notation::Reading;
use crate::source::Result;

/// Those of RFC 5234's appendix B, and the optional white space of RFC 9110's lists.
pub const CORE: [(&str, &str); 17] = [
    ("ALPHA", "%x41-5A / %x61-7A"),
    ("BIT", "%x30-31"),
    ("CHAR", "%x01-7F"),
    ("CR", "%x0D"),
    ("CRLF", "CR LF"),
    ("CTL", "%x00-1F / %x7F"),
    ("DIGIT", "%x30-39"),
    ("DQUOTE", "%x22"),
    ("HEXDIG", "DIGIT / %x41-46 / %x61-66"),
    ("HTAB", "%x09"),
    ("LF", "%x0A"),
    ("LWSP", "*(WSP / CRLF WSP)"),
    ("OCTET", "%x00-FF"),
    ("SP", "%x20"),
    ("VCHAR", "%x21-7E"),
    ("WSP", "SP / HTAB"),
    ("OWS", "*(SP / HTAB)"),
];

/// `1#item`, a list with commas.
pub fn list(item: Expression, times: Times) -> Expression {
    let space = || Expression::Name("OWS".into());
    let next = Expression::sequence(vec![space(), Expression::Literal(",".into()), space(), item.clone()]);
    let more =
        Times { least: times.least.saturating_sub(1), most: times.most.map(|most| most.saturating_sub(1)) };
    let list = Expression::sequence(vec![item, next.repeat(more)]);
    if times.least == 0 { list.repeat(Times::OPTIONAL) } else { list }
}

/// Each definition comes with whether it is written with `=/`. Gives one for each name, spelled as it is defined.
pub fn merged(written: Vec<(Definition, bool)>, reading: &mut Reading) -> Vec<Definition> {
    let key = |name: &str| name.trim_matches(['<', '>']).to_lowercase();
    let names = written.iter().map(|(own, _)| &*own.name).chain(CORE.map(|(name, _)| name));
    let known: FxHashSet<String> = names.map(key).collect();
    // An RFC may sketch a rule in its prose, or have an example that looks like one.
    let doubt = |own: &Definition| {
        (own.names().filter(|name| !known.contains(&key(name))).count(), own.names().next().is_none())
    };
    let (mut all, mut places) = (Vec::<Definition>::new(), FxHashMap::default());
    // A core rule that only points to RFC 5234 is that one.
    let is_core = |own: &Definition| CORE.iter().any(|(name, _)| **name == *own.name);
    let is_prose = |own: &Definition| matches!(own.alternatives[..], [(Expression::Name(ref name), _)] if name.starts_with('<'));
    let written = written.into_iter().filter(|(own, _)| !(is_core(own) && is_prose(own)));
    let (additions, firsts): (Vec<_>, Vec<_>) = written.partition(|(_, adds)| *adds);
    for (definition, adds) in firsts.into_iter().chain(additions) {
        let at = *places.entry(key(&definition.name)).or_insert(all.len());
        let Some(earlier) = all.get_mut(at) else {
            all.push(definition);
            continue;
        };
        if adds {
            earlier.alternatives.extend(definition.alternatives);
        } else if !earlier.bodies().eq(definition.bodies()) {
            let dropped = if doubt(&definition) < doubt(earlier) {
                std::mem::replace(earlier, definition)
            } else {
                definition
            };
            let message = format!(
                "`{}` is defined in another way too, so this is left out; `=/` adds alternatives",
                dropped.name
            );
            reading.warnings.push((message, dropped.span));
        }
    }
    let names = CORE.map(|(name, _)| name.into()).into_iter().chain(all.iter().map(|own| own.name.clone()));
    let spellings: FxHashMap<String, Text> = names.map(|name: Text| (key(&name), name)).collect();
    let mut respelled = BTreeSet::new();
    for definition in &mut all {
        definition.change(&mut |part| {
            if let Expression::Name(name) = part
                && let Some(spelling) = spellings.get(&key(name))
            {
                if name != spelling && !name.starts_with('<') {
                    respelled.insert(format!("{name} = {spelling}"));
                }
                *name = spelling.clone();
            }
        });
    }
    if !respelled.is_empty() {
        reading
            .assumptions
            .push(format!("letter case does not count in names: {}", some_names(&Vec::from_iter(respelled))));
    }
    all
}

/// Adds the core rules that are used and not defined. `read` reads one rule.
pub fn add_core_rules(
    definitions: &mut Vec<Definition>,
    defines: &dyn Fn(&str) -> bool,
    read: impl Fn(&str) -> Result<Definition>,
) -> Result<()> {
    let mut defined: FxHashSet<String> =
        definitions.iter().map(|definition| definition.name.to_lowercase()).collect();
    let mut done = 0;
    while let Some(definition) = definitions.get(done) {
        let used: Vec<Text> = definition.names().cloned().collect();
        for (name, body) in
            used.iter().filter_map(|used| CORE.iter().find(|(name, _)| name.eq_ignore_ascii_case(used)))
        {
            if !defined.contains(&name.to_lowercase()) && !defines(name) {
                let mut core = read(&format!("{name} = {body}"))?;
                core.alternatives.iter_mut().for_each(|(_, span)| *span = 0..0);
                defined.insert(name.to_lowercase());
                definitions.push(core);
            }
        }
        done += 1;
    }
    Ok(())
}
