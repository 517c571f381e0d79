//! Random loops for the vectoriser, run at every length around those of its vectors. Each array is an object that is
//! just long enough, so the evaluator catches a read beyond it. `GYRE_SSA_SEEDS=FROM..TO` tries other seeds.

use std::collections::BTreeSet;

use super::Functions;
use super::evaluator::Machine;
use super::generator::Random;
use super::random::seeds;
use crate::Binary::*;
use crate::*;

const FAIL: Callee = Callee::Host(HostFn::new(Symbol(1), Effects::Writes));
const ARRAYS: usize = 3;
/// After each array and its length come the number of iterations, and two numbers.
const TRIPS: usize = 2 * ARRAYS;
const INTEGERS: [Width; 8] =
    [Width::U8, Width::U8, Width::I8, Width::U16, Width::I16, Width::U32, Width::I32, Width::I64];
const BOUNDS: [i64; 14] = [0, 0, 0, 1, -1, 9, 48, 127, -128, 255, 255, 32767, -32768, 65535];
const SIGNED: [Cond; 2] = [Cond::LtS, Cond::LeS];

#[derive(Clone, Copy)]
struct Array {
    width: Width,
    /// The elements that an iteration passes.
    fields: i64,
    is_backwards: bool,
    /// How far beyond those an access may be.
    reach: i64,
}

struct Kernel<'a> {
    b: Builder,
    random: &'a mut Random,
    arrays: [Array; ARRAYS],
    counter: Var,
    results: [Var; 3],
    exit: Block,
}

