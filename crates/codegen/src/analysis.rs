//! One pass over a unit, for what must be known before its first instruction is written.
//!
//! A variable needs a heap *cell* when its address is taken, or when a closure captures it and it may be
//! written afterwards. Any other captured variable is copied into the closure. "Afterwards" is judged by
//! position: a write inside a loop counts as being at the loop's end. The body of a range over a function
//! is a closure too.

use gyre_bytecode::{Image, Kind, LoopHint};
use gyre_syntax::ast::{Block, Decl, ExprId, ExprKind, StmtId, StmtKind, Tree, UnaryOp};
use gyre_syntax::{Node, Pos, Span, with_stack};
use gyre_types::{Builtin, Info, Mode, ObjectId, ObjectKind, Substitution, Target, TypeId, Variables};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::unit::Source;
use crate::{Compiler, Ty};

const END_OF_TEXT: Pos = Pos(u32::MAX);

#[derive(Default)]
pub(crate) struct Facts {
    /// The instantiated type for each type that an expression has.
    pub types: FxHashMap<TypeId, Ty>,
    /// The expressions that call a function, receive from a channel or otherwise change something.
    pub effectful: FxHashSet<ExprId>,
    pub variables: FxHashMap<ObjectId, VariableFacts>,
    pub outermost: FunctionFacts,
    pub literals: FxHashMap<ExprId, FunctionFacts>,
    pub range_bodies: FxHashMap<StmtId, FunctionFacts>,
    pub loops: FxHashMap<StmtId, LoopFacts>,
}

pub(crate) struct VariableFacts {
    pub ty: Ty,
    pub needs_cell: bool,
    /// The program takes its address, or that of a part.
    pub has_address: bool,
    /// Where it, or a part of it, is assigned after its declaration, in order.
    writes: Vec<Pos>,
    last_write: Pos,
    first_capture: Option<Pos>,
    /// How many functions and loops surround its declaration.
    function_depth: usize,
    loop_depth: usize,
}

impl VariableFacts {
    pub fn is_written(&self) -> bool {
        !self.writes.is_empty()
    }

    pub fn is_written_in(&self, span: Span) -> bool {
        self.writes
            .get(self.writes.partition_point(|&pos| pos < span.start))
            .is_some_and(|&pos| pos < span.end)
    }
}

#[derive(Default)]
pub(crate) struct FunctionFacts {
    pub captures: Vec<ObjectId>,
    pub has_defer: bool,
    /// One of its deferred calls might recover from a panic.
    pub may_recover: bool,
    pub has_goto: bool,
    /// Its name, after that of the unit's outermost function.
    pub suffix: String,
    /// The number of the last function literal directly inside it.
    pub literals: u32,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct LoopFacts {
    pub hint: LoopHint,
    pub has_continue: bool,
}

/// A function that the walk is inside.
#[derive(Default)]
struct OpenFunction {
    facts: FunctionFacts,
    captured: FxHashSet<ObjectId>,
    is_range_body: bool,
    results: Vec<ObjectId>,
    range_bodies: u32,
}

struct Analysis<'a> {
    compiler: &'a mut Compiler,
    image: &'a Image,
    source: &'a Source,
    tree: &'a Tree,
    info: &'a Info,
    substitution: &'a Substitution,
    facts: Facts,
    functions: Vec<OpenFunction>,
    /// The loops that the walk is inside, with their ends.
    loops: Vec<(Pos, LoopFacts)>,
    has_goto: bool,
}

pub(crate) fn analyse(
    compiler: &mut Compiler,
    image: &Image,
    source: &Source,
    substitution: &Substitution,
    earlier_literals: u32,
) -> Facts {
    let (tree, info) = (source.tree(), source.info());
    let (facts, functions, loops, has_goto) = Default::default();
    let mut analysis =
        Analysis { compiler, image, source, tree, info, substitution, facts, functions, loops, has_goto };
    let outermost = FunctionFacts { literals: earlier_literals, ..FunctionFacts::default() };
    analysis.functions.push(OpenFunction { facts: outermost, ..OpenFunction::default() });
    match source {
        Source::Function(function) => {
            analysis.signature(&function.variables);
            function.body().into_iter().for_each(|body| analysis.block(&body.block));
        }
        Source::Initialiser(initialiser) => _ = analysis.expr(initialiser.value),
        Source::None(_) => {}
    }
    analysis.finish()
}

