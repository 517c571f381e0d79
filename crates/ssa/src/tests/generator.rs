//! Makes random programs of the shape that a safe language gives: structured control flow, checked indexing,
//! small objects, closures and calls.

use super::Functions;
use crate::Builder;
use crate::ir::*;

/// The bytes in each of the two arrays that a function is given. They may overlap.
pub const ARRAY_BYTES: u64 = 640;
/// A closure, two arrays, their length in elements, a pointer that may be nil, and two numbers.
const PARAMS: [Type; 7] = [Type::I64; 7];
const CLASS: Symbol = Symbol(0);
const OBJECT_BYTES: u32 = 24;
/// It follows the fields that the context has in common with any object.
pub const METER: Access = Access::new(Width::I64, OBJECT_BYTES as i32, AliasClass::new(9, 9));
const FAIL: Callee = Callee::Host(HostFn::new(Symbol(1), Effects::Writes));
const WIDTHS: [Width; 7] = [Width::U8, Width::I8, Width::U16, Width::I16, Width::U32, Width::I32, Width::I64];
const EDGE_CASES: [i64; 12] = [
    i64::MIN,
    i64::MIN + 1,
    i64::MAX,
    i64::MAX - 1,
    -1,
    63,
    64,
    255,
    0x7fff_ffff,
    0xffff_ffff,
    1 << 32,
    1_000_000_007,
];

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: u64) -> u64 {
        self.bits() % limit
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize]
    }

    pub fn integer(&mut self) -> i64 {
        match self.below(8) {
            0 => self.pick(&EDGE_CASES),
            1 => self.bits() as i64 >> self.below(64),
            _ => self.below(14) as i64 - 3,
        }
    }
}

/// Those before these are the class and the host functions.
fn function_symbol(index: u64) -> Symbol {
    Symbol(4 + index as u32)
}

/// Three functions, each of which may call those before it. The last is the program.
pub fn program(random: &mut Random) -> Functions {
    let mut functions = Functions::default();
    for index in 0..3 {
        let graph = Generator::new(random, index).function(if index == 2 { 3 } else { 1 });
        functions.0.push((function_symbol(index), graph));
    }
    functions
}

struct Generator<'a> {
    b: Builder,
    random: &'a mut Random,
    index: u64,
    ints: Vec<Var>,
    /// Holds a float's bits.
    float: Var,
    meter: Var,
    counters: Vec<Var>,
    objects: Vec<Value>,
    /// The blocks that `break` and `continue` go to.
    jumps: Vec<Block>,
    exit: Block,
    checks: i64,
}

impl<'a> Generator<'a> {
    fn new(random: &'a mut Random, index: u64) -> Self {
        let mut b = Builder::new(function_symbol(index), &PARAMS, &[Type::I64; 2]);
        let ints = (0..4).map(|_| b.var(Type::I64)).collect();
        let (float, meter, exit) = (b.var(Type::I64), b.var(Type::I64), b.block());
        let (counters, objects, jumps) = Default::default();
        Self { b, random, index, ints, float, meter, counters, objects, jumps, exit, checks: 0 }
    }

    fn function(mut self, depth: u32) -> Graph {
        self.b.set(self.ints[0], self.b.param(5));
        self.b.set(self.ints[1], self.b.param(6));
        let fuel = self.b.binary_imm(Binary::And, self.b.param(6), 0x1ff);
        let fuel = self.b.binary_imm(Binary::Xor, fuel, 0xc0);
        self.b.set(self.meter, fuel);
        if self.index < 2 {
            self.load_meter();
        }
        let slot = self.b.slot(OBJECT_BYTES, 8);
        let slot = self.b.slot_addr(slot);
        self.b.zero(slot, OBJECT_BYTES);
        self.objects = vec![slot, self.b.alloc(OBJECT_BYTES, CLASS), self.b.context(), self.b.param(0)];
        self.statements(depth);
        self.b.jump(self.exit);
        self.b.switch_to(self.exit);
        let mut hash = self.b.get(self.meter);
        for var in self.ints.clone() {
            let (scaled, value) = (self.b.binary_imm(Binary::Mul, hash, 31), self.b.get(var));
            hash = self.b.binary(Binary::Add, scaled, value);
        }
        let float = self.b.get(self.float);
        self.store_meter();
        self.b.ret(&[hash, float]);
        let mut graph = self.b.finish();
        graph.meter = Some(METER);
        graph
    }

