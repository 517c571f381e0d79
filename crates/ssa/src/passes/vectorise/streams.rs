//! The memory that a loop walks through, and whether its iterations can be done together.
//!
//! A group of iterations makes all its loads, and then all its stores.
//!
//! It also loads what some of them would not have reached. That is safe if *one* iteration reaches the load, and no
//! branch on the way tests a counter. For the bounds checks that are left have been made for every iteration before the loop,
//! and whatever proved the others needless holds of any iteration, given the right data. So a loop that can leave early
//! does its first iteration alone, and a load under a branch is pointed at scratch memory unless some lane takes that branch.

use super::nodes::Node;
use super::{Planned, refuse_at};
use crate::analysis::alias::{Aliases, Place};
use crate::analysis::induction::Induction;
use crate::edit::Emitter;
use crate::ir::*;

const MAX_STRIDE: i64 = 32;
const MAX_OVERLAP_TESTS: usize = 10;
/// Constants in an address beyond this are not followed, so that no sum of them overflows.
const NEAR: u64 = 1 << 24;

/// The addresses that stay a constant distance apart.
pub(super) struct Stream {
    /// One of them, from which offsets are measured.
    pub address: Value,
    /// 0 for a load that is made once, before the loop.
    pub stride: i64,
    sum: Sum,
    first_access: Value,
}

/// The same bytes of each iteration's part of a stream.
pub(super) struct Field {
    pub stream: usize,
    pub offset: i64,
    pub bytes: i64,
    pub class: AliasClass,
    pub site: Site,
    /// With their positions among the loop's accesses.
    pub loads: Vec<(usize, Value)>,
    pub stores: Vec<(usize, Value)>,
    /// Every iteration loads or stores it.
    pub is_certain: bool,
}

/// One field, or several that fill a stride between them, with the value for each.
pub(super) struct Output {
    pub fields: Vec<(usize, Node)>,
    /// The iterations that change it. The others store what they loaded.
    pub when: Node,
}

/// Values, each times a factor, and a constant.
#[derive(Default)]
struct Sum {
    terms: Vec<(Value, i64)>,
    constant: i64,
}

impl Sum {
    fn add(&mut self, graph: &Graph, value: Value, factor: i64, depth: u32) {
        use Binary::*;
        let ValueData { op, ref args, .. } = graph[value];
        let small = |value| graph.as_int(value).filter(|constant| constant.unsigned_abs() < NEAR);
        match op {
            _ if factor.unsigned_abs() >= NEAR => self.terms.push((value, factor)),
            _ if let Some(constant) = small(value) => self.constant += constant * factor,
            _ if depth == 0 => self.terms.push((value, factor)),
            Op::Binary(op @ (Add | Sub | PtrAdd | Advance)) => {
                self.add(graph, args[0], factor, depth - 1);
                self.add(graph, args[1], if op == Sub { -factor } else { factor }, depth - 1);
            }
            Op::Binary(Mul) if let Some(by) = small(args[1]) => {
                self.add(graph, args[0], factor * by, depth - 1)
            }
            Op::Binary(Shl) if let Some(by @ 0..16) = small(args[1]) => {
                self.add(graph, args[0], factor << by, depth - 1)
            }
            _ => self.terms.push((value, factor)),
        }
    }
}

#[derive(Default)]
pub(super) struct Memory {
    pub streams: Vec<Stream>,
    pub fields: Vec<Field>,
    accesses: usize,
}

impl Memory {
    /// Enters a load or a store, and returns its field.
    pub fn enter(
        &mut self,
        graph: &Graph,
        induction: &Induction<'_>,
        inst: Value,
        access: Access,
    ) -> Planned<usize> {
        let (address, site, bytes) = (graph[inst].args[0], graph[inst].site, i64::from(access.width.bytes()));
        let stride = induction.stride(graph, address).and_then(|stride| stride.as_constant());
        let is_steady =
            |stride: &i64| stride.unsigned_abs() <= MAX_STRIDE as u64 && stride % bytes == 0 && bytes <= 8;
        let Some(stride) = stride.filter(is_steady) else {
            return refuse_at("an index does not move by a small fixed step", site);
        };
        let mut sum = Sum::default();
        sum.add(graph, address, 1, 6);
        sum.terms.sort();
        let constant = sum.constant;
        let is_near =
            |stream: &Stream| stream.sum.terms == sum.terms && stream.sum.constant.abs_diff(constant) < NEAR;
        let stream = self.streams.iter().position(is_near).unwrap_or(self.streams.len());
        if stream == self.streams.len() {
            self.streams.push(Stream { address, stride, sum, first_access: inst });
        }
        let offset = constant - self.streams[stream].sum.constant + i64::from(access.offset);
        if offset.unsigned_abs() > 2 * NEAR {
            return refuse_at("an element is too far into its object", site);
        }
        let is_same = |field: &Field| (field.stream, field.offset, field.bytes) == (stream, offset, bytes);
        let index = self.fields.iter().position(is_same).unwrap_or(self.fields.len());
        if index == self.fields.len() {
            let (class, loads, stores) = (access.class, Vec::new(), Vec::new());
            self.fields.push(Field { stream, offset, bytes, class, site, loads, stores, is_certain: false });
        }
        let field = &mut self.fields[index];
        let list = if graph[inst].ty == Type::Void { &mut field.stores } else { &mut field.loads };
        list.push((self.accesses, inst));
        self.accesses += 1;
        Ok(index)
    }

