//! Escape analysis and scalar replacement.
//!
//! A slot or allocation that does not escape, and is touched only at constant offsets, is cut into pieces at
//! the bounds of its accesses, and each piece becomes a variable. An allocation that does not escape but must
//! stay in memory moves to the stack. An object held only by another is freed for the next run when that one
//! goes.

use rustc_hash::FxHashMap;

use super::Context;
use crate::analysis::alias::{Aliases, Exposure, Place, is_object, root};
use crate::edit::Emitter;
use crate::ir::*;
use crate::variables;

const MAX_SCALAR_BYTES: u32 = 192;
const MAX_STACKED_BYTES: u32 = 512;
/// No allocation moves to a frame that already has this much.
pub(super) const FRAME_BUDGET: u32 = 2048;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let order = graph.order();
    let allocs: Vec<_> =
        graph.insts_in(&order).filter(|&inst| matches!(graph[inst].op, Op::Alloc { .. })).collect();
    if allocs.is_empty() && graph.slots.iter().all(|(_, slot)| slot.size == 0) {
        return false;
    }
    let aliases = Aliases::new(graph, &order);
    let mut objects = find_cuts(graph, &order, &aliases);
    if objects.is_empty() {
        return move_to_stack(graph, &order, |graph, object| {
            aliases.exposure(graph, object) != Exposure::Escaped
        });
    }
    // Variables are numbered in the order of the code, so that the result does not depend on hashing.
    let mut sorted: Vec<_> = objects.iter_mut().collect();
    sorted.sort_by_key(|entry| *entry.0);
    sorted.into_iter().for_each(|(_, object)| object.make_pieces(graph));
    for &block in &order {
        graph.rewrite(block, |emit, inst| rewrite(emit, inst, &objects));
    }
    variables::resolve(graph);
    true
}

fn size_of(graph: &Graph, object: Value) -> u32 {
    match graph[object].op {
        Op::Alloc { size, .. } => size,
        Op::SlotAddr(slot) => graph.slots[slot].size,
        _ => 0,
    }
}

#[derive(Default)]
struct Object {
    /// Offsets, with the size first.
    cuts: Vec<i64>,
    pieces: Vec<Piece>,
}

/// Up to eight bytes, held zero-extended.
#[derive(Clone, Copy)]
struct Piece {
    offset: i64,
    size: i64,
    var: Var,
}

impl Object {
    fn make_pieces(&mut self, graph: &mut Graph) {
        self.cuts.extend((0..self.cuts[0]).step_by(8));
        self.cuts.sort_unstable();
        self.cuts.dedup();
        let piece =
            |cut: &[i64]| Piece { offset: cut[0], size: cut[1] - cut[0], var: graph.vars.push(Type::I64) };
        self.pieces = self.cuts.windows(2).map(piece).collect();
    }

    fn within(&self, offset: i64, size: i64) -> impl Iterator<Item = Piece> {
        self.pieces
            .iter()
            .copied()
            .filter(move |piece| piece.offset < offset + size && offset < piece.offset + piece.size)
    }

    /// Up to eight bytes, in the low bits of the result.
    fn read(&self, emit: &mut Emitter<'_>, offset: i64, size: i64) -> Value {
        let mut bits = emit.graph.int(0);
        for piece in self.within(offset, size) {
            let (value, shift) = (emit.get(piece.var), 8 * (piece.offset - offset));
            let part =
                emit.binary_imm(if shift < 0 { Binary::ShrU } else { Binary::Shl }, value, shift.abs());
            bits = emit.binary(Binary::Or, bits, part);
        }
        bits
    }

    /// The bytes written make up whole pieces.
    fn write(&self, emit: &mut Emitter<'_>, offset: i64, size: i64, bits: Value) {
        for piece in self.within(offset, size) {
            let part = emit.binary_imm(Binary::ShrU, bits, 8 * (piece.offset - offset));
            let part = emit.binary_imm(Binary::And, part, (u64::MAX >> (64 - 8 * piece.size)) as i64);
            emit.set(piece.var, part);
        }
    }

    fn clear(&self, emit: &mut Emitter<'_>, offset: i64, size: i64) {
        let zero = emit.graph.int(0);
        self.within(offset, size).for_each(|piece| emit.set(piece.var, zero));
    }
}