impl Kernel<'_> {
    fn generate(random: &mut Random) -> (Graph, [Array; ARRAYS]) {
        let usual = random.pick(&[&INTEGERS[..], &[Width::F32, Width::F64]].concat());
        let arrays = [(); ARRAYS].map(|()| Array {
            width: if random.below(3) > 0 {
                usual
            } else {
                random.pick(&[&INTEGERS[..], &[Width::F32, Width::F64]].concat())
            },
            fields: random.pick(&[1, 1, 1, 1, 1, 1, 1, 2, 3, 4]),
            is_backwards: random.below(10) == 0,
            reach: random.pick(&[0, 0, 0, 0, 2]),
        });
        let mut b = Builder::new(Symbol(4), &[Type::I64; TRIPS + 3], &[Type::I64; 4]);
        let (counter, results, exit) = (b.var(Type::I64), [(); 3].map(|()| b.var(Type::I64)), b.block());
        let mut kernel = Kernel { b, random, arrays, counter, results, exit };
        kernel.whole_loop();
        (kernel.b.finish(), arrays)
    }

    fn whole_loop(&mut self) {
        let (b, is_downward) = (&mut self.b, self.random.below(4) == 0);
        let (zero, trips, top) = (b.int(0), b.param(TRIPS), b.block());
        self.results.iter().for_each(|&result| {
            b.set(result, if self.random.below(2) == 0 { zero } else { b.param(TRIPS + 2) })
        });
        let last = b.binary_imm(Add, trips, -1);
        b.set(self.counter, if is_downward { last } else { zero });
        let any = b.compare(Cond::LtS, zero, trips);
        b.branch(any, top, self.exit);
        b.switch_to(top);
        b.mark_loop();
        (0..self.random.pick(&[1, 1, 1, 2, 2, 3])).for_each(|place| self.statement(place, 2));
        let b = &mut self.b;
        let index = b.get(self.counter);
        let next = b.binary_imm(Add, index, if is_downward { -1 } else { 1 });
        b.set(self.counter, next);
        b.poll();
        let more =
            if is_downward { b.compare(Cond::LeS, zero, next) } else { b.compare(Cond::LtS, next, trips) };
        b.branch(more, top, self.exit);
        b.switch_to(self.exit);
        let results: Vec<_> = self.results.iter().chain([&self.counter]).map(|&var| b.get(var)).collect();
        b.ret(&results);
    }

    fn statement(&mut self, place: usize, depth: u32) {
        match self.random.below(if depth == 0 { 6 } else { 10 }) {
            0..=2 => {
                let array = self.random.below(ARRAYS as u64) as usize;
                let Array { width, fields, .. } = self.arrays[array];
                let values: Vec<_> =
                    (0..fields).map(|_| self.value(width.ty(), if fields > 1 { 1 } else { 3 })).collect();
                for (field, value) in (0..).zip(values).skip(usize::from(self.random.below(20) == 0)) {
                    let (access, address) = self.element(array, field);
                    self.b.store(access, address, value);
                }
            }
            3..=5 => self.reduction(place),
            6 => {
                let (index, limit) = (self.b.get(self.counter), self.b.param(2 * ARRAYS - 1));
                let is_past = self.b.compare(Cond::LeS, limit, index);
                let (condition, next) =
                    (if self.random.below(4) == 0 { is_past } else { self.condition(1) }, self.b.block());
                self.b.branch(condition, self.exit, next);
                self.b.switch_to(next);
            }
            _ => {
                // Both sides are often alike, as they are in programs.
                let (condition, [then, otherwise, join]) =
                    (self.condition(1), [(); 3].map(|()| self.b.block()));
                let (seed, other) = (self.random.bits(), self.random.below(3));
                self.b.branch(condition, then, otherwise);
                for (block, sides) in [(then, 1), (otherwise, other)] {
                    self.b.switch_to(block);
                    let kept = std::mem::replace(self.random, Random(if sides == 1 { seed } else { !seed }));
                    (0..sides.min(1)).for_each(|_| self.statement(place, depth - 1));
                    *self.random = kept;
                    self.b.jump(join);
                }
                self.b.switch_to(join);
            }
        }
    }

    fn reduction(&mut self, place: usize) {
        let (var, ty) = (self.results[place], self.arrays[0].width.ty());
        let (old, term) = (self.b.get(var), self.value(ty, 2));
        let old = self.b.bitcast(ty, old);
        let new = match self.random.below(3) {
            0 if ty.is_float() => self.b.binary(self.random.pick(&[FAdd, FSub, FMul]), old, term),
            _ if ty.is_float() => {
                let (low, high) = self.random.pick(&[(old, term), (term, old)]);
                let is_better = self.b.compare(Cond::FLt, low, high);
                self.b.select(is_better, term, old)
            }
            0 if self.random.below(3) == 0 => {
                let (condition, index) = (self.condition(0), self.b.get(self.counter));
                self.b.select(condition, index, old)
            }
            0 => self.b.binary(self.random.pick(&[MinS, MaxS, MinU, MaxU]), old, term),
            _ => {
                let sum =
                    self.b.binary(self.random.pick(&[Add, Add, Add, Add, Sub, And, Or, Xor]), old, term);
                self.random
                    .pick(&INTEGERS[3..])
                    .extension()
                    .map_or(sum, |extension| self.b.unary(extension, sum))
            }
        };
        let bits = self.b.bitcast(Type::I64, new);
        self.b.set(var, bits);
    }

    fn element(&mut self, array: usize, field: i64) -> (Access, Value) {
        let (Array { width, fields, is_backwards, reach }, b) = (self.arrays[array], &mut self.b);
        let mut index = b.get(self.counter);
        if is_backwards {
            let last = b.binary_imm(Add, b.param(TRIPS), -1);
            index = b.binary(Sub, last, index);
        }
        let first = b.binary_imm(Mul, index, fields);
        let index = b.binary_imm(Add, first, field + self.random.below(reach as u64 + 1) as i64);
        let inside = b.compare(Cond::LtU, index, b.param(2 * array + 1));
        b.check(CheckKind::Bounds, inside, FAIL, &[index]);
        let offset = b.binary_imm(Mul, index, width.bytes().into());
        (Access::new(width, 0, AliasClass::new(1, 1)), b.binary(PtrAdd, b.param(2 * array), offset))
    }

    fn load(&mut self, ty: Type) -> Value {
        let array = self.random.below(ARRAYS as u64) as usize;
        let field = self.random.below(self.arrays[array].fields as u64) as i64;
        let (access, address) = self.element(array, field);
        let value = self.b.load(access, address);
        self.convert(value, access.width.ty(), ty)
    }

    fn convert(&mut self, value: Value, from: Type, to: Type) -> Value {
        match (from, to) {
            _ if from == to => value,
            (Type::I64, _) => self.b.convert(Unary::SignedToFloat, to, value),
            (_, Type::I64) => self.b.convert(Unary::FloatToSigned, to, value),
            _ => self.b.convert(Unary::FloatResize, to, value),
        }
    }

    fn bound(&mut self) -> Value {
        if self.random.below(4) == 0 {
            self.b.param(TRIPS + 1)
        } else {
            self.b.int(self.random.pick(&BOUNDS))
        }
    }

    fn condition(&mut self, depth: u32) -> Value {
        let ty = self.arrays[self.random.below(2) as usize].width.ty();
        let a = self.value(ty, depth);
        let b = if ty.is_float() || self.random.below(3) == 0 { self.value(ty, 0) } else { self.bound() };
        let (a, b) = self.random.pick(&[(a, b), (b, a)]);
        self.b.compare(self.random.pick(if ty.is_float() { &Cond::ALL[6..] } else { &Cond::ALL[..6] }), a, b)
    }

    fn value(&mut self, ty: Type, depth: u32) -> Value {
        if depth == 0 || self.random.below(5) == 0 {
            let other = match self.random.below(14) {
                0 => self.b.get(self.counter),
                1 | 2 => self.bound(),
                _ => return self.load(ty),
            };
            return self.convert(other, Type::I64, ty);
        }
        let (a, b) = (self.value(ty, depth - 1), self.value(ty, 0));
        match self.random.below(16) {
            0 | 1 => {
                let condition = self.condition(0);
                self.b.select(condition, a, b)
            }
            2 | 3 if ty.is_float() => {
                self.b.unary(self.random.pick(&[Unary::FNeg, Unary::FAbs, Unary::Sqrt]), a)
            }
            _ if ty.is_float() => self.b.binary(self.random.pick(&[FAdd, FSub, FMul, FDiv]), a, b),
            2 | 3 => self.b.unary(self.random.pick(&Unary::ALL[..8]), a),
            4 | 5 => {
                let count = self.random.pick(&[1, 1, 3, 8, 15, 16, 31, 40, 63]);
                let count =
                    if self.random.below(5) == 0 { self.b.param(TRIPS + 1) } else { self.b.int(count) };
                self.b.binary(self.random.pick(&[Shl, ShrU, ShrS, ShrS, Rotl32]), a, count)
            }
            6 => {
                self.b.binary_imm(self.random.pick(&[DivS, RemS, DivU]), a, self.random.pick(&[2, 3, 4, 255]))
            }
            7..=9 => self.idiom(a, b),
            10 => self.condition(depth - 1),
            _ => self.b.binary(
                self.random.pick(&[Add, Add, Sub, Mul, Mul, And, Or, Xor, MinS, MaxS, MinU, MaxU]),
                a,
                b,
            ),
        }
    }

    /// One that the vectoriser knows, or something very like one.
    fn idiom(&mut self, x: Value, y: Value) -> Value {
        let (b, random) = (&mut self.b, &mut *self.random);
        let (sum, zero) = (b.binary(random.pick(&[Add, Sub]), x, y), b.int(0));
        match random.below(6) {
            0 => {
                let rounded = b.binary_imm(Add, sum, random.pick(&[1, 1, 2]));
                b.binary_imm(ShrS, rounded, 1)
            }
            1 => {
                let x = random.pick(&[x, sum]);
                let negated = b.unary(Unary::Neg, x);
                let negated = random.pick(&INTEGERS).extension().map_or(negated, |op| b.unary(op, negated));
                let (low, high) = random.pick(&[(x, zero), (zero, x)]);
                let (is_less, arms) =
                    (b.compare(random.pick(&SIGNED), low, high), random.pick(&[(x, negated), (negated, x)]));
                b.select(is_less, arms.0, arms.1)
            }
            2 => {
                let (up, down, is_less) =
                    (b.binary(Sub, x, y), b.binary(Sub, y, x), b.compare(random.pick(&SIGNED), x, y));
                let arms = random.pick(&[(down, up), (down, up), (up, down)]);
                b.select(is_less, arms.0, arms.1)
            }
            3 => {
                let (chosen, [replace, join]) = (b.var(Type::I64), [(); 2].map(|()| b.block()));
                let (is_ordered, arms) =
                    (b.compare(random.pick(&Cond::ALL[..6]), x, y), random.pick(&[(x, y), (y, x)]));
                b.set(chosen, arms.0);
                b.branch(is_ordered, replace, join);
                b.switch_to(replace);
                b.set(chosen, arms.1);
                b.jump(join);
                b.switch_to(join);
                b.get(chosen)
            }
            _ => {
                let (low, high) =
                    random.pick(&[(0, 255), (-128, 127), (0, 65535), (-32768, 32767), (1, 254), (9, 0)]);
                let (low, high) = (b.int(low), b.int(high));
                let (capped, is_low) = (b.binary(MinS, sum, high), b.compare(random.pick(&SIGNED), sum, low));
                let (raised, clamped) = (b.binary(MaxS, sum, low), b.select(is_low, low, capped));
                random.pick(&[capped, raised, clamped, clamped])
            }
        }
    }
}

