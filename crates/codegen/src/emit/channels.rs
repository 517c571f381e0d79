//! Sending, receiving and `select`.

use gyre_bytecode::{Access, Address, Label, Reg, Scalar};
use gyre_syntax::Name;
use gyre_syntax::ast::{CommClause, ExprId, ExprKind, StmtId, StmtKind};
use gyre_types::TypeId;
use smallvec::smallvec;

use super::Emitter;
use super::memory::Place;
use super::value::{Input, Value, Values};
use crate::Ty;

/// The words of a case, as the runtime reads it: the channel, a pointer to the value, and whether it sends.
const CASE_WORDS: usize = 3;

/// The receive operation of a `select` case.
struct Receive<'a> {
    chan: ExprId,
    targets: &'a [ExprId],
    is_define: bool,
}

impl<'a> Emitter<'a> {
    pub(super) fn send(&mut self, chan: ExprId, value: ExprId) {
        let pos = self.code.pos();
        self.order_all([chan, value]);
        let chan = self.value(chan);
        let value = self.sent_value(value, chan.ty.element());
        self.code.set_pos(pos);
        self.runtime("chanSend", slots![chan, value]);
    }

    /// A pointer to a private copy of a value, which other goroutines cannot change while this one waits.
    fn sent_value(&mut self, value: ExprId, elem: Ty) -> Reg {
        let value = self.own(value, elem);
        self.in_memory(value)
    }

    /// Receives into new memory. Returns its place, and the register that says whether the channel was open.
    pub(super) fn receive_from(&mut self, chan: Value) -> (Place, Reg) {
        let (buffer, elem) = (self.code.alloc(1), chan.ty.element());
        self.temporary(buffer, elem);
        (Place::at(buffer, elem), self.runtime("chanRecv", slots![chan, buffer]))
    }

    fn receive_operation(&mut self, expr: ExprId, chan: ExprId) -> (Place, Reg) {
        let chan = self.value(chan);
        self.at_expr(expr);
        self.receive_from(chan)
    }

    pub(super) fn receive(&mut self, expr: ExprId, chan: ExprId, dst: Reg) {
        let (received, _) = self.receive_operation(expr, chan);
        self.load(dst, received);
    }

    pub(super) fn receive_with_ok(&mut self, expr: ExprId, chan: ExprId) -> Values {
        let (received, ok) = self.receive_operation(expr, chan);
        smallvec![self.read(received), Value { reg: ok, ty: self.predeclared(TypeId::BOOL) }]
    }

    pub(super) fn receive_and_discard(&mut self, expr: ExprId, chan: ExprId) {
        let chan = self.value(chan);
        self.at_expr(expr);
        self.runtime("chanRecv", slots![chan, 0usize]);
    }

    fn receive_of(&self, comm: StmtId) -> Option<Receive<'a>> {
        let tree = self.tree;
        let (value, targets, is_define) = match &tree[comm].kind {
            StmtKind::Expr(value) => (*value, &[][..], false),
            StmtKind::Assign { targets, values, .. } => (values[0], &targets[..], false),
            StmtKind::Define { targets, values, .. } => (values[0], &targets[..], true),
            _ => return None,
        };
        let ExprKind::Unary { operand: chan, .. } = tree[tree.unparen(value)].kind else { return None };
        Some(Receive { chan, targets, is_define })
    }

    pub(super) fn select(&mut self, label: Option<Name>, clauses: &[CommClause]) {
        let (pos, comms) = (self.code.pos(), clauses.iter().filter_map(|clause| clause.comm));
        let (count, cases) = (comms.clone().count(), self.code.alloc(1));
        let word = self.predeclared(TypeId::UNSAFE_POINTER);
        self.temporary(cases, self.array_type(count * CASE_WORDS, word));
        let case = |index: usize| Address::at(cases).plus(index * CASE_WORDS * 8);
        for (index, comm) in comms.enumerate() {
            // The locals that hold the values stay in use.
            let words = self.code.alloc(CASE_WORDS);
            self.select_case(comm, words);
            self.code.store_words(CASE_WORDS, words, case(index), Access::default());
            self.code.release(words);
        }
        self.code.set_pos(pos);
        let chosen = self.runtime("selectCases", slots![cases, count, usize::from(count == clauses.len())]);
        let labels: Vec<Label> = clauses.iter().map(|_| self.code.label()).collect();
        let with_comm = |has_comm| {
            clauses.iter().zip(&labels).filter(move |(clause, _)| clause.comm.is_some() == has_comm)
        };
        self.code.switch(chosen, with_comm(true).map(|(_, &label)| label).collect());
        match with_comm(false).next() {
            Some((_, &default)) => self.code.jump(default),
            None => self.code.unreachable(),
        }
        self.breakable(label, |this, exit| {
            let mut index = 0;
            for (clause, &start) in clauses.iter().zip(&labels) {
                this.code.bind(start);
                this.at(clause.pos);
                this.scoped(|this| {
                    if let Some(receive) = clause.comm.and_then(|comm| this.receive_of(comm)) {
                        this.assign_received(&receive, case(index), chosen + 1);
                    }
                    this.statements(&clause.body);
                });
                this.code.jump(exit);
                index += usize::from(clause.comm.is_some());
            }
        });
    }

    /// Evaluates a case's operands into the registers from `words`.
    fn select_case(&mut self, comm: StmtId, words: Reg) {
        self.order.reset();
        self.at(self.tree[comm].span.start);
        if let StmtKind::Send { chan, value, .. } = self.tree[comm].kind {
            self.compute(chan, words);
            let value = self.sent_value(value, self.ty(chan).element());
            self.fill(words + 1, &slots![value, 1usize]);
        } else if let Some(receive) = self.receive_of(comm) {
            self.compute(receive.chan, words);
            self.code.clear(words + 1, 2);
            if !receive.targets.is_empty() {
                self.temporary(words + 1, self.ty(receive.chan).element());
            }
        }
    }

    fn assign_received(&mut self, receive: &Receive, case: Address, ok: Reg) {
        if receive.targets.is_empty() {
            return;
        }
        let buffer = self.code.alloc(1);
        self.code.load(Scalar::Pointer, buffer, case.plus(8), Access::default());
        let value = self.read(Place::at(buffer, self.ty(receive.chan).element()));
        let inputs = [value, Value { reg: ok, ty: self.predeclared(TypeId::BOOL) }].map(Input::Value);
        self.order.reset();
        if receive.is_define {
            self.define_all(receive.targets, &inputs[..receive.targets.len()]);
        } else {
            self.assign_inputs(receive.targets, &inputs[..receive.targets.len()]);
        }
    }
}