    fn load_meter(&mut self) {
        let context = self.b.context();
        let word = self.b.load(METER, context);
        // A charge that failed leaves it negative.
        self.b.binary_imm(Binary::MaxS, word, 0).pipe(|left| self.b.set(self.meter, left));
    }

    fn store_meter(&mut self) {
        let (context, left) = (self.b.context(), self.b.get(self.meter));
        self.b.store(METER, context, left);
    }

    fn statements(&mut self, depth: u32) {
        let objects = self.objects.len();
        (0..1 + self.random.below(4)).for_each(|_| self.statement(depth));
        self.objects.truncate(objects);
    }

    fn assign(&mut self, value: Value) {
        self.b.set(self.random.pick(&self.ints), value);
    }

    fn statement(&mut self, depth: u32) {
        match self.random.below(if depth == 0 { 13 } else { 22 }) {
            0..=2 => {
                let value = self.expression(3);
                self.assign(value);
            }
            3..=5 => {
                let (value, (access, address)) = (self.expression(2), self.place());
                self.b.store(access, address, value);
            }
            6 if self.random.below(3) == 0 => self.write_back(),
            6 => self.float_statement(),
            7 if self.random.below(3) == 0 => self.byte_by_byte(),
            7 => self.object_statement(),
            8 => self.call(),
            9 => {
                let (meter, cost) = (self.b.get(self.meter), self.b.int(self.random.below(9) as i64));
                let left = self.b.charge(meter, cost, self.exit);
                self.b.set(self.meter, left);
            }
            10 if !self.jumps.is_empty() => {
                let (condition, next) = (self.condition(), self.b.block());
                self.b.branch(condition, self.random.pick(&self.jumps), next);
                self.b.switch_to(next);
            }
            10 | 11 => {
                let op = self.random.pick(Wide::ALL);
                let args: Vec<_> =
                    (0..if op == Wide::Mul { 2 } else { 4 }).map(|_| self.expression(0)).collect();
                self.b.wide(op, &args).into_iter().for_each(|limb| self.assign(limb));
            }
            12 => {
                let width = self.random.pick(&[
                    Width::F32,
                    Width::F64,
                    Width::U8,
                    Width::I16,
                    Width::U32,
                    Width::I64,
                ]);
                self.counted_loop(|this| this.element_wise(width));
            }
            13..=15 => self.choice(depth - 1),
            16 => self.tangle(depth - 1),
            _ => self.counted_loop(|this| this.statements(depth - 1)),
        }
    }

    fn choice(&mut self, depth: u32) {
        let (arms, join) = ([self.b.block(), self.b.block()], self.b.block());
        if self.random.below(5) == 0 {
            let index = self.expression(1);
            self.b.switch(index, &[arms[0], join, arms[1]], arms[0]);
        } else {
            if self.random.below(4) == 0 {
                let (x, second) = (self.expression(0), self.b.block());
                for inside in [second, arms[0]] {
                    let bound = self.b.int(self.random.integer());
                    let (a, b) = if self.random.below(2) == 0 { (x, bound) } else { (bound, x) };
                    let holds = self.b.compare(self.random.pick(&[Cond::LtS, Cond::LeS]), a, b);
                    self.b.branch(holds, inside, arms[1]);
                    self.b.switch_to(second);
                }
            } else {
                let condition = self.condition();
                let share = self.random.pick(&[None, None, Some(0), Some(50), Some(100)]);
                let otherwise = Edge { share: share.map(|share| 100 - share), ..arms[1].into() };
                self.b.branch(condition, Edge { share, ..arms[0].into() }, otherwise);
            }
        }
        for arm in arms {
            self.b.switch_to(arm);
            match self.random.below(3) {
                0 => self.b.int(self.random.below(2) as i64).pipe(|flag| self.b.set(self.ints[3], flag)),
                _ => self.statements(depth),
            }
            self.b.jump(join);
        }
        self.b.switch_to(join);
    }

    /// A cycle with two entries.
    fn tangle(&mut self, depth: u32) {
        let (halves, done, turns) = ([self.b.block(), self.b.block()], self.b.block(), self.b.var(Type::I64));
        let (zero, condition) = (self.b.int(0), self.condition());
        self.b.set(turns, zero);
        self.b.branch(condition, halves[0], halves[1]);
        for side in 0..2 {
            self.b.switch_to(halves[side]);
            self.statements(depth);
            let turn = self.b.get(turns);
            let turn = self.b.binary_imm(Binary::Add, turn, 1);
            self.b.set(turns, turn);
            let more = self.b.compare_imm(Cond::LtS, turn, 3);
            self.b.branch(more, halves[1 - side], done);
        }
        self.b.switch_to(done);
    }