impl Analysis<'_> {
    fn finish(mut self) -> Facts {
        self.facts.outermost = self.close_function();
        for variable in self.facts.variables.values_mut() {
            variable.writes.sort_unstable();
            if let Some(capture) = variable.first_capture {
                let is_written_later =
                    variable.last_write > capture || self.has_goto && variable.is_written();
                variable.needs_cell |= is_written_later || variable.ty.in_memory();
            }
        }
        self.facts
    }

    /// Enters a closure. `number` counts it in the function around it, and gives the end of its name.
    fn open_function(&mut self, is_range_body: bool, number: impl FnOnce(&mut OpenFunction) -> String) {
        let name = |parent: &mut OpenFunction| parent.facts.suffix.clone() + &number(parent);
        let facts = FunctionFacts {
            suffix: self.functions.last_mut().map(name).unwrap_or_default(),
            ..Default::default()
        };
        self.functions.push(OpenFunction { facts, is_range_body, ..OpenFunction::default() });
    }

    fn close_function(&mut self) -> FunctionFacts {
        self.functions.pop().unwrap_or_default().facts
    }

    /// The innermost function that is not the body of a range.
    fn enclosing_function(&mut self) -> &mut OpenFunction {
        let index = self.functions.iter().rposition(|function| !function.is_range_body);
        &mut self.functions[index.unwrap_or(0)]
    }

    fn instantiate(&mut self, generic: TypeId) -> Ty {
        *self.facts.types.entry(generic).or_insert_with(|| {
            let ty = self.compiler.checker.substitute(generic, self.substitution);
            self.compiler.descriptor(self.image, ty)
        })
    }

    fn kind_of(&mut self, expr: ExprId) -> Kind {
        self.instantiate(self.info.ty(expr)).kind
    }

    fn signature(&mut self, variables: &Variables) {
        let Variables { receiver, params, results } = variables;
        receiver.iter().chain(params).chain(results).for_each(|&object| self.declare(object));
        for result in results {
            self.facts.variables.entry(*result).and_modify(|result| result.last_write = END_OF_TEXT);
        }
        self.enclosing_function().results.clone_from(results);
    }

    fn declare(&mut self, object: ObjectId) {
        let variable = VariableFacts {
            ty: self.instantiate(self.compiler.checker[object].ty),
            needs_cell: false,
            has_address: false,
            writes: Vec::new(),
            last_write: Pos::NONE,
            first_capture: None,
            function_depth: self.functions.len(),
            loop_depth: self.loops.len(),
        };
        self.facts.variables.insert(object, variable);
    }

    /// Handles a name on the left of `:=`, which declares a variable unless that has been seen already.
    fn define(&mut self, name: ExprId, end: Pos) {
        match self.info.object(name) {
            Some(object) if self.facts.variables.contains_key(&object) => self.write(name, end),
            Some(object) => self.declare(object),
            None => {}
        }
    }

    fn mention(&mut self, object: ObjectId, pos: Pos) {
        let Some(variable) = self.facts.variables.get_mut(&object) else { return };
        for function in self.functions.iter_mut().skip(variable.function_depth).rev() {
            variable.first_capture.get_or_insert(pos);
            if !function.captured.insert(object) {
                break;
            }
            function.facts.captures.push(object);
        }
    }

    /// The local variable that an addressable expression is, or is a part of.
    fn root_variable(&mut self, mut expr: ExprId) -> Option<&mut VariableFacts> {
        loop {
            expr = match self.tree[expr].kind {
                ExprKind::Name(_) => return self.facts.variables.get_mut(&self.info.object(expr)?),
                ExprKind::Paren(inner) => inner,
                ExprKind::Selector { base, .. } if !self.info.selection(expr)?.is_indirect => base,
                ExprKind::Index { base, .. } if self.kind_of(base) == Kind::Array => base,
                _ => return None,
            };
        }
    }

    fn take_address(&mut self, expr: ExprId) {
        if let Some(variable) = self.root_variable(expr) {
            (variable.needs_cell, variable.has_address) = (true, true);
        }
    }

    /// Handles the target of an assignment that is over at `end`.
    fn write(&mut self, target: ExprId, end: Pos) {
        self.expr(target);
        let (pos, loops) = (self.tree[target].span.start, std::mem::take(&mut self.loops));
        if let Some(variable) = self.root_variable(target) {
            let end = loops.get(variable.loop_depth).map_or(end, |&(loop_end, _)| loop_end);
            variable.last_write = variable.last_write.max(end);
            variable.writes.push(pos);
        }
        self.loops = loops;
    }

    /// Returns whether the expression has an effect.
    fn expr(&mut self, expr: ExprId) -> bool {
        let mode = self.info.mode(expr);
        if !matches!(mode, Mode::Invalid | Mode::Void | Mode::Builtin(_)) {
            self.instantiate(self.info.ty(expr));
        }
        let has_effect = !matches!(mode, Mode::Constant | Mode::Type) && with_stack(|| self.operands(expr));
        if has_effect {
            self.facts.effectful.insert(expr);
        }
        has_effect
    }

    fn operands(&mut self, expr: ExprId) -> bool {
        let mut has_effect = false;
        match self.tree[expr].kind {
            ExprKind::Name(_) => {
                self.info
                    .object(expr)
                    .into_iter()
                    .for_each(|object| self.mention(object, self.tree[expr].span.start));
            }
            ExprKind::FuncLit { ref body, .. } => {
                self.literal(expr, body);
                return false;
            }
            ExprKind::Unary { op: UnaryOp::Addr, operand } => self.take_address(operand),
            ExprKind::Unary { op: UnaryOp::Recv, .. } => has_effect = true,
            ExprKind::Slice { base, .. } if self.kind_of(base) == Kind::Array => self.take_address(base),
            ExprKind::Selector { base, .. }
                if self.info.selection(expr).is_some_and(|found| found.needs_address()) =>
            {
                self.take_address(base);
            }
            ExprKind::Call { func, .. } => match self.info.mode(func) {
                Mode::Type => {}
                Mode::Builtin(builtin) => has_effect = changes_something(builtin),
                _ => has_effect = true,
            },
            _ => {}
        }
        self.tree.for_each_child(expr, |child| {
            if let Node::Expr(child) = child {
                has_effect |= self.expr(child);
            }
        });
        has_effect
    }

    fn literal(&mut self, expr: ExprId, body: &Block) {
        let prefix = if self.functions.len() > 1 { "" } else { "func" };
        self.open_function(false, |parent| {
            parent.facts.literals += 1;
            format!(".{prefix}{}", parent.facts.literals)
        });
        self.info.literal(expr).into_iter().for_each(|variables| self.signature(variables));
        // What a literal does is no part of the loop around it.
        let around = self.loops.last().copied();
        self.block(body);
        if let Some((innermost, around)) = self.loops.last_mut().zip(around) {
            *innermost = around;
        }
        let facts = self.close_function();
        self.facts.literals.insert(expr, facts);
    }

    fn block(&mut self, block: &Block) {
        block.stmts.iter().for_each(|&stmt| self.stmt(stmt));
    }

    fn children(&mut self, stmt: StmtId) {
        self.tree.for_each_child(stmt, |child| match child {
            Node::Expr(expr) => _ = self.expr(expr),
            Node::Stmt(stmt) => self.stmt(stmt),
        });
    }

    fn exprs(&mut self, exprs: &[ExprId]) {
        exprs.iter().for_each(|&expr| _ = self.expr(expr));
    }

    fn note_in_loop(&mut self, note: impl FnOnce(&mut LoopFacts)) {
        if let Some((_, facts)) = self.loops.last_mut() {
            note(facts);
        }
    }

    fn stmt(&mut self, stmt: StmtId) {
        let end = self.tree[stmt].span.end;
        with_stack(|| match &self.tree[stmt].kind {
            StmtKind::Decl(decls) => {
                for decl in decls {
                    if let Decl::Var(spec) = decl {
                        self.exprs(&spec.values);
                        spec.names.iter().for_each(|name| self.define(name.id, end));
                    }
                }
            }
            StmtKind::Define { targets, values, .. } => {
                self.exprs(values);
                targets.iter().for_each(|&name| self.define(name, end));
            }
            StmtKind::Assign { targets, values, .. } => {
                targets.iter().for_each(|&target| self.write(target, end));
                self.exprs(values);
            }
            StmtKind::IncDec { target, .. } => self.write(*target, end),
            StmtKind::OpAssign { target, value, .. } => {
                self.write(*target, end);
                self.expr(*value);
            }
            StmtKind::Defer(call) => {
                self.expr(*call);
                self.defer(*call);
            }
            StmtKind::Return(values) => {
                self.exprs(values);
                self.enclosing_function()
                    .results
                    .clone()
                    .into_iter()
                    .for_each(|result| self.mention(result, end));
            }
            StmtKind::Break(label) => {
                self.note_in_loop(|facts| facts.hint.has_labelled_break |= label.is_some())
            }
            StmtKind::Continue(label) => self.note_in_loop(|facts| {
                facts.has_continue = true;
                facts.hint.has_labelled_continue |= label.is_some();
            }),
            StmtKind::Goto(_) => {
                self.has_goto = true;
                self.enclosing_function().facts.has_goto = true;
            }
            StmtKind::TypeSwitch { clauses, .. } => {
                clauses
                    .iter()
                    .filter_map(|clause| self.info.case_variable(clause))
                    .for_each(|object| self.declare(object));
                self.children(stmt);
            }
            StmtKind::For { init, cond, post, body } => self.for_stmt(stmt, *init, *cond, *post, body),
            StmtKind::Range { key, value, is_define, subject, body } => {
                self.range(stmt, [*key, *value], *is_define, *subject, body);
            }
            _ => self.children(stmt),
        });
    }

    fn defer(&mut self, call: ExprId) {
        self.note_in_loop(|facts| facts.hint.has_defer = true);
        let may_recover = match self.tree[self.tree.unparen(call)].kind {
            ExprKind::Call { func, .. } => self.may_recover(self.tree.unparen(func)),
            _ => true,
        };
        let facts = &mut self.enclosing_function().facts;
        facts.has_defer = true;
        facts.may_recover |= may_recover;
    }

    /// Whether a deferred call of `callee` might recover.
    fn may_recover(&self, callee: ExprId) -> bool {
        if let Mode::Builtin(builtin) = self.info.mode(callee) {
            return builtin == Builtin::Recover;
        }
        if let ExprKind::FuncLit { .. } = self.tree[callee].kind {
            let mut found = false;
            self.tree.walk(callee, |node| {
                found |= matches!(node, Node::Expr(expr) if self.info.mode(expr) == Mode::Builtin(Builtin::Recover));
                !found
            });
            return found;
        }
        let declared = match self.info.selection(callee).map(|selection| selection.target) {
            Some(Target::Method { func, .. }) => Some(func),
            Some(_) => None,
            None => self.info.object(callee),
        };
        let is_function =
            |object: &ObjectId| matches!(self.compiler.checker[*object].kind, ObjectKind::Func { .. });
        declared.filter(is_function).is_none_or(|func| self.compiler.mentions_recover(func))
    }

    fn in_loop(&mut self, stmt: StmtId, walk: impl FnOnce(&mut Self)) {
        self.loops.push((self.tree[stmt].span.end, LoopFacts::default()));
        walk(self);
        let (_, inner) = self.loops.pop().unwrap_or_default();
        self.facts.loops.insert(stmt, inner);
        self.note_in_loop(|outer| {
            outer.hint.has_defer |= inner.hint.has_defer;
            outer.hint.has_labelled_break |= inner.hint.has_labelled_break;
            outer.hint.has_labelled_continue |= inner.hint.has_labelled_continue;
            outer.has_continue |= inner.hint.has_labelled_continue;
        });
    }

    fn for_stmt(
        &mut self,
        stmt: StmtId,
        init: Option<StmtId>,
        cond: Option<ExprId>,
        post: Option<StmtId>,
        body: &Block,
    ) {
        let (before, within) = if self.source.shares_loop_variables() { (init, None) } else { (None, init) };
        before.into_iter().for_each(|init| self.stmt(init));
        self.in_loop(stmt, |this| {
            within.into_iter().for_each(|init| this.stmt(init));
            this.exprs(cond.as_slice());
            post.into_iter().for_each(|post| this.stmt(post));
            this.block(body);
        });
    }

    fn range(
        &mut self,
        stmt: StmtId,
        targets: [Option<ExprId>; 2],
        is_define: bool,
        subject: ExprId,
        body: &Block,
    ) {
        self.expr(subject);
        let is_closure = self.kind_of(subject) == Kind::Func
            && self.source.stepped_range(&self.compiler.checker, subject).is_none();
        let (targets, end) = (targets.into_iter().flatten(), self.tree[stmt].span.end);
        if is_define && self.source.shares_loop_variables() {
            targets.clone().for_each(|name| self.define(name, end));
        }
        if is_closure {
            self.open_function(true, |parent| {
                parent.range_bodies += 1;
                format!("-range{}", parent.range_bodies)
            });
        }
        self.in_loop(stmt, |this| {
            targets.for_each(
                |target| if is_define { this.define(target, end) } else { this.write(target, end) },
            );
            this.block(body);
        });
        if is_closure {
            let facts = self.close_function();
            self.facts.range_bodies.insert(stmt, facts);
        }
    }
}

fn changes_something(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(builtin, Append | Clear | Close | Copy | Delete | Panic | Print | Println | Recover)
}
