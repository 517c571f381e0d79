//! Runs a graph directly. It panics on whatever optimisation must never introduce: an access outside an
//! object, or a division whose precondition fails.

use super::Functions;
use super::lanewise::{lane, lanewise};
use crate::arithmetic;
use crate::entity::Table;
use crate::ir::*;

/// The address of symbol 0. Symbols name only functions here, so nothing is read at them.
const FIRST_SYMBOL: u64 = 0x10_0000;

/// Why a run ended early.
#[derive(Debug, PartialEq)]
pub enum Stop {
    /// A check failed, with these operands.
    Failed(Vec<u64>),
    TooLong,
}

pub struct Machine<'a> {
    functions: &'a Functions,
    /// An address is an object's index plus one, in the high half, and an offset.
    pub objects: Vec<Vec<u8>>,
    /// The arguments of the host calls that write.
    pub log: Vec<u64>,
    steps: u32,
}

struct Frame {
    values: Table<Value, u128>,
    slots: Vec<u64>,
}

impl<'a> Machine<'a> {
    pub fn new(functions: &'a Functions, objects: Vec<Vec<u8>>, steps: u32) -> Self {
        Self { functions, objects, log: Vec::new(), steps }
    }

    pub fn address(object: usize) -> u64 {
        (object as u64 + 1) << 32
    }

    fn allocate(&mut self, size: u32, filler: u8) -> u64 {
        self.objects.push(vec![filler; size as usize]);
        Self::address(self.objects.len() - 1)
    }

    fn bytes(&mut self, address: u64, offset: i32, size: u32) -> &mut [u8] {
        let address = address.wrapping_add(offset as u64);
        &mut self.objects[(address >> 32) as usize - 1][address as u32 as usize..][..size as usize]
    }

    pub fn call(&mut self, graph: &Graph, args: &[u64]) -> Result<Vec<u64>, Stop> {
        let slots = graph.slots.iter().map(|(_, slot)| self.allocate(slot.size, 0xa5)).collect();
        let mut frame = Frame { values: graph.value_table(0), slots };
        let (mut block, mut passed) =
            (Graph::ENTRY, args.iter().map(|&arg| arg.into()).collect::<Vec<u128>>());
        loop {
            self.steps = self.steps.checked_sub(1).ok_or(Stop::TooLong)?;
            let data = &graph[block];
            data.params.iter().zip(passed).for_each(|(&param, value)| frame.values[param] = value);
            for &inst in &data.insts {
                let args = frame.read(graph, &graph[inst].args);
                frame.values[inst] = self.execute(graph, inst, &args)?;
            }
            let operands = frame.read(graph, &data.end.args);
            let edge = match data.end.kind {
                Exit::Jump => 0,
                Exit::Branch => usize::from(operands[0] == 0),
                Exit::Switch => (operands[0] as usize).min(data.end.edges.len() - 1),
                Exit::Return => return Ok(operands.iter().map(|&result| result as u64).collect()),
                Exit::Unreachable => panic!("reached the unreachable"),
            };
            (block, passed) = (data.end.edges[edge].target, frame.read(graph, &data.end.edges[edge].args));
        }
    }

    /// A tuple holds up to two members, as the halves of its value.
    fn execute(&mut self, graph: &Graph, inst: Value, full: &[u128]) -> Result<u128, Stop> {
        let ValueData { op, ty, .. } = graph[inst];
        let args: Vec<_> = full.iter().map(|&arg| arg as u64).collect();
        let source = || graph[graph[inst].args[0]].ty;
        let scalar = match op {
            Op::Load(access) => {
                let mut bytes = [0; 16];
                let size = access.width.bytes();
                bytes[..size as usize].copy_from_slice(self.bytes(args[0], access.offset, size));
                let bits = u128::from_le_bytes(bytes);
                let extended =
                    access.width.extension().and_then(|op| arithmetic::unary(op, ty, ty, bits as u64));
                return Ok(extended.map_or(bits, u128::from));
            }
            _ if ty.is_vector() || matches!(op, Op::Lanes(_)) => return Ok(lanewise(op, source(), ty, full)),
            Op::Unary(op) => arithmetic::unary(op, source(), ty, args[0]).unwrap_or(1 << 63),
            Op::Binary(op) => arithmetic::binary(op, ty, args[0], args[1]).expect("a valid division"),
            Op::Compare(cond) => arithmetic::compare(cond, source(), args[0], args[1]).into(),
            Op::Select => args[if args[0] != 0 { 1 } else { 2 }],
            Op::Lane(index) => lane(source(), full[0], index.into()),
            Op::Wide(op) => return Ok(tuple(&[0, 1].map(|index| arithmetic::wide(op, &args, index)))),
            Op::Result(index) => (full[0] >> (64 * index)) as u64,
            Op::Check(..) if args[0] == 0 => return Err(Stop::Failed(args[1..].to_vec())),
            Op::Checked(op, _) => {
                let result = arithmetic::checked(op, args[0] as i64, args[1] as i64);
                result.ok_or_else(|| Stop::Failed(args[2..].to_vec()))? as u64
            }
            Op::Alloc { size, .. } => self.allocate(size, 0),
            Op::Call(Callee::Guest, _) => {
                let callee = self.functions.get(Symbol((args[0] - FIRST_SYMBOL) as u32)).expect("a function");
                return Ok(tuple(&self.call(callee, &args[1..])?));
            }
            Op::Call(Callee::Host(host), _) if host.effects == Effects::Pure => args[0].rotate_left(7) ^ 5,
            _ => {
                self.perform(op, &args, full);
                0
            }
        };
        // Which NaN arithmetic yields is not defined.
        let is_arithmetic = matches!(op, Op::Binary(_) | Op::Unary(Unary::Sqrt | Unary::FloatResize));
        Ok(if is_arithmetic { plain_nan(ty, scalar) } else { scalar }.into())
    }

    fn perform(&mut self, op: Op, args: &[u64], full: &[u128]) {
        match op {
            Op::Store(access) => {
                let size = access.width.bytes();
                self.bytes(args[0], access.offset, size)
                    .copy_from_slice(&full[1].to_le_bytes()[..size as usize]);
            }
            Op::Copy { size } => {
                let bytes = self.bytes(args[1], 0, size).to_vec();
                self.bytes(args[0], 0, size).copy_from_slice(&bytes);
            }
            Op::Zero { size } => self.bytes(args[0], 0, size).fill(0),
            // Logs its second argument, and changes the first byte at its first.
            Op::Call(..) => {
                self.log.push(args[1]);
                self.bytes(args[0], 0, 1)[0] ^= args[1] as u8;
            }
            _ => {}
        }
    }
}

impl Frame {
    fn read(&self, graph: &Graph, values: &[Value]) -> Vec<u128> {
        let read = |&value: &Value| match graph[value].op {
            Op::Const(bits) => bits.into(),
            Op::Symbol(symbol) => (FIRST_SYMBOL + u64::from(symbol.0)).into(),
            Op::Context => Machine::address(0).into(),
            Op::SlotAddr(slot) => self.slots[slot.0 as usize].into(),
            _ => self.values[value],
        };
        values.iter().map(read).collect()
    }
}

fn tuple(members: &[u64]) -> u128 {
    members.iter().rev().fold(0, |tuple, &member| tuple << 64 | u128::from(member))
}

pub fn plain_nan(ty: Type, bits: u64) -> u64 {
    match ty {
        _ if !arithmetic::is_nan(ty, bits) => bits,
        Type::F32 => f32::NAN.to_bits().into(),
        _ => f64::NAN.to_bits(),
    }
}
