//! Signatures, and lists of parameters and type parameters.
//!
//! Whether `a, b` are names or types shows only later in the list, so entries are collected first.

use super::{Parsed, Parser};
use crate::Pos;
use crate::ast::{ExprId, Field, Ident, List, Signature};
use crate::token::Token;

struct Entry {
    start: Pos,
    /// Only when a type follows it.
    name: Option<Ident>,
    /// A lone identifier is here, whatever it turns out to be.
    ty: ExprId,
    ellipsis: Option<Pos>,
}

impl Parser<'_> {
    pub(super) fn signature(&mut self) -> Parsed<Signature> {
        let (params, is_variadic) = self.params(true)?;
        let results = if self.at(Token::LParen) {
            self.fixed_params()?
        } else {
            self.optional_type()?.map(|ty| Field { name: None, ty }).into_iter().collect()
        };
        Ok(Signature { params, results, is_variadic })
    }

    /// The signature of something that cannot be generic, which `what` names.
    pub(super) fn plain_signature(&mut self, what: &str) -> Parsed<Signature> {
        if self.at(Token::LBrack) {
            return Err(self.syntax_error_here(&format!("{what} must have no type parameters")));
        }
        self.signature()
    }

    /// A receiver or a list of results.
    pub(super) fn fixed_params(&mut self) -> Parsed<List<Field>> {
        Ok(self.params(false)?.0)
    }

    fn params(&mut self, may_be_variadic: bool) -> Parsed<(List<Field>, bool)> {
        self.expect(Token::LParen)?;
        let mut entries = Vec::new();
        self.delimited("parameter list", Token::Comma, Token::RParen, |parser| {
            entries.push(parser.entry(None, Token::RParen)?);
            Ok(())
        })?;
        let fields = if entries.iter().any(|entry| entry.name.is_some()) {
            self.named_fields(&entries, "missing parameter name", "missing parameter type")?
        } else {
            entries.iter().map(|entry| Field { name: None, ty: entry.ty }).collect()
        };
        let first_variadic = entries.iter().find_map(|entry| Some((entry.ellipsis?, entry.ty)));
        if let Some((pos, ty)) = first_variadic {
            if !may_be_variadic {
                self.error(pos, "invalid use of ...");
            } else if fields[..fields.len() - 1].iter().any(|field| field.ty == ty) {
                self.error(pos, "can only use ... with final parameter in list");
            }
        }
        Ok((fields, entries.last().is_some_and(|entry| entry.ellipsis.is_some())))
    }

    /// After the `[`. The caller may have taken the first name, and perhaps its constraint.
    pub(super) fn type_params(&mut self, mut first: Option<(Ident, Option<ExprId>)>) -> Parsed<List<Field>> {
        if self.at(Token::RBrack) && first.is_none() {
            return Err(self.syntax_error_here("empty type parameter list"));
        }
        let mut entries = Vec::new();
        if let Some((name, Some(ty))) = first {
            entries.push(Entry { start: name.pos, name: Some(name), ty, ellipsis: None });
            self.eat(Token::Comma);
            first = None;
        }
        self.delimited("parameter list", Token::Comma, Token::RBrack, |parser| {
            entries.push(parser.entry(first.take().map(|(name, _)| name), Token::RBrack)?);
            Ok(())
        })?;
        if let Some(pos) = entries.iter().find_map(|entry| entry.ellipsis) {
            self.error(pos, "invalid use of ...");
        }
        self.named_fields(&entries, "missing type parameter name", "missing type constraint")
    }

    fn entry(&mut self, taken: Option<Ident>, close: Token) -> Parsed<Entry> {
        let takes_unions = close == Token::RBrack;
        let start = taken.map_or(self.pos(), |name| name.pos);
        let mut name = if taken.is_none() && self.at_name() { Some(self.ident()?) } else { taken };
        let type_follows =
            self.token().starts_type() || self.at(Token::Ellipsis) || takes_unions && self.at(Token::Tilde);
        let mut ellipsis = None;
        let mut ty = match name {
            Some(first) if self.at(Token::LBrack) => {
                let ty;
                (name, ty) = self.named_array_or_instance(first)?;
                ty
            }
            Some(first) if !type_follows => {
                name = None;
                self.type_name_from(first)?
            }
            None if !type_follows => return Err(self.expected(close.text())),
            _ => {
                if self.at(Token::Ellipsis) {
                    ellipsis = Some(self.advance());
                    if !self.token().starts_type() {
                        return Err(self.syntax_error_here("... is missing type"));
                    }
                }
                if takes_unions { self.term()? } else { self.ty()? }
            }
        };
        if takes_unions {
            ty = self.union_from(ty)?;
        }
        Ok(Entry { start, name, ty, ellipsis })
    }

    /// Gives each lone identifier the type of the next entry that has both a name and a type.
    fn named_fields(&mut self, entries: &[Entry], no_name: &str, no_type: &str) -> Parsed<List<Field>> {
        let mut fields: Vec<Field> = Vec::with_capacity(entries.len());
        for entry in entries.iter().rev() {
            let field = match (entry.name, self.tree.ident(entry.ty), fields.last()) {
                (Some(name), ..) => Field { name: Some(name), ty: entry.ty },
                (None, Some(name), Some(next)) if entry.ellipsis.is_none() => {
                    Field { name: Some(name), ty: next.ty }
                }
                (None, Some(_), None) if entry.ellipsis.is_none() => {
                    return Err(self.syntax_error(entry.start, no_type));
                }
                _ => return Err(self.syntax_error(entry.start, no_name)),
            };
            fields.push(field);
        }
        fields.reverse();
        Ok(fields.into())
    }
}
