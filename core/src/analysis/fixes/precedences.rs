//! Proposals in Bison's terms for a choice between a rule and a token: a level for whichever has none, at each place among
//! the levels that it competes with, and `%prec` for a rule that should not go by its last token.

use std::collections::BTreeMap;

use super::FixSearch;
use super::ranking::usual_rank;
use crate::cfg::{RuleId, SymbolId, SymbolKind};
use crate::grammar::{Associativity, Declaration, Element, Levels, Placement, PrecedenceLine};
use crate::notation::yacc::Settings;
use crate::support::Order;

/// A rule that may end, and a token that may be shifted there.
pub type Rivalry = (RuleId, SymbolId);

pub struct Proposal {
    pub declarations: Vec<Declaration>,
    /// The rivalries with the levels just below and above the new one.
    pub neighbours: Vec<Rivalry>,
}

/// One with the tokens that decide it.
#[derive(Clone)]
struct Pair {
    rivalry: Rivalry,
    of_rule: Option<Element>,
    token: Element,
}

/// Some rivalries, of which the first must be settled.
struct Contest<'a> {
    search: &'a FixSearch<'a>,
    levels: &'a Levels<Element>,
    pairs: Vec<Pair>,
    /// The tokens that compete with a rule which has their own precedence.
    infix: Vec<Element>,
}

fn line(
    associativity: Option<Associativity>,
    tokens: &[Element],
    placement: Placement<Element>,
) -> Declaration {
    Declaration::Precedence(PrecedenceLine { associativity, tokens: tokens.to_vec(), placement }.into())
}

fn plain(declarations: Vec<Declaration>) -> Proposal {
    Proposal { declarations, neighbours: Vec::new() }
}

impl FixSearch<'_> {
    pub(super) fn element(&self, token: SymbolId) -> Element {
        match self.syntax.symbol(token) {
            symbol if symbol.kind == SymbolKind::Literal => Element::literal(symbol.name.clone()),
            symbol => Element::Name(symbol.name.clone()),
        }
    }

    /// The likeliest first. Each settles the first rivalry. `others` tell which tokens need an associativity.
    pub(super) fn proposals(&self, rivalries: &[Rivalry], others: &[Rivalry]) -> Vec<Proposal> {
        let has_default = Settings::of(self.scope.module).has_default_precedence;
        let pair = |&rivalry @ (rule, token): &Rivalry| {
            let named = self
                .declared(rule)
                .and_then(|(_, attributes)| attributes.precedence)
                .map(|token| self.scope.symbol(&token));
            let last = self
                .syntax
                .body(rule)
                .iter()
                .rfind(|&&symbol| has_default && self.syntax.is_terminal(symbol));
            Pair {
                rivalry,
                of_rule: named.or(last.map(|&last| self.element(last))),
                token: self.element(token),
            }
        };
        let pairs: Vec<Pair> =
            rivalries.iter().filter(|(_, token)| *token != SymbolId::END).map(pair).collect();
        let Some(first) = pairs.first().cloned() else { return Vec::new() };
        let levels = self.scope.levels();
        let own_rivals = rivalries
            .iter()
            .chain(others)
            .map(pair)
            .filter(|pair| pair.of_rule.as_ref() == Some(&pair.token));
        // The two signs of a rule such as `exp '?' exp ':' exp` share a level.
        let ternary = rivalries.iter().chain(others).map(pair).find_map(
            |Pair { rivalry: (rule, sign), of_rule, token }| {
                let signs = [token, of_rule?];
                let is_meant = signs.contains(&first.token)
                    || first.of_rule.as_ref().is_some_and(|own| signs.contains(own));
                let is_new = signs[0] != signs[1] && signs.iter().all(|own| levels.of(own).is_none());
                (is_meant && is_new && self.syntax.body(rule).get(1) == Some(&sign)).then_some(signs)
            },
        );
        let mut contest = Contest {
            search: self,
            levels: &levels,
            pairs,
            infix: own_rivals.map(|pair| pair.token).collect(),
        };
        let mut proposals = contest.for_all_operators();
        if let Some(signs) = ternary {
            contest.infix.push(signs[0].clone());
            // It is usually loose, and groups to the right.
            proposals.extend(contest.placings(&signs).into_iter().rev());
            return proposals;
        }
        proposals.extend(contest.for_first());

        // An infix operator goes by its own sign.
        let (rule, is_unranked) =
            (first.rivalry.0, first.of_rule.as_ref().is_none_or(|own| levels.of(own).is_none()));
        let is_marked = self.declared(rule).is_some_and(|(_, attributes)| attributes.precedence.is_some());
        if is_unranked
            && !is_marked
            && first.of_rule.as_ref().is_none_or(|own| !contest.competes_with_itself(own))
        {
            let name = Element::Name(self.unused_name(rule).into());
            for pair in contest.pairs.iter_mut().filter(|pair| pair.rivalry.0 == rule) {
                pair.of_rule = Some(name.clone());
            }
            let marked = self.redeclared(rule, |attributes| attributes.precedence = Some(name.clone()));
            for mut proposal in contest.for_first().into_iter().filter(|_| marked.is_some()) {
                proposal.declarations.extend(marked.clone());
                proposals.push(proposal);
            }
        }
        proposals
    }

    /// For a token that is only there to give a rule a precedence.
    fn unused_name(&self, rule: RuleId) -> String {
        let head = self.syntax.symbol(self.syntax.rule(rule).head).name.to_uppercase();
        let stem: String = head.chars().filter(|c| c.is_ascii_alphabetic() || *c == '_').collect();
        let stem = format!("{}_PREC", if stem.is_empty() { "ACTION" } else { &stem });
        let mut names =
            (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}{number}") });
        names.find(|name| !self.scope.defines(name)).unwrap_or_default()
    }
}