    fn counted_loop(&mut self, body: impl FnOnce(&mut Self)) {
        let step = self.random.pick(&[1, 1, 1, 1, 1, -1, -1, 2, 3, -2]);
        let (length, small) = (self.b.param(3), self.b.int(self.random.below(7) as i64));
        let (last, any, zero) =
            (self.b.binary_imm(Binary::Sub, length, 1), self.expression(0), self.b.int(0));
        let (mut low, mut high) = (
            self.random.pick(&[zero, zero, zero, small, any]),
            self.random.pick(&[length, last, last, small, any]),
        );
        if self.random.below(8) == 0 {
            low = self.expression(0);
            high = self.b.binary_imm(Binary::Add, low, self.random.below(12) as i64);
        }
        let cond =
            self.random.pick(&[Cond::LtS, Cond::LtS, Cond::LtS, Cond::LeS, Cond::LtU, Cond::LeU, Cond::Ne]);
        let counter = self.b.var(Type::I64);
        let [header, first, next, done] = [(); 4].map(|()| self.b.block());
        let test = |b: &mut Builder| {
            let index = b.get(counter);
            let more = if step > 0 { b.compare(cond, index, high) } else { b.compare(cond, low, index) };
            b.branch(more, first, done);
        };
        self.b.set(counter, if step > 0 { low } else { high });
        self.b.jump(header);
        self.b.switch_to(header);
        test(&mut self.b);
        self.b.switch_to(first);
        self.b.mark_loop();
        self.counters.push(counter);
        self.jumps.extend([next, done]);
        body(self);
        self.jumps.truncate(self.jumps.len() - 2);
        self.counters.pop();
        self.b.jump(next);
        self.b.switch_to(next);
        let index = self.b.get(counter);
        let index = self.b.binary_imm(Binary::Add, index, step);
        self.b.set(counter, index);
        self.b.poll();
        if self.random.below(3) == 0 {
            self.b.jump(header)
        } else {
            test(&mut self.b)
        }
        self.b.switch_to(done);
    }

    /// A body that the vectoriser might take.
    fn element_wise(&mut self, width: Width) {
        use Binary::*;
        let (ty, counter) = (width.ty(), self.b.get(self.counters[self.counters.len() - 1]));
        let element = |this: &mut Self| {
            let index = this.b.binary_imm(Add, counter, this.random.pick(&[0, 0, 0, 1]));
            this.element(width, index)
        };
        let [a, mut b] =
            [(); 2].map(|()| element(self).pipe(|(access, address)| self.b.load(access, address)));
        if self.random.below(4) == 0 {
            b = if ty.is_float() { self.b.convert(Unary::SignedToFloat, ty, counter) } else { counter };
        }
        let ops: &[Binary] =
            if ty.is_float() { &[FAdd, FSub, FMul, FDiv] } else { &[Add, Sub, Mul, Xor, And, Or] };
        let mut value = self.b.binary(self.random.pick(ops), a, b);
        if !ty.is_float() && self.random.below(2) == 0 {
            value =
                self.b.unary(self.random.pick(&[width.extension().unwrap_or(Unary::Not), Unary::Neg]), value);
            value = self.b.binary_imm(self.random.pick(&[Shl, ShrU, ShrS]), value, 3);
        }
        if self.random.below(3) > 0 {
            let (access, address) = element(self);
            return self.b.store(access, address, value);
        }
        let var = if ty.is_float() { self.float } else { self.ints[2] };
        let total = self.b.get(var).pipe(|bits| self.b.bitcast(ty, bits));
        let total = self.b.binary(self.random.pick(ops), total, value);
        let total = width.extension().map_or(total, |extension| self.b.unary(extension, total));
        self.b.bitcast(Type::I64, total).pipe(|bits| self.b.set(var, bits));
    }

