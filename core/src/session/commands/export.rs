//! `:export`: a module in another tool's notation.

use std::path::Path;

use super::{Argument, Command, IN, Outcome, answer};
use crate::export::{bison, ebnf, json};
use crate::grammar::Scope;
use crate::report::{Export, ExportedFile};
use crate::session::Session;
use crate::session::call::Call;
use crate::source::{Result, back_up, write_file};

const MARK: &str = "/* Exported by gramlab.";

pub const EXPORT: Command = Command {
    name: "export",
    operands: "TARGET [FILE]",
    argument: Argument::WordAndPath(|| {
        vec![
            ("bison", "a `.y` file, and a Flex `.l` file beside it"),
            ("ebnf", "the W3C's EBNF"),
            ("json", "every declaration, for programs"),
        ]
    }),
    options: &[IN],
    summary: "write the module and its imports for Bison and Flex, as EBNF or as JSON",
    details: &[
        "Without a file, the text is shown. A warning names whatever the target cannot express. A file that is there already, and is no \
         Bison or Flex file that `:export` wrote, is first copied to `FILE.bak`.",
        "After `:export bison calc.y`, `bison -d calc.y && flex calc.l && cc calc.tab.c lex.yy.c` builds a program that checks its standard input.",
    ],
    example: &[":load --example calc", ":export ebnf"],
    run: export,
};

fn export(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let number = call.module(session)?;
    let (module, syntax) = (&session.grammar().modules()[number], session.workspace.syntax(number));
    let target = call
        .word_number(&call.source.text[call.word.clone()], call.command.argument)
        .map_err(|error| error.at(call.word.clone()))?;
    let (target, scope, start) = (
        call.command.argument.words()[target].0,
        Scope::new(session.grammar(), module),
        session.grammar().start(module),
    );
    if target != "bison" || !syntax.is_context_free() {
        call.native_module(session)?;
    }
    let path = call.name().map(|name| call.path(name));
    let stem =
        path.as_deref().and_then(Path::file_stem).map_or("parser".into(), |stem| stem.to_string_lossy());
    let mut export = match target {
        "bison" => bison(
            syntax,
            session.workspace.start_symbol(number, None)?,
            &format!("{stem}.tab.h"),
            session.workspace.catalog(),
            &session.workspace.budget,
        )?,
        "ebnf" => ebnf(&scope, start, &session.workspace.budget)?,
        _ => json(&scope, start),
    };
    let mut files = Vec::new();
    for (at, (extension, text)) in export.files.into_iter().enumerate() {
        // The first file has the very name that was given, unless that is the second's.
        let own = |path: &Path| {
            if at == 0 && path.extension().is_some_and(|given| given != "l") {
                path.to_owned()
            } else {
                path.with_extension(extension)
            }
        };
        let (path, mut backup) = (path.as_deref().map(own), None);
        if let Some(path) = &path {
            backup = back_up(path, |head| !head.starts_with(MARK.as_bytes()))
                .map_err(|error| error.at(call.text.clone()))?;
            if let Some(backup) = backup.as_ref().filter(|_| extension == "y") {
                export.warnings.push(format!(
                    "an export has no actions or other code of yours; those are now only in {}, and `:patch` would have kept them",
                    backup.display()
                ));
            }
            write_file(path, &text).map_err(|error| error.at(call.text.clone()))?;
        }
        let name = path.as_ref().map_or(format!("{stem}.{extension}"), |path| path.display().to_string());
        files.push(ExportedFile {
            name,
            text: path.is_none().then_some(text),
            backup: backup.map(|backup| backup.display().to_string()),
        });
    }
    answer(Export {
        module: module.name.to_string(),
        target: target.to_owned(),
        files,
        warnings: export.warnings,
    })
}