impl Contest<'_> {
    fn competes_with_itself(&self, token: &Element) -> bool {
        self.infix.contains(token)
    }

    fn unranked<'b>(&self, tokens: impl Iterator<Item = &'b Element>) -> Vec<Element> {
        let mut found = Vec::new();
        for token in tokens.filter(|token| self.levels.of(token).is_none()) {
            if !found.contains(token) {
                found.push(token.clone());
            }
        }
        found
    }

    /// The place and the side that most languages give an operator.
    fn usual(&self, token: &Element) -> Option<(usize, Option<Associativity>)> {
        let syntax = &self.search.syntax;
        let symbol = syntax.terminals().find(|&symbol| self.search.element(symbol) == *token)?;
        let texts = syntax.lexicon.rules_of(symbol).filter_map(|rule| rule.matcher.only_text());
        texts.chain([syntax.symbol(symbol).name.clone()]).find_map(|text| usual_rank(&text))
    }

    /// Where several infix operators have no precedence yet.
    fn for_all_operators(&self) -> Vec<Proposal> {
        let mut operators = self.unranked(self.pairs.iter().map(|pair| &pair.token));
        operators.retain(|token| self.competes_with_itself(token));
        if operators.len() < 2 || self.pairs.iter().any(|pair| self.levels.of(&pair.token).is_some()) {
            return Vec::new();
        }
        let mut usual: BTreeMap<usize, (Option<Associativity>, Vec<Element>)> = BTreeMap::new();
        for token in &operators {
            let Some((rank, side)) = self.usual(token) else {
                let each = operators
                    .chunks(1)
                    .map(|token| line(Some(Associativity::Left), token, Placement::Joining));
                return vec![plain(each.collect())];
            };
            usual.entry(rank).or_insert((side, Vec::new())).1.push(token.clone());
        }
        vec![plain(
            usual.values().rev().map(|(side, tokens)| line(*side, tokens, Placement::Joining)).collect(),
        )]
    }

    fn for_first(&self) -> Vec<Proposal> {
        let Pair { rivalry: (rule, _), of_rule: Some(own), token } = &self.pairs[0] else {
            return Vec::new();
        };
        // The tokens that only begin what may follow the rule are ranked together.
        let followers = self.pairs.iter().filter(|pair| pair.rivalry.0 == *rule).map(|pair| &pair.token);
        let mut tokens =
            self.unranked(followers.filter(|other| *other != own && !self.competes_with_itself(other)));
        if !tokens.contains(token) {
            tokens = vec![token.clone()];
        }
        match (self.levels.of(own), self.levels.of(token)) {
            (Some(_), Some(_)) => [Associativity::Left, Associativity::Right]
                .map(|side| plain(vec![line(Some(side), &tokens, Placement::Joining)]))
                .into(),
            (Some(_), None) => self.placings(&tokens),
            (None, Some(_)) => self.placings(std::slice::from_ref(own)),
            (None, None) if own == token => self.placings(&tokens),
            (None, None) => self.both_new(own, &tokens),
        }
    }

    /// The ranked tokens that some others compete with, by level.
    fn opponents(&self, tokens: &[Element]) -> BTreeMap<usize, (&Element, Rivalry)> {
        let mut opponents = BTreeMap::new();
        for pair in &self.pairs {
            let Some(own) = &pair.of_rule else { continue };
            for (one, other) in [(&pair.token, own), (own, &pair.token)] {
                if let Some(level) = self.levels.of(other).filter(|_| tokens.contains(one)) {
                    opponents.entry(level).or_insert((other, pair.rivalry));
                }
            }
        }
        opponents
    }

    /// A new level for some tokens, at each place that makes a difference.
    fn placings(&self, tokens: &[Element]) -> Vec<Proposal> {
        let opponents: Vec<(&Element, Rivalry)> = self.opponents(tokens).into_values().collect();
        let usual =
            self.usual(&tokens[0]).filter(|_| tokens.len() == 1 && self.competes_with_itself(&tokens[0]));
        let mut sides = vec![None];
        if self.competes_with_itself(&tokens[0]) {
            sides = vec![Some(Associativity::Left), Some(Associativity::Right)];
            sides.order_by_key(|&side| usual.is_some_and(|(_, own)| own != side));
        }
        let ranks: Vec<Option<usize>> =
            opponents.iter().map(|(other, _)| self.usual(other).map(|(rank, _)| rank)).collect();
        // How many of the well-known operators would be on the wrong side. A higher rank is looser.
        let faults = |place: usize| {
            let is_wrong = |(at, rank): &(usize, &Option<usize>)| {
                rank.zip(usual).is_some_and(|(theirs, (ours, _))| (theirs > ours) != (*at < place))
            };
            ranks.iter().enumerate().filter(is_wrong).count()
        };
        let mut places: Vec<usize> = (0..=opponents.len()).rev().collect();
        let (syntax, rule) = (&self.search.syntax, self.pairs[0].rivalry.0);
        let is_prefix = matches!(*syntax.body(rule), [_, operand] if operand == syntax.rule(rule).head);
        let is_operator = is_prefix || self.pairs.iter().any(|pair| self.competes_with_itself(&pair.token));
        // A rule that is no operator's usually wants its tokens shifted.
        if !is_operator && !self.pairs.iter().any(|pair| tokens.contains(&pair.token)) {
            places.reverse();
        }
        if let Some(best) = (0..places.len()).min_by_key(|&at| faults(places[at])) {
            places[..=best].rotate_right(1);
        }
        let mut proposals = Vec::new();
        // An operator of the same kind as a ranked one shares its level.
        if let Some(at) = ranks.iter().position(|&rank| rank.is_some() && rank == usual.map(|(rank, _)| rank))
        {
            let (peer, rivalry) = opponents[at];
            let side = self.levels.of(peer).and_then(|level| self.levels.all()[level].associativity);
            let declarations = vec![line(side, &[peer.clone(), tokens[0].clone()], Placement::Joining)];
            proposals.push(Proposal { declarations, neighbours: vec![rivalry] });
        }
        for place in places {
            let placement = match (place.checked_sub(1), opponents.first()) {
                (Some(below), _) => Placement::Above(opponents[below].0.clone()),
                (None, Some((lowest, _))) => Placement::Below((*lowest).clone()),
                (None, None) => Placement::Joining,
            };
            let neighbours: Vec<Rivalry> = opponents[place.saturating_sub(1)..opponents.len().min(place + 1)]
                .iter()
                .map(|(_, rivalry)| *rivalry)
                .collect();
            for &side in &sides {
                proposals.push(Proposal {
                    declarations: vec![line(side, tokens, placement.clone())],
                    neighbours: neighbours.clone(),
                });
            }
        }
        proposals
    }

    /// For a rule's token and others, none of which has a level. The shift comes first.
    fn both_new(&self, own: &Element, tokens: &[Element]) -> Vec<Proposal> {
        let side = |token: &Element| self.competes_with_itself(token).then_some(Associativity::Left);
        let own = std::slice::from_ref(own);
        let lowest = self
            .opponents(own)
            .into_values()
            .next()
            .map_or(Placement::Joining, |(other, _)| Placement::Below(other.clone()));
        let theirs = line(side(&tokens[0]), tokens, Placement::Joining);
        let mut proposals = vec![
            plain(vec![line(side(&own[0]), own, lowest), theirs.clone()]),
            plain(vec![theirs, line(side(&own[0]), own, Placement::Joining)]),
        ];
        if self.pairs.iter().any(|pair| pair.token == own[0]) {
            for side in [Associativity::Left, Associativity::Right] {
                proposals.push(plain(vec![line(Some(side), &[own, tokens].concat(), Placement::Joining)]));
            }
        }
        proposals
    }
}
