//! The loads and stores of a group.
//!
//! A field's *window* is the bytes that the group passes over, the gaps between elements included. It ends at the next
//! iteration's element, which exists, since the original loop does the last.

use super::lanes::{Made, Widener};
use super::nodes::{Node, Nodes};
use super::streams::Output;
use crate::ir::*;

/// What a shuffle takes as the index of a zero.
const ZERO: u8 = 128;

/// For each byte of a vector, which byte of which other vector it is, or else zero.
type Recipe = [Option<(Value, u8)>; 16];

impl Widener<'_, '_> {
    /// Whether the lanes are in memory just as they are in a vector.
    fn is_plain(&self, field: usize) -> bool {
        let (stride, bytes) = (self.body.memory.stride(field), self.body.memory.fields[field].bytes);
        stride == if self.is_reversed { -bytes } else { bytes }
    }

    /// The shuffle that picks out a field can put zeroes between its elements as well.
    pub fn loads_straight_to(&self, field: usize, width: Width, bits: u32) -> bool {
        let is_unsigned = matches!(width, Width::U8 | Width::U16 | Width::U32);
        bits == 8 * width.bytes() || bits > 8 * width.bytes() && is_unsigned && !self.is_plain(field)
    }

    /// Where a lane's element is, from the address of its stream in the first iteration of the trip.
    fn offset(&self, field: usize, lane: u32) -> i64 {
        let memory = &self.body.memory;
        memory.fields[field].offset + memory.stride(field) * i64::from(self.done + self.iteration(lane))
    }

    /// Neighbouring fields get one window, so that they share their loads.
    fn window(&self, index: usize) -> std::ops::Range<i64> {
        let memory = &self.body.memory;
        let (field, stride) = (&memory.fields[index], memory.stride(index));
        let others = memory
            .fields
            .iter()
            .filter(|other| other.stream == field.stream && other.is_certain && field.is_certain);
        let (passed, size) = (stride * i64::from(self.done), stride.abs() * i64::from(self.body.lanes()));
        if stride > 0 {
            let starts =
                others.map(|other| other.offset).filter(|start| field.offset + field.bytes <= start + stride);
            let start = passed + starts.fold(field.offset, i64::min);
            start..start + size
        } else {
            let ends =
                others.map(|other| other.offset + other.bytes).filter(|end| field.offset >= end + stride);
            let end = passed + ends.fold(field.offset + field.bytes, i64::max);
            end - size..end
        }
    }

    /// What a field's offsets are added to. It leads to scratch memory unless `when` holds in some lane.
    fn base(&mut self, field: usize, when: Node) -> Value {
        let memory = &self.body.memory;
        let address = self.scalar(memory.streams[memory.fields[field].stream].address, 0);
        if when == Nodes::TRUE {
            return address;
        }
        self.remember(Made::Window(field, when), |this| {
            let (window, is_wanted) = (this.window(field), this.any(when));
            let slot =
                this.emit.graph.slots.push(SlotData { size: (window.end - window.start) as u32, align: 16 });
            let slot = this.emit.graph.leaf(Op::SlotAddr(slot), Type::I64);
            let scratch = this.ahead(|emit, _| emit.binary_imm(Binary::Add, slot, -window.start));
            this.emit.push(Op::Select, Type::I64, &[is_wanted, address, scratch])
        })
    }

    fn access(&self, field: usize, offset: i64) -> Access {
        let class = if self.is_plain(field) { self.body.memory.fields[field].class } else { AliasClass::ANY };
        Access::new(Width::Vector, offset as i32, class)
    }

    fn read(&mut self, field: usize, base: Value, offset: i64, ty: Type) -> Value {
        let load = Op::Load(self.access(field, offset));
        self.remember(Made::Loaded(base, offset, ty), |this| this.emit.push(load, ty, &[base]))
    }

    pub fn load(&mut self, field: usize, when: Node, ty: Type, index: u32) -> Value {
        let (base, first) = (self.base(field, when), index * ty.lanes());
        if self.is_plain(field) {
            return self.read(field, base, self.offset(field, first), ty);
        }
        let (window, stride) = (self.window(field), self.body.memory.stride(field).abs());
        let (size, bytes) = (ty.lane_bits() as usize / 8, self.body.memory.fields[field].bytes);
        let lowest = self.offset(field, first).min(self.offset(field, first + ty.lanes() - 1));
        let start = window.start + (lowest - window.start) / stride * stride;
        let recipe = std::array::from_fn(|at| {
            let within = Some((at % size) as i64).filter(|&within| within < bytes)?;
            let wanted = self.offset(field, first + (at / size) as u32) + within;
            let from = (start + (wanted - start) / 16 * 16).min(window.end - 16);
            Some((self.read(field, base, from, Type::I8x16), (wanted - from) as u8))
        });
        self.mix(ty, recipe)
    }

    fn mix(&mut self, ty: Type, recipe: Recipe) -> Value {
        let mut sources: Vec<Value> = recipe.iter().flatten().map(|byte| byte.0).collect();
        sources.sort();
        sources.dedup();
        if let &[a, b] = &sources[..]
            && self.type_of(a) == self.type_of(b)
            && !recipe.contains(&None)
        {
            let (a, b) = if recipe[0].is_some_and(|byte| byte.0 == a) { (a, b) } else { (b, a) };
            let index = |byte: Option<(Value, u8)>| {
                byte.map_or(0, |(source, at)| if source == a { at } else { at + 16 })
            };
            return self.shuffle(ty, [a, b], recipe.map(index));
        }
        let mut mixed = None;
        for source in sources {
            let indices = recipe.map(|byte| byte.filter(|byte| byte.0 == source).map_or(ZERO, |byte| byte.1));
            let share = self.shuffle(Type::I8x16, [source; 2], indices);
            mixed = Some(mixed.map_or(share, |earlier| self.binary(Binary::Or, earlier, share)));
        }
        self.cast(ty, mixed.expect("a vector has some byte of an element"))
    }

    /// The stores that an output needs, as their operations and operands. They must wait for all of the group's loads.
    pub fn stores(&mut self, output: &Output) -> Vec<(Op, [Value; 2])> {
        let leader = output.fields[0].0;
        let (bytes, stride) = (self.body.memory.fields[leader].bytes, self.body.memory.stride(leader).abs());
        let (bits, lanes) = (8 * bytes as u32, self.body.lanes());
        let (first, last) = (self.offset(leader, 0), self.offset(leader, lanes - 1));
        let base = self.base(leader, output.when);
        let store = |index: i64| {
            let value = if self.is_plain(leader) {
                self.part(output.fields[0].1, bits, index as u32)
            } else {
                let recipe = std::array::from_fn(|at| {
                    let (element, within) =
                        ((16 * index + at as i64) / stride, (16 * index + at as i64) % stride);
                    let lane = if first < last { element } else { i64::from(lanes) - 1 - element };
                    let byte = lane * bytes + within % bytes;
                    let part =
                        self.part(output.fields[(within / bytes) as usize].1, bits, (byte / 16) as u32);
                    Some((part, (byte % 16) as u8))
                });
                self.mix(Type::I8x16, recipe)
            };
            (Op::Store(self.access(leader, first.min(last) + 16 * index)), [base, value])
        };
        (0..stride * i64::from(lanes) / 16).map(store).collect()
    }
}