    pub fn stride(&self, field: usize) -> i64 {
        self.streams[self.fields[field].stream].stride
    }

    fn fields_of(&self, stream: usize) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(move |field| field.stream == stream)
    }

    /// The pairs of streams, the first of them written, that only a test can show to keep clear of each other.
    pub fn suspects(&self, graph: &Graph, aliases: &Aliases, lanes: i64) -> Planned<Vec<(usize, usize)>> {
        let mut suspects = Vec::new();
        for stored in self.fields.iter().filter(|field| !field.stores.is_empty()) {
            for other in self.fields.iter().filter(|&other| !std::ptr::eq(other, stored)) {
                let pair = (stored.stream, other.stream);
                if pair.0 == pair.1 {
                    let mut distances = self.meetings(stored, other, lanes);
                    if distances.any(|distance| -other.bytes < distance && distance < stored.bytes) {
                        return refuse_at("an iteration uses what one just before it stored", other.site);
                    }
                } else if !suspects.contains(&pair) && may_overlap(graph, aliases, stored, other) {
                    suspects.push(pair);
                }
                if suspects.len() > MAX_OVERLAP_TESTS {
                    return refuse_at("too many of its arrays might overlap", other.site);
                }
            }
        }
        Ok(suspects)
    }

    /// How far `other` lies from `stored` in the iterations of a group whose order with it would change, were their
    /// streams to begin at one address.
    fn meetings(&self, stored: &Field, other: &Field, lanes: i64) -> impl Iterator<Item = i64> + use<> {
        let is_later = other.loads.iter().any(|load| load.0 > stored.stores[0].0);
        let first = if other.stores.is_empty() { i64::from(!is_later) } else { 1 - lanes };
        let (apart, stride) = (other.offset - stored.offset, self.streams[stored.stream].stride);
        (first..lanes).map(move |later| apart + later * stride)
    }

    /// Emits the test of a suspect pair. `count` is the number of iterations after the first.
    pub fn are_apart(
        &self,
        emit: &mut Emitter<'_>,
        induction: &mut Induction<'_>,
        (written, other): (usize, usize),
        (lanes, count): (i64, Value),
    ) -> Value {
        let starts = [written, other].map(|stream| induction.first(emit, self.streams[stream].address));
        if self.streams[written].stride == self.streams[other].stride {
            let (mut low, mut high) = (i64::MAX, i64::MIN);
            for stored in self.fields_of(written).filter(|field| !field.stores.is_empty()) {
                for field in self.fields_of(other) {
                    for distance in self.meetings(stored, field, lanes) {
                        (low, high) =
                            (low.min(1 - field.bytes - distance), high.max(stored.bytes - 1 - distance));
                    }
                }
            }
            let lead = emit.binary(Binary::Sub, starts[1], starts[0]);
            let (lead, span) = (emit.binary_imm(Binary::Sub, lead, low), emit.graph.int(high - low));
            return emit.compare(Cond::LtU, span, lead);
        }
        let [(a_low, a_high), (b_low, b_high)] =
            [(written, starts[0]), (other, starts[1])].map(|(stream, start)| {
                let stride = self.streams[stream].stride;
                let travel = emit.binary_imm(Binary::Mul, count, stride);
                let last = emit.binary(Binary::Add, start, travel);
                let (low, high) = if stride > 0 { (start, last) } else { (last, start) };
                let from = self.fields_of(stream).map(|field| field.offset).min().unwrap_or(0);
                let to = self.fields_of(stream).map(|field| field.offset + field.bytes).max().unwrap_or(0);
                (emit.binary_imm(Binary::Add, low, from), emit.binary_imm(Binary::Add, high, to))
            });
        let (below, above) = (emit.compare(Cond::LeU, a_high, b_low), emit.compare(Cond::LeU, b_high, a_low));
        emit.binary(Binary::Or, below, above)
    }

    /// Whether it is an element of an array, and not an address that the program has worked out for itself.
    pub fn is_indexed(&self, graph: &Graph, field: usize) -> bool {
        let access = self.streams[self.fields[field].stream].first_access;
        graph.as_binary(Binary::PtrAdd, graph[access].args[0]).is_some()
    }
}

fn may_overlap(graph: &Graph, aliases: &Aliases, a: &Field, b: &Field) -> bool {
    let places = |field: &Field| -> Vec<Place> {
        let accesses = field.loads.iter().chain(&field.stores);
        let places = accesses
            .filter_map(|&(_, inst)| Place::read_by(graph, inst).or_else(|| Place::written_by(graph, inst)));
        places.map(|place| Place { offset: 0, size: u32::MAX, ..place }).collect()
    };
    let others = places(b);
    places(a).iter().any(|&place| others.iter().any(|&other| aliases.may_overlap(graph, place, other)))
}