    /// Reads or writes a word, now and then with one byte out of place.
    fn byte_by_byte(&mut self) {
        let (count, big_endian, reads) =
            (self.random.pick(&[2, 3, 4, 8]), self.random.below(2), self.random.below(2) == 0);
        let mut word = if reads { self.b.int(0) } else { self.expression(1) };
        for index in 0..count {
            let shift = 8 * if big_endian == 1 { count - 1 - index } else { index };
            let access =
                Access::new(Width::U8, index + i32::from(self.random.below(30) == 0), AliasClass::ANY);
            if reads {
                let byte = self.b.load(access, self.b.param(1));
                let byte = self.b.binary_imm(Binary::Shl, byte, shift.into());
                word = self.b.binary(Binary::Or, word, byte);
            } else {
                let byte = self.b.binary_imm(Binary::ShrU, word, shift.into());
                self.b.store(access, self.b.param(1), byte);
            }
        }
        self.assign(word);
    }

    /// Loads a value and stores it again, changed only on a cold path.
    fn write_back(&mut self) {
        let ((access, address), held) = (self.place(), self.b.var(Type::I64));
        self.b.load(access, address).pipe(|value| self.b.set(held, value));
        let (rare, join, condition) = (self.b.block(), self.b.block(), self.condition());
        self.b.branch(condition, Edge::from(rare).cold(), join);
        self.b.switch_to(rare);
        self.expression(1).pipe(|value| self.b.set(held, value));
        self.b.jump(join);
        self.b.switch_to(join);
        self.statement(0);
        self.b.get(held).pipe(|value| self.b.store(access, address, value));
    }

    fn float_statement(&mut self) {
        let ty = self.random.pick(&[Type::F64, Type::F64, Type::F32]);
        let old = self.b.get(self.float).pipe(|bits| self.b.bitcast(ty, bits));
        let operand = self.expression(1);
        let operand = if self.random.below(2) == 0 {
            self.b.bitcast(ty, operand)
        } else {
            self.b.convert(Unary::SignedToFloat, ty, operand)
        };
        let new = self.b.binary(
            self.random.pick(&[Binary::FAdd, Binary::FMul, Binary::FDiv, Binary::FMin]),
            old,
            operand,
        );
        let bits = self.b.bitcast(Type::I64, new);
        self.b.set(self.float, bits);
        let (access, object) = (Access::new(Width::I64, 8, AliasClass::ANY), self.random.pick(&self.objects));
        match self.random.below(4) {
            0 => self.b.store(access, object, bits),
            1 => self.b.load(access, object).pipe(|bits| self.b.set(self.float, bits)),
            _ => {}
        }
    }

    fn object_statement(&mut self) {
        let (to, from) = (self.random.pick(&self.objects), self.random.pick(&self.objects));
        match self.random.below(5) {
            0 => self.objects.push(self.b.alloc(OBJECT_BYTES, CLASS)),
            1 => self.b.binary_imm(Binary::PtrAdd, to, 4).pipe(|inside| self.b.zero(inside, 11)),
            2 => self.b.copy(to, from, self.random.pick(&[OBJECT_BYTES, 13])),
            3 => self.condition().pipe(|condition| self.objects.push(self.b.select(condition, to, from))),
            _ => {
                let (holder, access) = (self.b.alloc(8, CLASS), Access::new(Width::I64, 0, AliasClass::ANY));
                self.b.store(access, holder, to);
                self.call();
                self.objects.push(self.b.load(access.immutable(), holder));
            }
        }
    }

    fn call(&mut self) {
        let (object, a, b) = (self.random.pick(&self.objects), self.expression(1), self.expression(0));
        if self.index == 0 || self.random.below(3) == 0 {
            let host =
                HostFn { borrows: self.random.below(2) as u16, ..HostFn::new(Symbol(2), Effects::Writes) };
            self.b.call(Callee::Host(host), &[object, a], &[]);
            return;
        }
        let [first, second] = [(); 2].map(|()| self.b.symbol(function_symbol(self.random.below(self.index))));
        let function = self.b.select(b, first, second);
        let shared = [1, 2, 3, 4].map(|index| self.b.param(index));
        self.store_meter();
        let results = self.b.call(
            Callee::Guest,
            &[&[function, object][..], &shared, &[a, b]].concat(),
            &[Type::I64; 2],
        );
        self.load_meter();
        self.assign(results[0]);
    }

    fn check(&mut self, kind: CheckKind, condition: Value, shown: Value) {
        self.checks += 1;
        let id = self.b.int(self.checks);
        self.b.check(kind, condition, FAIL, &[id, shown]);
    }

