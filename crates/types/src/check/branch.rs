//! Control flow within one function: labels, `break`, `continue`, `goto`, `fallthrough`, and whether the
//! body ends in a terminating statement. One walk does it all.

use gyre_syntax::ast::{Block, CaseClause, Decl, Ident, StmtId, StmtKind};
use gyre_syntax::{Name, Pos, Span, with_stack};
use rustc_hash::FxHashMap;

use super::Unit;
use crate::{Builtin, Mode};

struct Label {
    pos: Pos,
    /// The index of the block that holds it.
    block: usize,
    is_used: bool,
}

struct BlockOutline {
    span: Span,
    /// The first variable of each of its declarations, in order.
    declarations: Vec<Ident>,
}

/// A `for`, `switch` or `select` statement around the current one.
struct Breakable {
    label: Option<Name>,
    is_loop: bool,
    is_broken: bool,
}

/// Whether a statement may be `fallthrough`.
#[derive(Clone, Copy, PartialEq)]
enum Fallthrough {
    Allowed,
    Refused(&'static str),
}

const OUT_OF_PLACE: Fallthrough = Fallthrough::Refused("fallthrough statement out of place");

struct Flow<'u, 'a> {
    unit: &'u mut Unit<'a>,
    labels: FxHashMap<Name, Label>,
    blocks: Vec<BlockOutline>,
    enclosing: Vec<Breakable>,
    gotos: Vec<Ident>,
    /// Labelled jumps with no such statement around them, each with its keyword.
    strays: Vec<(Ident, &'static str)>,
}

impl Unit<'_> {
    /// Checks the jumps of a body whose expressions have been checked. Returns whether it terminates.
    pub(super) fn check_branches(&mut self, body: &Block) -> bool {
        let (labels, blocks, enclosing, gotos, strays) = Default::default();
        let mut flow = Flow { unit: self, labels, blocks, enclosing, gotos, strays };
        let terminates = flow.block(body);
        flow.resolve_jumps();
        terminates
    }
}

/// Each method that walks statements returns whether they are terminating.
impl Flow<'_, '_> {
    fn block(&mut self, block: &Block) -> bool {
        self.list(block.lbrace, &block.stmts, OUT_OF_PLACE)
    }

    fn list(&mut self, start: Pos, stmts: &[StmtId], ending: Fallthrough) -> bool {
        let Some(&last) = stmts.last() else { return false };
        let block = self.blocks.len();
        self.blocks.push(BlockOutline {
            span: Span { start, end: self.unit.tree[last].span.end },
            declarations: Vec::new(),
        });
        let mut terminates = false;
        for &stmt in stmts {
            let fallthrough = if stmt == last { ending } else { OUT_OF_PLACE };
            terminates = with_stack(|| self.statement(stmt, block, None, fallthrough));
        }
        terminates
    }

    fn statement(
        &mut self,
        stmt: StmtId,
        block: usize,
        label: Option<Name>,
        fallthrough: Fallthrough,
    ) -> bool {
        let tree = self.unit.tree;
        let at = tree[stmt].span.start;
        match &tree[stmt].kind {
            StmtKind::Labeled { label, stmt } => {
                self.define(*label, block);
                with_stack(|| self.statement(*stmt, block, Some(label.name), fallthrough))
            }
            StmtKind::Define { targets, .. } => self.declares(block, tree.ident(targets[0])),
            StmtKind::Decl(decls) if let Some(Decl::Var(spec)) = decls.first() => {
                self.declares(block, spec.names.first().copied())
            }
            StmtKind::Expr(expr) => self.unit.callee_mode(*expr) == Some(Mode::Builtin(Builtin::Panic)),
            StmtKind::Return(_) => true,
            StmtKind::Goto(label) => {
                self.gotos.push(*label);
                true
            }
            StmtKind::Break(label) => self.jump(at, *label, "break"),
            StmtKind::Continue(label) => self.jump(at, *label, "continue"),
            StmtKind::Fallthrough => {
                if let Fallthrough::Refused(why) = fallthrough {
                    self.unit.cx.error(at, why);
                }
                true
            }
            StmtKind::Block(inner) => self.block(inner),
            StmtKind::If { then, otherwise, .. } => {
                let first = self.block(then);
                otherwise.is_some_and(|other| with_stack(|| self.statement(other, block, None, OUT_OF_PLACE)))
                    && first
            }
            StmtKind::Switch { clauses, .. } => self.breakable(label, false, |flow| {
                flow.cases(
                    clauses,
                    Fallthrough::Allowed,
                    Fallthrough::Refused("cannot fallthrough final case in switch"),
                )
            }),
            StmtKind::TypeSwitch { clauses, .. } => self.breakable(label, false, |flow| {
                let refused = Fallthrough::Refused("cannot fallthrough in type switch");
                flow.cases(clauses, refused, refused)
            }),
            StmtKind::Select(clauses) => self.breakable(label, false, |flow| {
                clauses
                    .iter()
                    .fold(true, |all, clause| all & flow.list(clause.pos, &clause.body, OUT_OF_PLACE))
            }),
            StmtKind::For { cond, body, .. } => self.looping(label, body) && cond.is_none(),
            StmtKind::Range { body, .. } => {
                self.looping(label, body);
                false
            }
            _ => false,
        }
    }