fn element_bits(random: &mut Random, width: Width, is_sparse: bool) -> u64 {
    let number = match random.below(8) {
        _ if is_sparse && random.below(30) > 0 => 5,
        0 | 1 => random.pick(&BOUNDS),
        2 => i64::MIN >> (64 - 8 * width.bytes()),
        3 => random.below(20) as i64 - 10,
        _ if width.ty().is_float() => random.bits() as i16 as i64,
        _ => random.bits() as i64,
    };
    let float = if random.below(40) == 0 {
        random.pick(&[-0.0, f64::NAN, f64::INFINITY])
    } else {
        number as f64 / 4.0
    };
    match width {
        Width::F32 => (float as f32).to_bits().into(),
        Width::F64 => float.to_bits(),
        _ => number as u64,
    }
}

/// The objects and the arguments. Now and then an array is too short, or lies in the first one's object.
fn input(random: &mut Random, arrays: &[Array], trips: i64) -> (Vec<Vec<u8>>, Vec<u64>) {
    let (mut objects, mut args, is_sparse) = (Vec::<Vec<u8>>::new(), Vec::new(), random.below(3) == 0);
    for (index, array) in arrays.iter().enumerate() {
        let size = array.width.bytes() as usize;
        let length = (trips * array.fields + array.reach
            - random.pick(&[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 20]))
        .max(0) as usize;
        let elements = (0..length)
            .flat_map(|_| element_bits(random, array.width, is_sparse).to_le_bytes().into_iter().take(size));
        objects.push(elements.collect());
        let mut address = Machine::address(index);
        if index > 0 && random.below(6) == 0 {
            let shift = size * random.pick(&[0, 0, 1, 2, 3, 7, 15, 16, 17, 40]);
            let size = objects[0].len().max(shift + length * size);
            objects[0].resize(size, 3);
            address = Machine::address(0) + shift as u64;
        }
        args.extend([address, length as u64]);
    }
    args.extend([trips, random.integer(), random.integer()].map(|number| number as u64));
    (objects, args)
}

