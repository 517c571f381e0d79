//! Removes unused instructions.
//!
//! Cranelift would emit no code for them, but it counts their operands as used, and will not fold a load that
//! seems to be used twice.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::function::FunctionStencil;
use cranelift_codegen::ir::{Function, Inst, Value};

pub(super) fn run(function: &mut Function) {
    let FunctionStencil { dfg, layout, .. } = &mut function.stencil;
    let mut uses = SecondaryMap::<Value, u32>::with_capacity(dfg.num_values());
    // An instruction is made after its operands, so one pass from the newest finds whole chains.
    for inst in (0..dfg.num_insts() as u32).rev().map(Inst::from_u32) {
        let opcode = dfg.insts[inst].opcode();
        let acts = opcode.is_terminator() || opcode.is_call() || opcode.can_store();
        if acts || dfg.inst_results(inst).iter().any(|&result| uses[result] > 0) {
            dfg.inst_values(inst).for_each(|operand| uses[operand] += 1);
        } else {
            layout.remove_inst(inst);
        }
    }
}