    fn declares(&mut self, block: usize, name: Option<Ident>) -> bool {
        self.blocks[block].declarations.extend(name);
        false
    }

    fn cases(&mut self, clauses: &[CaseClause], inner: Fallthrough, last: Fallthrough) -> bool {
        let mut terminates = clauses.iter().any(|clause| clause.values.is_empty());
        for (index, clause) in clauses.iter().enumerate() {
            terminates &=
                self.list(clause.pos, &clause.body, if index + 1 == clauses.len() { last } else { inner });
        }
        terminates
    }

    /// Returns whether no `break` leaves the loop.
    fn looping(&mut self, label: Option<Name>, body: &Block) -> bool {
        self.breakable(label, true, |flow| {
            flow.block(body);
            true
        })
    }

    fn breakable(
        &mut self,
        label: Option<Name>,
        is_loop: bool,
        walk: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        self.enclosing.push(Breakable { label, is_loop, is_broken: false });
        let terminates = walk(self);
        self.enclosing.pop().is_some_and(|statement| !statement.is_broken) && terminates
    }

    fn jump(&mut self, at: Pos, label: Option<Ident>, keyword: &'static str) -> bool {
        let (is_break, name) = (keyword == "break", label.map(|label| label.name));
        let is_target =
            |outer: &&mut Breakable| (is_break || outer.is_loop) && (name.is_none() || name == outer.label);
        let target = self.enclosing.iter_mut().rev().find(is_target).filter(|_| name != Some(Name::BLANK));
        match (target, label) {
            (Some(target), _) => target.is_broken |= is_break,
            (None, Some(label)) => self.strays.push((label, keyword)),
            (None, None) if is_break => self.unit.cx.error(at, "break is not in a loop, switch, or select"),
            (None, None) => self.unit.cx.error(at, "continue is not in a loop"),
        }
        if let Some(label) = name.and_then(|name| self.labels.get_mut(&name)) {
            label.is_used = true;
        }
        false
    }

    fn define(&mut self, label: Ident, block: usize) {
        if label.name.is_blank() {
            return;
        }
        let first =
            self.labels.entry(label.name).or_insert(Label { pos: label.pos, block, is_used: false }).pos;
        if first != label.pos {
            let unit = &mut *self.unit;
            error!(unit, label, "label {} already defined at {}", label, first);
        }
    }

    fn resolve_jumps(self) {
        let Flow { unit, mut labels, blocks, gotos, strays, .. } = self;
        for (jump, keyword) in strays {
            match labels.get_mut(&jump.name) {
                Some(label) => {
                    label.is_used = true;
                    error!(unit, jump, "invalid {} label {}", keyword, jump);
                }
                None => error!(unit, jump, "{} label not defined: {}", keyword, jump),
            }
        }
        for jump in gotos {
            let Some(label) = labels.get_mut(&jump.name) else {
                error!(unit, jump, "label {} not defined", jump);
                continue;
            };
            label.is_used = true;
            let BlockOutline { span, declarations } = &blocks[label.block];
            let skipped = declarations.get(declarations.partition_point(|name| name.pos < jump.pos));
            if !(span.start..span.end).contains(&jump.pos) {
                error!(unit, jump, "goto {} jumps into block starting at {}", jump, span.start);
            } else if let Some(&skipped) = skipped.filter(|name| name.pos < label.pos) {
                error!(unit, jump, "goto {} jumps over declaration of {} at {}", jump, skipped, skipped.pos);
            }
        }
        for (name, label) in labels.into_iter().filter(|(_, label)| !label.is_used) {
            error!(unit, label.pos, "label {} defined and not used", name);
        }
    }
}
