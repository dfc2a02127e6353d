//! Writes the changes of a module into its Bison file.

mod header;
mod levels;
mod revision;
mod rules;
mod words;

use self::words::Words;
use super::lexemes::{Rule, lex};
use super::outline::{Outline, outline};
use super::{Writer, objections};
use crate::grammar::{Declaration, Declared, Role, Scope};
use crate::notation::flex::Options;
use crate::notation::patch::{Changes, Editor, Patch};
use crate::source::{Error, Result, Span};

const TYPE_AGAIN: &str =
    "type that rule again with the action that it needs, or change the file and load it again";

struct Patcher<'a> {
    scope: &'a Scope<'a>,
    changes: &'a Changes,
    outline: &'a Outline<'a>,
    /// The first `%%`.
    separator: usize,
    words: Words<'a>,
    editor: Editor<'a>,
    patch: Patch,
}

fn comment(text: &str) -> Option<usize> {
    match text.get(..2)? {
        "/*" => text[2..].find("*/").map(|end| end + 4),
        "//" => Some(text.find(['\n', '\r']).unwrap_or(text.len())),
        _ => None,
    }
}

fn span_of(declared: &Declared) -> Option<Span> {
    declared.site.as_ref().map(|site| site.span.clone())
}

/// Whether a declaration is about cutting a text into tokens, which is no business of a grammar file.
fn is_lexical(declaration: &Declaration) -> bool {
    use Declaration::{Layout, NoLayout, Restriction, Scan, Scanner};
    matches!(declaration, Layout(_) | NoLayout | Restriction(..) | Scan(_) | Scanner(_))
}

/// `text` is the file as it was loaded.
pub fn patch(text: &str, scope: &Scope<'_>, changes: &Changes) -> Result<Patch> {
    let lexemes = lex(text, 0)?;
    let outline = outline(&lexemes, text.len())?;
    let mut patcher = Patcher {
        scope,
        changes,
        outline: &outline,
        separator: lexemes
            .iter()
            .find(|lexeme| lexeme.kind == Rule::separator)
            .map_or(0, |first| first.span.start),
        words: Words::new(&outline, scope),
        editor: Editor::new(text, comment),
        patch: Patch::default(),
    };
    patcher.check_notation()?;
    let first_head = patcher.write_rules()?;
    patcher.write_tokens()?;
    patcher.write_levels()?;
    patcher.write_directives();
    patcher.write_start(first_head.as_deref());
    let mut patch = Patch { splices: patcher.editor.finish(), ..patcher.patch };
    let changed = patch.splices.applied_to(text, 0..text.len());
    lex(&changed, 0)
        .and_then(|lexemes| super::outline::outline(&lexemes, changed.len()).map(drop))
        .map_err(|error| Error::new(format!("Bison could not read the result: {}", error.message())))?;
    let known = objections(text);
    for objection in
        objections(&changed).into_iter().filter(|new| known.iter().all(|old| old.message != new.message))
    {
        let verdict = if objection.is_error { "refuse the result" } else { "warn" };
        let message = format!("Bison will {verdict}: {}", objection.message);
        if patch.warnings.iter().all(|(earlier, _)| *earlier != message) {
            patch.warnings.push((message, None));
        }
    }
    Ok(patch)
}

impl Patcher<'_> {
    /// Refuses what Bison cannot say, and sets aside what is the lexer's.
    fn check_notation(&mut self) -> Result<()> {
        for declared in self.changes.new_content() {
            let declaration = &*declared.declaration;
            let Err(error) = Writer(self.scope).declaration(declaration) else { continue };
            if matches!(declaration, Declaration::Token(..)) && Options::of(self.scope.module).is_some() {
                // Its texts go into the lexer's own file.
            } else if is_lexical(declaration) || matches!(declaration, Declaration::Token(..)) {
                self.patch.warnings.push((
                    format!("`{declaration}` is for the lexer to say, so the file will not have it"),
                    None,
                ));
                self.patch.unwritten.push(declared.clone());
            } else if matches!(declaration, Declaration::Foreign(foreign) if foreign.to_string().starts_with("notation "))
            {
                self.patch.unwritten.push(declared.clone());
            } else if !Writer::is_implied(declaration)
                || declaration.rule().is_some_and(|rule| !super::is_action(&rule.head))
            {
                return Err(Error::new(format!("`{declaration}`: {}", error.message()))
                    .with_help(error.help().map(str::to_owned)));
            }
        }
        if let Some([one, other]) = super::sharing_an_action(self.scope) {
            let [one, other] = [Writer(self.scope).declaration(one)?, Writer(self.scope).declaration(other)?];
            return Err(Error::new(format!(
                "`{one}` and `{other}` share a mid-rule action, which Bison cannot say"
            ))
            .hint("give the action an empty rule of its own, or type each rule again with its own action"));
        }
        for gone in &self.changes.removed {
            let Some(name) = gone.declaration.defines().filter(|name| super::is_action(name)) else {
                continue;
            };
            if let Some(host) = self.scope.having(Role::Names, name).next() {
                let rule = Writer(self.scope).declaration(&host.declaration)?;
                let error =
                    Error::new(format!("this action has been deleted, but `{rule}` still has its place"))
                        .hint("delete that rule, and declare it without the action in the same input");
                return Err(span_of(gone).into_iter().fold(error, Error::at));
            }
        }
        Ok(())
    }
}
