//! Generic traversal, for analyses that care about only a few kinds of node.

use crate::ast::{Decl, ExprId, ExprKind, Field, InterfaceElem, StmtId, StmtKind, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Expr(ExprId),
    Stmt(StmtId),
}

impl From<ExprId> for Node {
    fn from(id: ExprId) -> Node {
        Node::Expr(id)
    }
}

impl From<StmtId> for Node {
    fn from(id: StmtId) -> Node {
        Node::Stmt(id)
    }
}

impl Tree {
    /// Visits `root` and what is under it, parents first and in source order, with no recursion.
    /// Where `visit` returns false, that node's children are skipped.
    pub fn walk(&self, root: impl Into<Node>, mut visit: impl FnMut(Node) -> bool) {
        let mut pending = vec![root.into()];
        while let Some(node) = pending.pop() {
            if visit(node) {
                let first_child = pending.len();
                self.for_each_child(node, |child| pending.push(child));
                pending[first_child..].reverse();
            }
        }
    }

    /// The direct children of a node, in source order. An [`Ident`](crate::ast::Ident) is not a child.
    pub fn for_each_child(&self, node: impl Into<Node>, mut visit: impl FnMut(Node)) {
        let mut children = Children(&mut visit);
        match node.into() {
            Node::Expr(id) => children.of_expr(&self[id].kind),
            Node::Stmt(id) => children.of_stmt(&self[id].kind),
        };
    }
}

struct Children<'a>(&'a mut dyn FnMut(Node));

impl Children<'_> {
    fn each<'a, Id: Copy + Into<Node> + 'a>(&mut self, ids: impl IntoIterator<Item = &'a Id>) -> &mut Self {
        ids.into_iter().for_each(|&id| (self.0)(id.into()));
        self
    }

    /// The types of a list of fields, each once though several names share it.
    fn field_types<T>(&mut self, fields: &[T], ty: fn(&T) -> &ExprId) -> &mut Self {
        self.each(fields.chunk_by(|a, b| ty(a) == ty(b)).map(|group| ty(&group[0])))
    }

    fn fields(&mut self, fields: &[Field]) -> &mut Self {
        self.field_types(fields, |field| &field.ty)
    }

    fn of_expr(&mut self, kind: &ExprKind) -> &mut Self {
        use ExprKind::*;
        match kind {
            Bad | Name(_) | Int(_) | Number(..) | Rune(_) | String(_) => self,
            Paren(only) | Star(only) | SliceType(only) => self.each([only]),
            Selector { base: only, .. } | Unary { operand: only, .. } | ChanType { elem: only, .. } => {
                self.each([only])
            }
            Composite { ty, elements, .. } => self
                .each(ty)
                .each(elements.iter().flat_map(|element| element.key.iter().chain([&element.value]))),
            FuncLit { ty, body } => self.each([ty]).each(&body.stmts),
            Index { base, indices, .. } => self.each([base]).each(indices),
            Slice { base, low, high, max, .. } => self.each([base]).each(low).each(high).each(max),
            Assert { base, ty, .. } => self.each([base, ty]),
            Call { func, args, .. } => self.each([func]).each(args),
            Binary { left, right, .. } => self.each([left, right]),
            ArrayType { len, elem } => self.each(len).each([elem]),
            MapType { key, value } => self.each([key, value]),
            FuncType(signature) => self.fields(&signature.params).fields(&signature.results),
            StructType(fields) => self.field_types(fields, |field| &field.ty),
            InterfaceType(elems) => self.each(
                elems.iter().map(|(InterfaceElem::Method { ty, .. } | InterfaceElem::Embedded(ty))| ty),
            ),
        }
    }

    fn of_stmt(&mut self, kind: &StmtKind) -> &mut Self {
        use StmtKind::*;
        match kind {
            Bad | Empty | Break(_) | Continue(_) | Goto(_) | Fallthrough => self,
            Decl(decls) => decls.iter().fold(self, Self::of_decl),
            Labeled { stmt, .. } => self.each([stmt]),
            Expr(only) | Go(only) | Defer(only) | IncDec { target: only, .. } => self.each([only]),
            Send { chan: target, value, .. } | OpAssign { target, value, .. } => self.each([target, value]),
            Assign { targets, values, .. } | Define { targets, values, .. } => {
                self.each(targets).each(values)
            }
            Return(values) => self.each(values),
            Block(block) => self.each(&block.stmts),
            If { init, cond, then, otherwise } => {
                self.each(init).each([cond]).each(&then.stmts).each(otherwise)
            }
            Switch { init, tag, clauses } => clauses
                .iter()
                .fold(self.each(init).each(tag), |this, case| this.each(&case.values).each(&case.body)),
            TypeSwitch { init, subject, clauses, .. } => clauses
                .iter()
                .fold(self.each(init).each([subject]), |this, case| this.each(&case.values).each(&case.body)),
            Select(clauses) => clauses.iter().fold(self, |this, case| this.each(&case.comm).each(&case.body)),
            For { init, cond, post, body } => self.each(init).each(cond).each(post).each(&body.stmts),
            Range { key, value, subject, body, .. } => {
                self.each(key).each(value).each([subject]).each(&body.stmts)
            }
        }
    }

    fn of_decl(&mut self, decl: &Decl) -> &mut Self {
        match decl {
            Decl::Const(specs) => {
                specs.iter().fold(self, |this, spec| this.each(&spec.ty).each(&spec.values))
            }
            Decl::Var(spec) => self.each(&spec.ty).each(&spec.values),
            Decl::Type(spec) => self.fields(&spec.type_params).each([&spec.ty]),
            Decl::Func(_) => self,
        }
    }
}
