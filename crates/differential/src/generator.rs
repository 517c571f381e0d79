//! The state of generation: what is in scope, and how much more may happen.
//!
//! Go leaves the order of evaluation partly open. So expressions have no side effects, a call that has any
//! is a statement of its own, and a statement holds at most one operation that can panic. The statements of
//! `order` are the exception.

use crate::program::Statement;

#[derive(Clone, Copy, PartialEq)]
pub struct Integer {
    pub name: &'static str,
    pub bits: u32,
    pub signed: bool,
}

const fn integer(name: &'static str, bits: u32, signed: bool) -> Integer {
    Integer { name, bits, signed }
}

pub const INT: Integer = integer("int", 64, true);
pub const INT32: Integer = integer("int32", 32, true);
pub const UINT8: Integer = integer("uint8", 8, false);
pub const UINT64: Integer = integer("uint64", 64, false);
const INTEGERS: [Integer; 9] = [
    INT,
    INT32,
    UINT8,
    integer("int8", 8, true),
    integer("int16", 16, true),
    integer("int64", 64, true),
    integer("uint16", 16, false),
    integer("uint32", 32, false),
    UINT64,
];

impl Integer {
    pub fn least(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn greatest(self) -> i128 {
        (1 << (self.bits - u32::from(self.signed))) - 1
    }
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Integer,
    /// Assigning it cannot keep a loop from ending.
    pub assignable: bool,
}

/// The slices of integers that every program declares. They overlap, and their lengths vary with `k`.
pub const SLICES: [(&str, Integer); 6] =
    [("s", INT), ("t", INT), ("bs", UINT8), ("bt", UINT8), ("ws", INT32), ("wt", INT32)];

pub struct Generator {
    pub random: fastrand::Rng,
    pub variables: Vec<Variable>,
    /// The enclosing loops' labels, each with whether it has been used.
    pub loops: Vec<(String, bool)>,
    /// How many times the current statement may run, at most.
    pub repeats: usize,
    pub statements_left: usize,
    /// The current statement may still have an operation that panics.
    pub may_panic: bool,
    /// The program may see one piece of memory as two types.
    pub has_views: bool,
    names: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let mut random = fastrand::Rng::with_seed(seed);
        let variables = vec![Variable { name: "k".into(), ty: INT, assignable: false }];
        let statements_left = random.usize(4..40);
        let has_views = random.usize(..5) == 0;
        Generator {
            has_views,
            random,
            variables,
            loops: Vec::new(),
            repeats: 1,
            statements_left,
            may_panic: false,
            names: 0,
        }
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.random.usize(..odds) == 0
    }

    pub fn choose<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    pub fn any_type(&mut self) -> Integer {
        if self.one_in(3) { INT } else { self.choose(&INTEGERS) }
    }

    pub fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Takes the statement's one chance to panic, now and then.
    pub fn risks_panic(&mut self, odds: usize) -> bool {
        self.one_in(odds) && std::mem::take(&mut self.may_panic)
    }

    pub fn function_body(mut self) -> Vec<Statement> {
        let mut lines = Vec::new();
        for (first, second, field) in
            [("s", "t", "ints"), ("bs", "bt", "bytes"), ("ws", "wt", "words"), ("fs", "ft", "floats")]
        {
            let (from, to, other) =
                (self.random.usize(..4), self.random.usize(20..46), self.random.usize(..8));
            lines.push(format!("{first}, {second} := w.{field}[{from}:{to}+k], w.{field}[{other}+k:]; _, _ = {first}, {second}"));
        }
        let pointer = self.choose(&["&global", "&s[1]", "&w.pairs[1].a", "&cells[k]", "&w.big.cells[2]"]);
        lines.push(format!("p, q, r := &w.pairs[k], &w.pairs[1], {pointer}; _, _, _ = p, q, r"));
        lines.push("var local big; var x, y float64 = 1.5, float64(k); var c counter = offset(k); _, _, _, _ = local, x, y, c".into());
        let mut body: Vec<_> = lines.into_iter().map(Statement::simple).collect();
        if self.has_views {
            body.extend(self.overlay());
        }
        body.extend((0..4).map(|_| self.declaration()));
        // These come first, since a panic ends many programs early.
        body.extend([self.scene(), self.nil_use(), self.in_every_operator()]);
        body.extend([self.lending(), self.kernel(), self.kernel(), self.dispatch_loop()]);
        if self.has_views {
            body.extend([self.overlap(), self.overlap()]);
        }
        while self.statements_left > 0 {
            body.push(if self.one_in(2) { self.any_loop() } else { self.statement() });
        }
        body.extend(
            self.variables.iter().map(|variable| Statement::simple(format!("note({})", variable.name))),
        );
        let rest = ["note(floatBits(x + y))", "note(local.a ^ local.cells[1] ^ local.cells[4] ^ len(s))"];
        body.extend(rest.map(|line| Statement::simple(line.into())));
        body
    }
}
