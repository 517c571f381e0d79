//! Checks that definitions dominate their uses, and that operands have the right number and types.

use crate::analysis::cfg::Cfg;
use crate::entity::Table;
use crate::ir::*;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct VerifyError(String);

pub fn verify(graph: &Graph) -> Result<(), VerifyError> {
    let cfg = Cfg::new(graph);
    let mut verifier = Verifier { graph, homes: graph.value_table(None), cfg: &cfg };
    if !cfg.preds[Graph::ENTRY].is_empty() {
        return Err(VerifyError("an edge leads to the entry".to_owned()));
    }
    cfg.order.iter().try_for_each(|&block| {
        verifier.block(block).map_err(|problem| VerifyError(format!("b{}: {problem}", cfg.rank[block])))
    })
}

struct Verifier<'a> {
    graph: &'a Graph,
    cfg: &'a Cfg,
    homes: Table<Value, Option<Block>>,
}

impl Verifier<'_> {
    fn block(&mut self, block: Block) -> Result<(), String> {
        let graph = self.graph;
        let data = &graph[block];
        for (index, value) in data.definitions().enumerate() {
            let op = graph[value].op;
            let types =
                self.types(&graph[value].args, block).map_err(|problem| format!("{op:?} {problem}"))?;
            if (op == Op::Param) != (index < data.params.len()) || !self.is_well_typed(&graph[value], &types)
            {
                return Err(format!("{op:?} cannot take {types:?} to {:?}", graph[value].ty));
            }
            if self.homes[value].replace(block).is_some() || !graph.is_live(value) {
                return Err(format!("{op:?} is defined twice, or was removed"));
            }
        }
        let types = self.types(&data.end.args, block).map_err(|problem| format!("the exit {problem}"))?;
        let well_formed = match (data.end.kind, data.end.edges.len()) {
            (Exit::Jump, 1) | (Exit::Unreachable, 0) => types.is_empty(),
            (Exit::Branch, 2) | (Exit::Switch, 1..) => types == [Type::I64],
            (Exit::Return, 0) => types == graph.results,
            _ => false,
        };
        if !well_formed {
            return Err(format!("malformed {:?} of {types:?}", data.end.kind));
        }
        for edge in &data.end.edges {
            let types = self.types(&edge.args, block).map_err(|problem| format!("an edge {problem}"))?;
            if !graph[edge.target].params.iter().map(|&param| graph[param].ty).eq(types) {
                return Err(format!("wrong arguments for b{}", self.cfg.rank[edge.target]));
            }
        }
        Ok(())
    }

    fn types(&self, uses: &[Value], block: Block) -> Result<Vec<Type>, String> {
        let checked = |&value: &Value| {
            let data = &self.graph[value];
            let defined =
                data.op.is_leaf() || self.homes[value].is_some_and(|home| self.cfg.dominates(home, block));
            if defined { Ok(data.ty) } else { Err(format!("uses a {:?} that does not dominate it", data.op)) }
        };
        uses.iter().map(checked).collect()
    }

    fn is_well_typed(&self, data: &ValueData, args: &[Type]) -> bool {
        use Type::{I64, Void};
        let ty = data.ty;
        let holds =
            |width: Width, ty: Type| if width == Width::Vector { ty.is_vector() } else { width.ty() == ty };
        match (data.op, args) {
            (Op::Param, []) => ty != Void,
            (Op::Unary(op), &[a]) => is_unary(op, a, ty),
            (Op::Binary(Binary::Pair), &[a, b]) => a == b && ty.lanes() == 2 && ty.scalar() == a,
            (Op::Binary(op), &[a, b]) => {
                let float = (Binary::FAdd..=Binary::Copysign).contains(&op);
                a == ty
                    && ty != Void
                    && b == if op.is_shift() { I64 } else { ty }
                    && ty.scalar().is_float() == float
            }
            (Op::Compare(cond), &[a, b]) => {
                a == b && ty == I64 && if cond.is_float() { a.is_float() } else { a == I64 }
            }
            (Op::Select, &[I64, a, b]) => a == ty && b == ty && ty != Void,
            (Op::Lane(lane), &[a]) => a.is_vector() && u32::from(lane) < a.lanes() && a.scalar() == ty,
            (Op::Mask(cond), &[a, b]) => {
                a == b
                    && a.is_vector()
                    && a.scalar().is_float() == cond.is_float()
                    && ty == I64.in_lanes(a.lane_bits())
            }
            (Op::Lanes(op), _) => op.is_well_typed(args, ty),
            (Op::Wide(op), _) => ty == Void && args == &[I64; 4][..if op == Wide::Mul { 2 } else { 4 }],
            (Op::Result(index), [Void]) => match self.graph[data.args[0]].op {
                Op::Call(_, returns) => self.graph.returns[returns].get(index as usize) == Some(&ty),
                Op::Wide(op) => ty == I64 && index <= u32::from(op != Wide::Less),
                _ => false,
            },
            (Op::Load(access), [I64]) => holds(access.width, ty),
            (Op::Store(access), &[I64, value]) => ty == Void && holds(access.width, value),
            (Op::Copy { .. }, [I64, I64]) | (Op::Zero { .. }, [I64]) | (Op::Fence | Op::Poll, []) => {
                ty == Void
            }
            (Op::Alloc { .. }, []) | (Op::Poll, [I64]) => ty == I64,
            (Op::Check(_, callee), [I64, rest @ ..]) => ty == Void && is_call(callee, rest),
            (Op::Checked(_, callee), [I64, I64, rest @ ..]) => ty == I64 && is_call(callee, rest),
            (Op::Call(callee, _), _) => ty == Void && is_call(callee, args),
            _ => false,
        }
    }
}

fn is_call(callee: Callee, operands: &[Type]) -> bool {
    !operands.contains(&Type::Void) && (callee != Callee::Guest || operands.starts_with(&[Type::I64; 2]))
}

fn is_unary(op: Unary, from: Type, to: Type) -> bool {
    use Unary::*;
    let (widens, narrows) = (from == Type::I64 && to.is_float(), from.is_float() && to == Type::I64);
    match op {
        Neg | Not => from == to && to.scalar() == Type::I64,
        FNeg | FAbs | Sqrt | Floor | Ceil | Trunc | Nearest => from == to && to.scalar().is_float(),
        SignedToFloat | UnsignedToFloat => widens,
        FloatToSigned | FloatToUnsigned => narrows,
        FloatResize => from.is_float() && to.is_float() && from != to,
        Bitcast => widens || narrows,
        Splat => to.is_vector() && to.scalar() == from,
        _ => from == Type::I64 && to == Type::I64,
    }
}
