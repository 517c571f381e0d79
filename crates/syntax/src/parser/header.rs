//! The statements that have a header and a body: `if`, `for`, `switch` and `select`.

use super::{Parsed, Parser};
use crate::Pos;
use crate::ast::{CaseClause, CommClause, ExprId, ExprKind, Ident, List, StmtId, StmtKind};
use crate::token::Token;

impl Parser<'_> {
    /// A simple statement in a header, unless `stop` or `;` is next.
    fn header_statement(&mut self, stop: Token) -> Parsed<Option<StmtId>> {
        if self.at(stop) || self.at(Token::Semi) {
            return Ok(None);
        }
        self.with_header(true, Self::simple_statement).map(Some)
    }

    fn reject_var(&mut self, keyword: &str) -> Parsed<()> {
        if self.at(Token::Var) {
            return Err(
                self.syntax_error_here(&format!("var declaration not allowed in {keyword} initializer"))
            );
        }
        Ok(())
    }

    /// `init; subject` of an `if` or a `switch`. Either may be missing.
    fn init_and_subject(&mut self, keyword: &str) -> Parsed<(Option<StmtId>, Option<StmtId>)> {
        self.reject_var(keyword)?;
        let first = self.header_statement(Token::LBrace)?;
        let (separator, description) = (self.pos(), self.at(Token::Semi).then(|| self.scanner.describe()));
        let Some(description) = description else {
            if !self.at(Token::LBrace) {
                return Err(self.expected(&format!("{{ after {keyword} clause")));
            }
            return Ok((None, first));
        };
        self.advance();
        if keyword == "if" && self.at(Token::LBrace) && description != "semicolon" {
            return Err(self
                .syntax_error(separator, &format!("unexpected {description}, expected {{ after if clause")));
        }
        Ok((first, self.header_statement(Token::LBrace)?))
    }

    /// A statement that was parsed where only an expression may stand.
    fn as_value(&mut self, stmt: StmtId) -> Parsed<ExprId> {
        let span = self.tree[stmt].span;
        let what = match self.tree[stmt].kind {
            StmtKind::Expr(value) => {
                self.discard(stmt);
                return Ok(value);
            }
            StmtKind::Assign { .. } => "assignment ",
            _ => "",
        };
        let text = self.source.snippet(span).lines().next().unwrap_or_default();
        Err(self.syntax_error(span, &format!("cannot use {what}{text} as value")))
    }

    /// Removes the newest statement, whose parts have gone elsewhere.
    fn discard(&mut self, stmt: StmtId) {
        self.tree.stmts.truncate(stmt.index());
    }

    /// A whole `else if` chain is read in a loop, then linked from its end.
    pub(super) fn if_statement(&mut self) -> Parsed<StmtId> {
        let (mut arms, mut links) = (Vec::new(), 0);
        let mut otherwise = None;
        loop {
            let start = self.advance();
            let (init, Some(subject)) = self.init_and_subject("if")? else {
                return Err(self.syntax_error_here("missing condition in if statement"));
            };
            arms.push((start, init, self.as_value(subject)?, self.block("if clause")?));
            if !self.eat(Token::Else) {
                break;
            }
            match self.token() {
                Token::If => self.lengthen(&mut links)?,
                Token::LBrace => {
                    let block = self.block("")?;
                    otherwise = Some(self.add_stmt(block.lbrace, StmtKind::Block(block)));
                    break;
                }
                _ => return Err(self.syntax_error_here("else must be followed by if or statement block")),
            }
        }
        for (start, init, cond, then) in arms.into_iter().rev() {
            otherwise = Some(self.add_stmt(start, StmtKind::If { init, cond, then, otherwise }));
        }
        Ok(otherwise.expect("a chain has at least one arm"))
    }

    pub(super) fn for_statement(&mut self) -> Parsed<StmtKind> {
        self.advance();
        self.reject_var("for")?;
        let mut first = None;
        match self.token() {
            Token::Range => return self.range(&[], false),
            Token::Semi | Token::LBrace => {}
            _ => {
                let left = self.with_header(true, Self::expr_list)?;
                let (operator, op_pos) = (self.token(), self.pos());
                first = Some(if self.eat(Token::Assign) || self.eat(Token::Define) {
                    if self.at(Token::Range) {
                        return self.range(&left, operator == Token::Define);
                    }
                    self.with_header(true, |parser| parser.assignment(left, operator, op_pos))?
                } else {
                    self.with_header(true, |parser| parser.simple_statement_from(left))?
                });
            }
        }
        let (mut init, mut cond, mut post) = (None, None, None);
        if self.eat(Token::Semi) {
            init = first;
            if self.at(Token::LBrace) {
                return Err(self.expected("for loop condition"));
            }
            cond = self.header_statement(Token::Semi)?.map(|stmt| self.as_value(stmt)).transpose()?;
            if !self.eat(Token::Semi) {
                return Err(self.expected("semicolon or newline"));
            }
            post = self.header_statement(Token::LBrace)?;
            if let Some(StmtKind::Define { op_pos, .. }) = post.map(|post| &self.tree[post].kind) {
                self.syntax_error(*op_pos, "cannot declare in post statement of for loop");
            }
        } else if let Some(first) = first
            && self.at(Token::LBrace)
        {
            cond = Some(self.as_value(first)?);
        }
        Ok(StmtKind::For { init, cond, post, body: self.block("for clause")? })
    }

    fn range(&mut self, variables: &[ExprId], is_define: bool) -> Parsed<StmtKind> {
        self.advance();
        if let Some(&third) = variables.get(2) {
            self.error(self.tree[third].span, "range clause permits at most two iteration variables");
        }
        let (key, value) = (variables.first().copied(), variables.get(1).copied());
        let subject = self.with_header(true, Self::expr)?;
        Ok(StmtKind::Range { key, value, is_define, subject, body: self.block("for clause")? })
    }

    pub(super) fn switch_statement(&mut self) -> Parsed<StmtKind> {
        self.advance();
        let (init, subject) = self.init_and_subject("switch")?;
        let guard = subject.and_then(|stmt| self.claim_type_guard(stmt));
        let tag = subject.filter(|_| guard.is_none()).map(|stmt| self.as_value(stmt)).transpose()?;
        let clauses = self.clauses("switch", Self::expr_list, |pos, values, body| CaseClause {
            pos,
            values: values.unwrap_or_default(),
            body,
        })?;
        Ok(match guard {
            Some((binding, subject)) => StmtKind::TypeSwitch { init, binding, subject, clauses },
            None => StmtKind::Switch { init, tag, clauses },
        })
    }

    /// The binding and subject of `v := x.(type)` or `x.(type)`, if `stmt` is one.
    fn claim_type_guard(&mut self, stmt: StmtId) -> Option<(Option<Ident>, ExprId)> {
        let (binding, assertion) = match &self.tree[stmt].kind {
            StmtKind::Expr(value) => (None, *value),
            StmtKind::Define { targets, values, .. } if targets.len() == 1 && values.len() == 1 => {
                (Some(self.tree.ident(targets[0])?), values[0])
            }
            _ => return None,
        };
        let ExprKind::Assert { base, ty, .. } = self.tree[assertion].kind else { return None };
        self.type_guards.pop_if(|guard| *guard == ty)?;
        self.discard(stmt);
        Some((binding, base))
    }

    pub(super) fn select_statement(&mut self) -> Parsed<StmtKind> {
        self.advance();
        self.clauses("select", Self::simple_statement, |pos, comm, body| CommClause { pos, comm, body })
            .map(StmtKind::Select)
    }

    /// The braces of a `switch` or `select`. `case` parses what follows that keyword.
    fn clauses<Case, Clause>(
        &mut self,
        keyword: &str,
        case: fn(&mut Self) -> Parsed<Case>,
        clause: fn(Pos, Option<Case>, List<StmtId>) -> Clause,
    ) -> Parsed<List<Clause>> {
        if !self.eat(Token::LBrace) {
            return Err(self.syntax_error_here(&format!("missing {{ after {keyword} clause")));
        }
        let mut clauses = Vec::new();
        while !self.eat(Token::RBrace) {
            let pos = self.pos();
            let case = match self.token() {
                _ if self.eat(Token::Case) => Some(case(self)?),
                _ if self.eat(Token::Default) => None,
                _ => return Err(self.expected("case or default or }")),
            };
            self.expect(Token::Colon)?;
            clauses.push(clause(pos, case, self.statements()));
        }
        Ok(clauses.into())
    }
}