/// The objects that can become variables, with the offsets at which accesses to them begin and end.
fn find_cuts(graph: &Graph, order: &[Block], aliases: &Aliases) -> FxHashMap<Value, Object> {
    let mut objects = FxHashMap::<Value, Option<Object>>::default();
    for inst in graph.insts_in(order) {
        for place in [Place::read_by(graph, inst), Place::written_by(graph, inst)].into_iter().flatten() {
            let object = root(graph, place.base);
            if !is_object(graph, object) || aliases.exposure(graph, object) != Exposure::Private {
                continue;
            }
            let size = size_of(graph, object);
            let entry = objects
                .entry(object)
                .or_insert_with(|| Some(Object { cuts: vec![size.into()], pieces: Vec::new() }));
            let inside = place.base == object && place.offset >= 0 && place.end() <= size.into();
            match entry {
                Some(object) if inside && size <= MAX_SCALAR_BYTES => {
                    let starts = chunks(place.size).map(|(start, _)| place.offset + start);
                    object.cuts.extend(starts.chain([place.end()]));
                }
                _ => *entry = None,
            }
        }
    }
    objects.into_iter().filter_map(|(value, object)| Some((value, object?))).collect()
}

/// The offsets and widths of the moves that copy `size` bytes.
fn chunks(size: u32) -> impl Iterator<Item = (i64, Width)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let width =
            [Width::I64, Width::U32, Width::U16, Width::U8].into_iter().find(|w| done + w.bytes() <= size)?;
        done += width.bytes();
        Some((i64::from(done - width.bytes()), width))
    })
}

fn rewrite(emit: &mut Emitter<'_>, inst: Value, objects: &FxHashMap<Value, Object>) {
    let locate =
        |place: Option<Place>| place.and_then(|place| Some((objects.get(&place.base)?, place.offset)));
    let (source, target) =
        (locate(Place::read_by(emit.graph, inst)), locate(Place::written_by(emit.graph, inst)));
    let args = emit.graph[inst].args.clone();
    match (emit.graph[inst].op, source, target) {
        (Op::Alloc { size, .. }, ..) if let Some(object) = objects.get(&inst) => {
            emit.keep(inst);
            object.clear(emit, 0, size.into());
        }
        (Op::Zero { size }, _, Some((object, offset))) => object.clear(emit, offset, size.into()),
        (Op::Load(access), Some((object, offset)), _) => {
            let bits = object.read(emit, offset, access.width.bytes().into());
            let value = emit.as_loaded(access.width, bits);
            emit.graph.replace(inst, value);
        }
        (Op::Store(access), _, Some((object, offset))) => {
            let bits = emit.bitcast(Type::I64, args[1]);
            object.write(emit, offset, access.width.bytes().into(), bits);
        }
        (Op::Copy { size }, ..) if source.is_some() || target.is_some() => {
            for (start, width) in chunks(size) {
                let (access, bytes) =
                    (Access::new(width, start as i32, AliasClass::ANY), width.bytes().into());
                let bits = match source {
                    Some((object, offset)) => object.read(emit, offset + start, bytes),
                    None => emit.push(Op::Load(access), Type::I64, &[args[1]]),
                };
                match target {
                    Some((object, offset)) => object.write(emit, offset + start, bytes, bits),
                    None => _ = emit.push(Op::Store(access), Type::Void, &[args[0], bits]),
                }
            }
        }
        _ => emit.keep(inst),
    }
}

pub(super) fn frame_bytes(graph: &Graph) -> u32 {
    graph.slots.iter().map(|(_, slot)| slot.size).sum()
}

pub(super) fn move_to_stack(
    graph: &mut Graph,
    order: &[Block],
    stays: impl Fn(&Graph, Value) -> bool,
) -> bool {
    let mut frame = frame_bytes(graph);
    let mut changed = false;
    for &block in order {
        graph.rewrite(block, |emit, inst| match emit.graph[inst].op {
            Op::Alloc { size: size @ 1..=MAX_STACKED_BYTES, .. }
                if frame < FRAME_BUDGET && stays(emit.graph, inst) =>
            {
                let slot = emit.graph.slots.push(SlotData { size, align: 8 });
                let address = emit.graph.leaf(Op::SlotAddr(slot), Type::I64);
                emit.push(Op::Zero { size }, Type::Void, &[address]);
                emit.graph.replace(inst, address);
                frame += size;
                changed = true;
            }
            _ => emit.keep(inst),
        });
    }
    graph.sweep();
    changed
}
