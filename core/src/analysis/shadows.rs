//! Tokens that never win, because another takes each of their texts.

use std::sync::Arc;

use super::{LAYOUT, Overlaps, TrialParser, Warning, symbol_site};
use crate::cfg::{Lowered, SymbolId, Syntax};
use crate::grammar::{Declaration, Form, Quoted, Role, Scope};
use crate::notation::native::Replacement;
use crate::notation::{antlr, lower};
use crate::source::Result;

#[derive(Clone, Debug)]
pub struct Shadow {
    pub token: SymbolId,
    /// The winner of its shortest text. `None` is a lexer's rule that gives no token.
    pub winner: Option<SymbolId>,
    pub example: String,
}

impl Shadow {
    /// `syntax` is the one whose numbers it has. With a parser, it tries a fix.
    pub fn warning(
        &self,
        syntax: &Syntax,
        scope: &Scope<'_>,
        lowered: &Lowered,
        trial: Option<&TrialParser>,
    ) -> Result<Warning> {
        let token = syntax.symbol(self.token);
        let winner = match self.winner {
            Some(LAYOUT) => "layout".to_owned(),
            Some(winner) => format!("`{}`", syntax.spell(winner, Form::Ebnf)),
            None => "an earlier rule of the lexer".to_owned(),
        };
        let message = format!(
            "`{}` never wins: each of its texts goes to another token, as {} does to {winner}",
            syntax.spell(self.token, Form::Ebnf),
            Quoted(&self.example)
        );
        let site = lowered.cfg.symbol_id(token.key).and_then(|own| symbol_site(scope, lowered, own));
        let mut fixes = Vec::new();
        if let Some((trial, fix)) = trial.zip(self.moved_up(syntax, scope)) {
            match self.is_mended_by(&fix, syntax, scope, trial) {
                // To ANTLR, the rules that are typed together stand in that order.
                Ok(true) if antlr::is_notation_of(scope.module) => {
                    fixes.extend(fix.declarations_spelled(scope))
                }
                Ok(true) => fixes.push(fix.to_string()),
                Err(error) if error.is_interrupt() => return Err(error),
                _ => {}
            }
        }
        Ok(Warning { fixes, ..Warning::new(message, site) })
    }

    /// Declares the token right before the winner.
    fn moved_up(&self, syntax: &Syntax, scope: &Scope<'_>) -> Option<Replacement> {
        let only = |symbol: SymbolId| {
            let mut all = scope.having(Role::Defines, &syntax.symbol(symbol).name);
            let first =
                all.next().filter(|first| first.module == scope.module.name && all.next().is_none())?;
            Some(Declaration::clone(&first.declaration))
        };
        let both = [only(self.token)?, only(self.winner?)?];
        let mut fix = Replacement::default();
        both.iter().for_each(|declaration| fix.delete(declaration.clone()));
        both.into_iter().for_each(|declaration| fix.declare(declaration));
        Some(fix)
    }

    fn is_mended_by(
        &self,
        fix: &Replacement,
        syntax: &Syntax,
        scope: &Scope<'_>,
        trial: &TrialParser,
    ) -> Result<bool> {
        let (grammar, mut trial) = (fix.applied(scope)?, trial.clone());
        let fixed = Arc::new(lower(&grammar, grammar.current_module(), &mut trial.tables.catalog)?);
        trial.install(fixed.clone())?;
        let concerned =
            [Some(self.token), self.winner].map(|symbol| symbol.map(|symbol| syntax.symbol(symbol).key));
        Ok(Overlaps::find(&mut trial)?
            .shadows
            .iter()
            .all(|other| !concerned.contains(&Some(fixed.symbol(other.token).key))))
    }
}
