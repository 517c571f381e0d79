//! Expressions, by precedence climbing. A type may stand wherever an operand may.

use super::{Parsed, Parser};
use crate::Pos;
use crate::ast::{BinaryOp, ChanDir, Element, ExprId, ExprKind, List, UnaryOp};
use crate::token::Token;

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<ExprId> {
        let left = self.unary()?;
        self.binary_from(left, 1)
    }

    /// An expression inside brackets of some kind, where `T {` is always a composite literal.
    pub(super) fn enclosed_expr(&mut self) -> Parsed<ExprId> {
        self.with_header(false, Self::expr)
    }

    pub(super) fn expr_list(&mut self) -> Parsed<List<ExprId>> {
        let first = self.expr()?;
        self.comma_separated(first, Self::expr)
    }

    /// The rest of an expression whose first operand is already taken.
    pub(super) fn expr_from(&mut self, operand: ExprId) -> Parsed<ExprId> {
        let left = self.suffixes(operand)?;
        self.binary_from(left, 1)
    }

    fn binary_from(&mut self, mut left: ExprId, min_precedence: u8) -> Parsed<ExprId> {
        let mut links = 0;
        while let Token::Op(op) = self.token()
            && op.precedence() >= min_precedence
        {
            self.lengthen(&mut links)?;
            let (op_pos, operand) = (self.advance(), self.unary()?);
            let right = self.binary_from(operand, op.precedence() + 1)?;
            left = self.add_expr(self.start_of(left), ExprKind::Binary { op, op_pos, left, right });
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<ExprId> {
        self.nested(|parser| {
            let op = match parser.token() {
                Token::STAR => None,
                Token::Op(BinaryOp::Add) => Some(UnaryOp::Plus),
                Token::Op(BinaryOp::Sub) => Some(UnaryOp::Neg),
                Token::Op(BinaryOp::Xor) => Some(UnaryOp::Complement),
                Token::Op(BinaryOp::And) => Some(UnaryOp::Addr),
                Token::Not => Some(UnaryOp::Not),
                Token::Tilde => Some(UnaryOp::Tilde),
                Token::Arrow => Some(UnaryOp::Recv),
                _ => {
                    let operand = parser.operand()?;
                    return parser.suffixes(operand);
                }
            };
            let (start, operand) = (parser.advance(), parser.unary()?);
            if op == Some(UnaryOp::Recv) && matches!(parser.tree[operand].kind, ExprKind::ChanType { .. }) {
                return parser.make_receive_only(start, operand);
            }
            let kind = op.map_or(ExprKind::Star(operand), |op| ExprKind::Unary { op, operand });
            Ok(parser.add_expr(start, kind))
        })
    }

    /// Puts `<-` before a channel type. In `<-chan<- chan T`, each arrow moves to the next `chan`.
    fn make_receive_only(&mut self, arrow: Pos, channel: ExprId) -> Parsed<ExprId> {
        self.tree.exprs[channel.index()].span.start = arrow;
        let mut current = channel;
        loop {
            let ExprKind::ChanType { dir, elem } = &mut self.tree.exprs[current.index()].kind else {
                let message = format!("unexpected {}, expected chan", self.text_of(current));
                return Err(self.syntax_error_here(&message));
            };
            match std::mem::replace(dir, ChanDir::Recv) {
                ChanDir::Both => return Ok(channel),
                ChanDir::Send => current = *elem,
                ChanDir::Recv => return Err(self.syntax_error_here("unexpected <-, expected chan")),
            }
        }
    }

    pub(super) fn literal(&mut self) -> ExprId {
        let value = std::mem::replace(&mut self.scanner.literal, ExprKind::Bad);
        let start = self.advance();
        self.add_expr(start, value)
    }

    fn operand(&mut self) -> Parsed<ExprId> {
        match self.token() {
            Token::Name(_) => Ok(self.ident()?.id),
            Token::Literal => Ok(self.literal()),
            Token::LParen => {
                let (start, inner) = (self.advance(), self.enclosed_expr()?);
                self.expect(Token::RParen)?;
                Ok(self.add_expr(start, ExprKind::Paren(inner)))
            }
            Token::Func => {
                let ty = self.ty()?;
                if !self.at(Token::LBrace) {
                    return Ok(ty);
                }
                let body = self.block("")?;
                Ok(self.add_expr(self.start_of(ty), ExprKind::FuncLit { ty, body }))
            }
            Token::LBrack | Token::Chan | Token::Map | Token::Struct | Token::Interface => self.ty(),
            _ => Err(self.expected("expression")),
        }
    }

    fn suffixes(&mut self, mut base: ExprId) -> Parsed<ExprId> {
        let mut links = 0;
        loop {
            let kind = match self.token() {
                Token::Dot => self.selector_or_assertion(base)?,
                Token::LBrack => self.index_or_slice(base)?,
                Token::LParen => self.call(base)?,
                Token::LBrace if self.begins_composite(base) => {
                    if matches!(self.tree[base].kind, ExprKind::Paren(_)) {
                        self.syntax_error_here("cannot parenthesize type in composite literal");
                    }
                    self.composite(Some(base))?
                }
                _ => return Ok(base),
            };
            self.lengthen(&mut links)?;
            base = self.add_expr(self.start_of(base), kind);
        }
    }

    fn begins_composite(&self, ty: ExprId) -> bool {
        match self.tree[self.tree.unparen(ty)].kind {
            ExprKind::Name(_) | ExprKind::Selector { .. } | ExprKind::Index { .. } => !self.in_header,
            ExprKind::ArrayType { .. }
            | ExprKind::SliceType(_)
            | ExprKind::MapType { .. }
            | ExprKind::StructType(_) => true,
            _ => false,
        }
    }

    fn selector_or_assertion(&mut self, base: ExprId) -> Parsed<ExprKind> {
        let dot = self.advance();
        if self.at_name() {
            return Ok(ExprKind::Selector { base, field: self.ident()? });
        }
        if !self.eat(Token::LParen) {
            return Err(self.expected("name or ("));
        }
        let ty = if self.at(Token::Type) {
            let keyword = self.advance();
            let placeholder = self.add_expr(keyword, ExprKind::Bad);
            self.type_guards.push(placeholder);
            placeholder
        } else {
            self.ty()?
        };
        self.expect(Token::RParen)?;
        Ok(ExprKind::Assert { base, dot, ty })
    }

    /// Reports each `.(type)` after the first `outer` ones: the statement is over, and was no type switch.
    pub(super) fn reject_type_guards(&mut self, outer: usize) {
        while self.type_guards.len() > outer
            && let Some(guard) = self.type_guards.pop()
        {
            self.error(self.tree[guard].span, "invalid syntax tree: use of .(type) outside type switch");
        }
    }

    fn optional_index(&mut self) -> Parsed<Option<ExprId>> {
        if matches!(self.token(), Token::Colon | Token::RBrack) {
            Ok(None)
        } else {
            self.enclosed_expr().map(Some)
        }
    }

    fn index_or_slice(&mut self, base: ExprId) -> Parsed<ExprKind> {
        let lbrack = self.advance();
        let low = self.optional_index()?;
        if !self.eat(Token::Colon) {
            let Some(first) = low else { return Err(self.expected("operand")) };
            if !self.eat(Token::Comma) && !self.at(Token::RBrack) {
                return Err(self.expected("comma, : or ]"));
            }
            return Ok(ExprKind::Index {
                base,
                lbrack,
                indices: self.type_arguments(vec![first], Self::expr)?,
            });
        }
        let high = self.optional_index()?;
        let mut max = None;
        if self.at(Token::Colon) {
            if high.is_none() {
                self.error(self.pos(), "middle index required in 3-index slice");
            }
            self.advance();
            max = self.optional_index()?;
            if max.is_none() {
                self.error(self.pos(), "final index required in 3-index slice");
            }
        }
        self.expect(Token::RBrack)?;
        Ok(ExprKind::Slice { base, lbrack, low, high, max })
    }

    fn call(&mut self, func: ExprId) -> Parsed<ExprKind> {
        let lparen = self.advance();
        let (mut args, mut ellipsis) = (Vec::new(), None);
        self.delimited("argument list", Token::Comma, Token::RParen, |parser| {
            if ellipsis.is_some() {
                return Err(parser.expected(")"));
            }
            args.push(parser.expr()?);
            ellipsis = parser.at(Token::Ellipsis).then(|| parser.advance());
            Ok(())
        })?;
        Ok(ExprKind::Call { func, lparen, args: args.into(), ellipsis })
    }

    fn composite(&mut self, ty: Option<ExprId>) -> Parsed<ExprKind> {
        let lbrace = self.advance();
        let mut elements = Vec::new();
        self.delimited("composite literal", Token::Comma, Token::RBrace, |parser| {
            let first = parser.element_part()?;
            elements.push(match parser.eat(Token::Colon) {
                true => Element { key: Some(first), value: parser.element_part()? },
                false => Element { key: None, value: first },
            });
            Ok(())
        })?;
        Ok(ExprKind::Composite { ty, lbrace, elements: elements.into() })
    }

    fn element_part(&mut self) -> Parsed<ExprId> {
        if !self.at(Token::LBrace) {
            return self.expr();
        }
        let (start, kind) = (self.pos(), self.nested(|parser| parser.composite(None))?);
        Ok(self.add_expr(start, kind))
    }
}