    fn element(&mut self, width: Width, index: Value) -> (Access, Value) {
        let inside = self.b.compare(Cond::LtU, index, self.b.param(3));
        self.check(CheckKind::Bounds, inside, index);
        let offset = self.b.binary_imm(Binary::Mul, index, width.bytes().into());
        let array = self.b.param(1 + self.random.below(2) as usize);
        (Access::new(width, 0, AliasClass::new(1, 1)), self.b.binary(Binary::PtrAdd, array, offset))
    }

    fn place(&mut self) -> (Access, Value) {
        let width = if self.random.below(2) == 0 { Width::I64 } else { self.random.pick(&WIDTHS) };
        let field =
            Access::new(width, (self.random.below(3) as u32 * width.bytes()) as i32, AliasClass::new(0, 2));
        match self.random.below(8) {
            0..=2 => (field, self.random.pick(&self.objects)),
            3 => {
                let pointer = self.b.param(4);
                let index = self.b.int(0);
                self.check(CheckKind::Nil, pointer, index);
                (field, pointer)
            }
            _ => {
                let mut index = self.expression(0);
                if let Some(&counter) = self.counters.last().filter(|_| self.random.below(5) > 0) {
                    let (counter, op) =
                        (self.b.get(counter), self.random.pick(&[Binary::Add, Binary::Sub, Binary::Mul]));
                    index =
                        if self.random.below(2) == 0 { counter } else { self.b.binary(op, index, counter) };
                }
                if self.counters.is_empty() || self.random.below(4) == 0 {
                    index = self.b.binary_imm(Binary::And, index, 7);
                }
                self.element(width, index)
            }
        }
    }

    fn condition(&mut self) -> Value {
        let (a, b) = (self.expression(1), self.expression(0));
        if self.random.below(5) == 0 {
            self.b.get(self.ints[3])
        } else {
            self.b.compare(self.random.pick(&Cond::ALL[..6]), a, b)
        }
    }

    fn expression(&mut self, depth: u32) -> Value {
        use Binary::*;
        if depth == 0 || self.random.below(5) == 0 {
            return match self.random.below(7) {
                0 | 1 => self.b.int(self.random.integer()),
                2 | 3 if !self.counters.is_empty() => self.b.get(self.random.pick(&self.counters)),
                4 => self.b.param(3),
                _ => self.b.get(self.random.pick(&self.ints)),
            };
        }
        let (a, b) = (self.expression(depth - 1), self.expression(depth - 1));
        match self.random.below(16) {
            0..=2 => self.place().pipe(|(access, address)| self.b.load(access, address)),
            3..=5 => self.b.unary(self.random.pick(&Unary::ALL[..12]), a),
            6 => self.condition().pipe(|condition| self.b.select(condition, a, b)),
            7 => self.condition(),
            8 => {
                let op = self.random.pick(&[DivS, DivU, RemS, RemU]);
                let b = self.b.binary_imm(Or, b, self.random.pick(&[0, 1, 1, 2]));
                self.check(CheckKind::Divide, b, a);
                if op == DivS { self.b.divide_signed(a, b) } else { self.b.binary(op, a, b) }
            }
            9 if self.random.below(3) == 0 => {
                self.b.checked(self.random.pick(Checked::ALL), a, b, FAIL, &[a])
            }
            9 => self.b.call(Callee::Host(HostFn::new(Symbol(3), Effects::Pure)), &[a], &[Type::I64])[0],
            11 if self.random.below(3) == 0 => {
                let (high, narrow) = (self.b.binary_imm(Shl, a, 7), self.random.below(2) == 0);
                let high = if narrow { self.b.unary(Unary::Zext32, high) } else { high };
                let low = self.b.binary_imm(ShrU, a, self.random.pick(&[25, 57]));
                self.b.binary(Or, low, high)
            }
            10 => {
                self.b.binary(self.random.pick(&[MinS, MaxS, MinU, MaxU, MulHiU, MulHiS, Rotl, Rotl32]), a, b)
            }
            _ => self.b.binary(
                self.random.pick(&[Add, Add, Sub, Sub, Mul, And, Or, Xor, Shl, ShrU, ShrS]),
                a,
                b,
            ),
        }
    }
}

/// Lets a value made by the builder be handed straight back to it.
trait Pipe: Sized {
    fn pipe<T>(self, consume: impl FnOnce(Self) -> T) -> T {
        consume(self)
    }
}

impl<T> Pipe for T {}
