//! Types, where nothing but a type may stand.

use super::{Parsed, Parser};
use crate::Pos;
use crate::ast::{BinaryOp, ChanDir, ExprId, ExprKind, Ident, InterfaceElem, List, StructField, UnaryOp};
use crate::token::Token;

impl Parser<'_> {
    pub(super) fn optional_type(&mut self) -> Parsed<Option<ExprId>> {
        if self.token().starts_type() { self.ty().map(Some) } else { Ok(None) }
    }

    pub(super) fn ty(&mut self) -> Parsed<ExprId> {
        if self.at_name() {
            let name = self.ident()?;
            return self.type_name_from(name);
        }
        self.nested(Self::type_literal)
    }

    fn type_literal(&mut self) -> Parsed<ExprId> {
        let token = self.token();
        if !token.starts_type() {
            return Err(self.expected("type"));
        }
        let start = self.advance();
        let kind = match token {
            Token::LBrack => return self.array_or_slice(start),
            Token::STAR => ExprKind::Star(self.ty()?),
            Token::Func => ExprKind::FuncType(Box::new(self.plain_signature("function type")?)),
            Token::Struct => ExprKind::StructType(self.struct_fields()?),
            Token::Interface => ExprKind::InterfaceType(self.interface_elems()?),
            Token::Chan => {
                let dir = if self.eat(Token::Arrow) { ChanDir::Send } else { ChanDir::Both };
                self.channel(dir)?
            }
            Token::Arrow => {
                self.expect(Token::Chan)?;
                self.channel(ChanDir::Recv)?
            }
            Token::Map => {
                self.expect(Token::LBrack)?;
                let key = self.ty()?;
                self.expect(Token::RBrack)?;
                ExprKind::MapType { key, value: self.ty()? }
            }
            _ => {
                let inner = self.ty()?;
                self.expect(Token::RParen)?;
                ExprKind::Paren(inner)
            }
        };
        Ok(self.add_expr(start, kind))
    }

    fn channel(&mut self, dir: ChanDir) -> Parsed<ExprKind> {
        match self.optional_type()? {
            Some(elem) => Ok(ExprKind::ChanType { dir, elem }),
            None => Err(self.syntax_error_here("missing channel element type")),
        }
    }

    /// The rest of `T`, `p.T` or `p.T[A, B]`.
    pub(super) fn type_name_from(&mut self, first: Ident) -> Parsed<ExprId> {
        let mut base = first.id;
        if self.eat(Token::Dot) {
            let field = self.ident()?;
            base = self.add_expr(first.pos, ExprKind::Selector { base, field });
        }
        if !self.at(Token::LBrack) {
            return Ok(base);
        }
        let lbrack = self.advance();
        if self.at(Token::RBrack) {
            return Err(self.expected("type argument list"));
        }
        let indices = self.nested(|parser| parser.type_arguments(Vec::new(), Self::ty))?;
        Ok(self.add_expr(first.pos, ExprKind::Index { base, lbrack, indices }))
    }

    /// Further items, and the closing `]`.
    pub(super) fn type_arguments(
        &mut self,
        mut items: Vec<ExprId>,
        item: fn(&mut Self) -> Parsed<ExprId>,
    ) -> Parsed<List<ExprId>> {
        self.delimited("type argument list", Token::Comma, Token::RBrack, |parser| {
            items.push(item(parser)?);
            Ok(())
        })?;
        Ok(items.into())
    }

    /// After the `[`.
    pub(super) fn array_or_slice(&mut self, lbrack: Pos) -> Parsed<ExprId> {
        if self.eat(Token::RBrack) {
            let elem = self.ty()?;
            return Ok(self.add_expr(lbrack, ExprKind::SliceType(elem)));
        }
        let len = if self.eat(Token::Ellipsis) { None } else { Some(self.enclosed_expr()?) };
        self.array_of_length(lbrack, len)
    }

    pub(super) fn array_of_length(&mut self, lbrack: Pos, len: Option<ExprId>) -> Parsed<ExprId> {
        self.expect(Token::RBrack)?;
        let elem = self.ty()?;
        Ok(self.add_expr(lbrack, ExprKind::ArrayType { len, elem }))
    }

    /// At the `[` of `name [N]T` or of `Name[T]`. Returns the name, if it is one, and the type.
    pub(super) fn named_array_or_instance(&mut self, first: Ident) -> Parsed<(Option<Ident>, ExprId)> {
        let lbrack = self.advance();
        if matches!(self.token(), Token::RBrack | Token::Ellipsis) {
            return Ok((Some(first), self.array_or_slice(lbrack)?));
        }
        let item = self.enclosed_expr()?;
        let has_comma = self.eat(Token::Comma);
        if !has_comma && !self.at(Token::RBrack) {
            return Err(self.expected("]"));
        }
        let indices = self.type_arguments(vec![item], Self::expr)?;
        if !has_comma && let Some(elem) = self.optional_type()? {
            return Ok((Some(first), self.add_expr(lbrack, ExprKind::ArrayType { len: Some(item), elem })));
        }
        Ok((None, self.add_expr(first.pos, ExprKind::Index { base: first.id, lbrack, indices })))
    }

    fn struct_fields(&mut self) -> Parsed<List<StructField>> {
        self.expect(Token::LBrace)?;
        let mut fields = Vec::new();
        self.delimited("struct type", Token::Semi, Token::RBrace, |parser| {
            let (names, ty) = parser.field_names_and_type()?;
            let tag = parser.tag()?;
            if names.is_empty() {
                fields.push(StructField { name: None, ty, tag });
            }
            fields.extend(names.iter().map(|&name| StructField { name: Some(name), ty, tag }));
            Ok(())
        })?;
        Ok(fields.into())
    }

    fn field_names_and_type(&mut self) -> Parsed<(List<Ident>, ExprId)> {
        let start = self.pos();
        let is_pointer = self.eat(Token::STAR);
        if self.at(Token::LParen) {
            return Err(self.syntax_error_here("cannot parenthesize embedded type"));
        }
        if !is_pointer && !self.at_name() {
            return Err(self.expected("field name or embedded type"));
        }
        let first = self.ident()?;
        match self.token() {
            _ if is_pointer => {
                let base = self.type_name_from(first)?;
                Ok((List::default(), self.add_expr(start, ExprKind::Star(base))))
            }
            Token::Dot | Token::Literal | Token::Semi | Token::RBrace => {
                Ok((List::default(), self.type_name_from(first)?))
            }
            Token::LBrack => {
                let (name, ty) = self.named_array_or_instance(first)?;
                Ok((name.into_iter().collect(), ty))
            }
            _ => Ok((self.comma_separated(first, Self::ident)?, self.ty()?)),
        }
    }

    fn tag(&mut self) -> Parsed<Option<ExprId>> {
        match (self.token(), &self.scanner.literal) {
            (Token::Literal, ExprKind::String(_)) => Ok(Some(self.literal())),
            (Token::Literal, _) => Err(self.syntax_error_here("struct field tag must be a string")),
            _ => Ok(None),
        }
    }

    fn interface_elems(&mut self) -> Parsed<List<InterfaceElem>> {
        self.expect(Token::LBrace)?;
        let mut elems = Vec::new();
        self.delimited("interface type", Token::Semi, Token::RBrace, |parser| {
            elems.push(parser.interface_elem()?);
            Ok(())
        })?;
        Ok(elems.into())
    }

    fn interface_elem(&mut self) -> Parsed<InterfaceElem> {
        if !self.at_name() {
            let first = self.term()?;
            return self.union_from(first).map(InterfaceElem::Embedded);
        }
        let name = self.ident()?;
        let start = self.pos();
        if self.at(Token::LParen) {
            let signature = Box::new(self.signature()?);
            return Ok(InterfaceElem::Method {
                name,
                ty: self.add_expr(start, ExprKind::FuncType(signature)),
            });
        }
        let mut first = name.id;
        if self.eat(Token::LBrack) {
            let argument = self.ty()?;
            if !self.eat(Token::Comma) && (self.token().starts_type() || self.at(Token::Tilde)) {
                return Err(self.syntax_error(start, "interface method must have no type parameters"));
            }
            if self.end == self.tree[argument].span.end && !self.at(Token::RBrack) {
                return Err(self.expected("]"));
            }
            let indices = self.type_arguments(vec![argument], Self::ty)?;
            first = self.add_expr(name.pos, ExprKind::Index { base: first, lbrack: start, indices });
        } else if self.at(Token::Dot) {
            first = self.type_name_from(name)?;
        }
        self.union_from(first).map(InterfaceElem::Embedded)
    }

    /// `T` or `~T`.
    pub(super) fn term(&mut self) -> Parsed<ExprId> {
        let start = self.pos();
        if self.eat(Token::Tilde) {
            let operand = self.ty()?;
            return Ok(self.add_expr(start, ExprKind::Unary { op: UnaryOp::Tilde, operand }));
        }
        if self.token().starts_type() { self.ty() } else { Err(self.expected("~ term or type")) }
    }

    pub(super) fn union_from(&mut self, mut left: ExprId) -> Parsed<ExprId> {
        let mut links = 0;
        while self.at(Token::Op(BinaryOp::Or)) {
            self.lengthen(&mut links)?;
            let (op_pos, right) = (self.advance(), self.term()?);
            left = self
                .add_expr(self.start_of(left), ExprKind::Binary { op: BinaryOp::Or, op_pos, left, right });
        }
        Ok(left)
    }
}
