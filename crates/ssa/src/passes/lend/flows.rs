//! The uses of each value of a graph.

use crate::entity::Table;
use crate::ir::*;

#[derive(Clone, Copy)]
pub(super) enum Use {
    /// As this operand of an instruction.
    Operand(Value, usize),
    Param(Value, Block),
    Returned(usize),
}

pub(super) struct Flows {
    pub uses: Table<Value, Vec<Use>>,
    /// The block of each instruction.
    pub homes: Table<Value, Block>,
}

impl Flows {
    pub fn new(graph: &Graph, order: &[Block]) -> Self {
        let (mut uses, mut homes) = (graph.value_table(Vec::new()), graph.value_table(Graph::ENTRY));
        let mut add = |value: Value, found| {
            let op = graph[value].op;
            uses[value].extend((!op.is_leaf() || matches!(op, Op::SlotAddr(_))).then_some(found))
        };
        for &block in order {
            let BlockData { insts, end, .. } = &graph[block];
            for &inst in insts {
                homes[inst] = block;
                graph[inst].args.iter().zip(0..).for_each(|(&arg, at)| add(arg, Use::Operand(inst, at)));
            }
            for edge in &end.edges {
                edge.args
                    .iter()
                    .zip(&graph[edge.target].params)
                    .for_each(|(&arg, &param)| add(arg, Use::Param(param, edge.target)));
            }
            if end.kind == Exit::Return {
                end.args.iter().zip(0..).for_each(|(&arg, at)| add(arg, Use::Returned(at)));
            }
        }
        Self { uses, homes }
    }

    /// The values that stand for one result of a call.
    pub fn results(&self, graph: &Graph, call: Value, index: u32) -> impl Iterator<Item = Value> {
        self.uses[call].iter().filter_map(move |&found| match found {
            Use::Operand(member, _) if graph[member].op == Op::Result(index) => Some(member),
            _ => None,
        })
    }
}