fn optimised_kernel(seed: u64) -> (Graph, Graph, [Array; ARRAYS]) {
    let (original, arrays) = Kernel::generate(&mut Random(seed));
    let mut graph = original.clone();
    let disabled = ["select", "version", "ranges"].get(seed as usize % 8).map(|&name| name.to_owned());
    let options = Options { verify: true, disabled: disabled.into_iter().collect(), ..Options::default() };
    optimise(&mut graph, &mut Standalone, &options);
    (original, graph, arrays)
}

#[test]
fn vectorised_loops_keep_behaviour() {
    let functions = Functions::default();
    for seed in seeds(1500) {
        let (original, graph, arrays) = optimised_kernel(seed);
        let (mut random, is_vectorised) =
            (Random(!seed), graph.notes.iter().any(|note| note.1.starts_with("vectorised")));
        let around = [2, 4, 8, 16, 32, 64, 80].into_iter().flat_map(|length| length - 1..length + 3);
        for trips in around.filter(|&trips| is_vectorised || trips == 5) {
            let (objects, args) = input(&mut random, &arrays, trips);
            let run = |graph: &Graph| {
                let mut machine = Machine::new(&functions, objects.clone(), 10_000);
                let result = machine.call(graph, &args);
                machine.objects.truncate(ARRAYS);
                (result, machine.objects)
            };
            let found = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| run(&graph)));
            assert!(
                found.ok() == Some(run(&original)),
                "seed {seed}, given {args:x?}:\n{original}\nbecame\n{graph}"
            );
        }
    }
}

#[test]
fn random_kernels_use_every_operation_on_vectors() {
    let mut unused: BTreeSet<_> = Lanes::ALL.iter().copied().collect();
    for seed in 0..5000 {
        let (_, graph, _) = optimised_kernel(seed);
        let order = graph.order();
        unused.retain(|&op| graph.insts_in(&order).all(|inst| graph[inst].op != Op::Lanes(op)));
        if unused.is_empty() {
            return;
        }
    }
    panic!("none has {unused:?}");
}
