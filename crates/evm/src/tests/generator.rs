//! Generates structured programs, heavy on loops and on words at the edges of each width, as assembly text.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use revm::primitives::U256;

pub const BINARY: &[&str] = &[
    "ADD",
    "SUB",
    "MUL",
    "DIV",
    "SDIV",
    "MOD",
    "SMOD",
    "EXP",
    "SIGNEXTEND",
    "LT",
    "GT",
    "SLT",
    "SGT",
    "EQ",
    "AND",
    "OR",
    "XOR",
    "BYTE",
    "SHL",
    "SHR",
    "SAR",
];
const COMMON: &[&str] = &["ADD", "ADD", "SUB", "MUL", "LT", "AND"];
const UNARY: &[&str] = &["ISZERO", "NOT", "CLZ", "CALLDATALOAD", "BALANCE", "EXTCODESIZE"];
const NULLARY: &[&str] = &[
    "GAS",
    "MSIZE",
    "PC",
    "CALLER",
    "ADDRESS",
    "CALLVALUE",
    "CALLDATASIZE",
    "CODESIZE",
    "RETURNDATASIZE",
    "PUSH0",
    "NUMBER",
];
const VARIABLES: usize = 4;
const FUNCTIONS: usize = 2;

/// Small numbers, neighbours of powers of two and their negations, and random words of any length.
pub fn word() -> impl Strategy<Value = U256> {
    let edge = (
        select(&[0, 5, 6, 7, 8, 31, 32, 62, 63, 64, 65, 126, 127, 128, 160, 191, 192, 254, 255][..]),
        0..3u8,
    )
        .prop_map(|(bit, near): (usize, u8)| (U256::ONE << bit) + U256::from(near) - U256::ONE);
    let random =
        (any::<[u64; 4]>(), 0..256usize).prop_map(|(limbs, unused)| U256::from_limbs(limbs) >> unused);
    let magnitude = prop_oneof![3 => (0..40u64).prop_map(U256::from), 3 => edge, 2 => random];
    (magnitude, 0..5).prop_map(|(value, sign)| if sign == 0 { value.wrapping_neg() } else { value })
}

#[derive(Clone, Debug)]
enum Expr {
    Constant(U256),
    /// Counted down from the newest, which is a loop's counter inside a loop.
    Variable(usize),
    Argument(usize),
    Opcode(&'static str, Vec<Expr>),
    /// A product, plus the quotient that compilers check it with.
    CheckedProduct(&'static str, Box<[Expr; 2]>),
    Call(usize, Box<[Expr; 2]>),
}

fn masked(mask: u64, value: Expr) -> Expr {
    Expr::Opcode("AND", vec![Expr::Constant(U256::from(mask)), value])
}

fn leaf() -> BoxedStrategy<Expr> {
    prop_oneof![
        8 => (0..8usize).prop_map(Expr::Variable),
        5 => word().prop_map(Expr::Constant),
        2 => (0..4usize).prop_map(Expr::Argument),
        1 => select(NULLARY).prop_map(|name| Expr::Opcode(name, vec![])),
    ]
    .boxed()
}

/// Mostly an offset that memory can afford.
fn offset(value: BoxedStrategy<Expr>) -> BoxedStrategy<Expr> {
    prop_oneof![
        20 => (0..8u64).prop_map(|slot| Expr::Constant(U256::from(slot * 32))),
        20 => (select(&[0x3f, 0xe0, 0x7ff, 0x1fe0][..]), value.clone()).prop_map(|(mask, value)| masked(mask, value)),
        1 => value,
    ]
    .boxed()
}

fn expr() -> BoxedStrategy<Expr> {
    let opcode = |(name, operands)| Expr::Opcode(name, operands);
    let tree = leaf().prop_recursive(3, 10, 2, move |inner| {
        let pair = || (inner.clone(), inner.clone()).prop_map(|(a, b)| Box::new([a, b]));
        prop_oneof![
            8 => (select(COMMON), vec(inner.clone(), 2)).prop_map(opcode),
            10 => (select(BINARY), vec(inner.clone(), 2)).prop_map(opcode),
            2 => (select(UNARY), vec(inner.clone(), 1)).prop_map(opcode),
            1 => (select(&["ADDMOD", "MULMOD"][..]), vec(inner.clone(), 3)).prop_map(opcode),
            3 => (Just("MLOAD"), vec(offset(inner.clone()), 1)).prop_map(opcode),
            1 => (Just("KECCAK256"), vec(offset(inner.clone()), 2)).prop_map(opcode),
            1 => (select(&["SLOAD", "TLOAD"][..]), inner.clone())
                .prop_map(|(name, key)| Expr::Opcode(name, vec![masked(3, key)])),
            1 => (select(&["DIV", "SDIV"][..]), pair()).prop_map(|(name, pair)| Expr::CheckedProduct(name, pair)),
            2 => (0..FUNCTIONS, pair()).prop_map(|(function, pair)| Expr::Call(function, pair)),
        ]
    });
    tree.boxed()
}

#[derive(Clone, Copy, Debug)]
enum Bound {
    Constant,
    Stack,
    Memory,
    Storage,
}

#[derive(Clone, Debug)]
struct Loop {
    start: U256,
    step: i8,
    trips: u8,
    /// The test, with the counter as its first operand. It is mirrored when the step is negative.
    test: usize,
    bound: Bound,
    is_tested_first: bool,
    is_step_checked: bool,
    /// When this is not zero, control enters in the middle of the body.
    side_entry: Option<Expr>,
    body: Vec<Statement>,
}

#[derive(Clone, Debug)]
enum Statement {
    Assign(usize, Expr),
    /// An opcode with no result.
    Effect(&'static str, Vec<Expr>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Loop(Box<Loop>),
    Break(Expr),
    Continue(Expr),
    /// The contract calls itself with this much gas and part of its memory.
    Reenter(&'static str, u16),
    HaltIf(Expr, &'static str),
}

fn statement(has_state: bool) -> BoxedStrategy<Statement> {
    let effect = |(name, operands)| Statement::Effect(name, operands);
    let costly = if has_state { 1 } else { 0 };
    let halts = &["0 64 REVERT", "INVALID", "STOP", "JUMP", "1 JUMP", "CALLER SELFDESTRUCT"][..];
    let simple = prop_oneof![
        16 => (1..8usize, expr()).prop_map(|(variable, value)| Statement::Assign(variable, value)),
        1 => expr().prop_map(|value| Statement::Assign(0, value)),
        6 => (select(&["MSTORE", "MSTORE", "MSTORE8"][..]), offset(expr()), expr())
            .prop_map(|(name, offset, value)| Statement::Effect(name, vec![offset, value])),
        1 => (select(&["MCOPY", "CALLDATACOPY", "CODECOPY"][..]), vec(offset(leaf()), 3)).prop_map(effect),
        costly => (select(&["SSTORE", "TSTORE"][..]), leaf(), expr())
            .prop_map(|(name, key, value)| Statement::Effect(name, vec![masked(3, key), value])),
        costly => (Just("LOG1"), vec(offset(leaf()), 3)).prop_map(effect),
        costly => (select(&["0 ADDRESS @ CALL", "ADDRESS @ DELEGATECALL", "ADDRESS @ STATICCALL"][..]), any::<u16>())
            .prop_map(|(call, gas)| Statement::Reenter(call, gas)),
        1 => expr().prop_map(Statement::Break),
        1 => expr().prop_map(Statement::Continue),
        1 => (expr(), select(halts)).prop_map(|(value, halt)| Statement::HaltIf(value, halt)),
    ];
    let tree = simple.prop_recursive(3, 12, 3, move |inner| {
        prop_oneof![
            (expr(), vec(inner.clone(), 0..3), vec(inner.clone(), 0..2))
                .prop_map(|(c, a, b)| Statement::If(c, a, b)),
            looping(inner.clone(), 6),
            looping(inner, 6),
        ]
    });
    tree.boxed()
}

fn looping(statement: BoxedStrategy<Statement>, max_trips: u8) -> impl Strategy<Value = Statement> {
    let bounds =
        &[Bound::Constant, Bound::Constant, Bound::Stack, Bound::Stack, Bound::Memory, Bound::Storage][..];
    let range =
        (prop_oneof![Just(U256::ZERO), word()], select(&[1, 1, 1, -1, -1, 2, -3, 32][..]), 0..=max_trips);
    let form = (0..TESTS.len(), select(bounds), any::<bool>(), proptest::bool::weighted(0.2));
    (range, form, proptest::option::weighted(0.1, expr()), vec(statement, 0..4)).prop_map(
        |((start, step, trips), (test, bound, is_tested_first, is_step_checked), side_entry, body)| {
            let counted =
                Loop { start, step, trips, test, bound, is_tested_first, is_step_checked, side_entry, body };
            Statement::Loop(Box::new(counted))
        },
    )
}

/// Counting up, and counting down.
const TESTS: &[[&str; 2]] = &[
    ["LT", "GT"],
    ["LT", "GT"],
    ["GT ISZERO", "LT ISZERO"],
    ["SLT", "SGT"],
    ["SGT ISZERO", "SLT ISZERO"],
    ["XOR", "SUB"],
    ["EQ ISZERO", "EQ"],
];

/// The assembly text of a program. It returns its memory, variables, size and remaining gas.
pub fn program(max_trips: u8, has_state: bool) -> impl Strategy<Value = String> {
    let statement = statement(has_state);
    let body = vec(prop_oneof![1 => statement.clone(), 2 => looping(statement, max_trips)], 1..4);
    (vec(leaf(), VARIABLES), body, vec(expr(), FUNCTIONS)).prop_map(|(variables, body, functions)| {
        let mut writer = Writer::default();
        for value in &variables {
            writer.expr(value, 0);
            writer.variables += 1;
        }
        writer.statements(&body);
        writer.emit("MSIZE MSTORE ".repeat(VARIABLES));
        writer.emit("GAS MSIZE MSTORE MSIZE 0 RETURN");
        writer.emit("step: DUP2 ADD SWAP1 DUP2 EQ @fail JUMPI SWAP1 JUMP fail: INVALID");
        for (index, result) in functions.iter().enumerate() {
            writer.emit(format!("f{index}:"));
            (writer.variables, writer.first_callable) = (2, index + 1);
            writer.expr(result, 0);
            writer.emit("SWAP3 SWAP2 POP POP JUMP");
        }
        writer.text
    })
}

#[derive(Default)]
struct Writer {
    text: String,
    /// How many words on the stack are variables.
    variables: usize,
    labels: usize,
    loops: Vec<usize>,
    /// A function calls only later ones.
    first_callable: usize,
}

impl Writer {
    fn emit(&mut self, text: impl AsRef<str>) {
        write!(self.text, "{} ", text.as_ref()).unwrap();
    }

    fn label(&mut self) -> usize {
        self.labels += 1;
        self.labels
    }

    /// `above` temporaries lie on the variables.
    fn expr(&mut self, expr: &Expr, above: usize) {
        match expr {
            Expr::Constant(value) => self.emit(format!("{value:#x}")),
            Expr::Variable(index) => match index.checked_rem(self.variables).map(|index| index + above + 1) {
                Some(depth @ ..=16) => self.emit(format!("DUP{depth}")),
                _ => self.emit("CALLVALUE"),
            },
            Expr::Argument(index) => self.emit(format!("{} CALLDATALOAD", index * 32)),
            Expr::Opcode(name, operands) => {
                self.operands(operands, above);
                self.emit(name);
            }
            Expr::CheckedProduct(division, factors) => {
                self.operands(&factors[..], above);
                self.emit(format!("DUP2 DUP2 MUL SWAP1 DUP2 {division} ADD ADD"));
            }
            Expr::Call(function, arguments) if *function < self.first_callable => {
                self.expr(&arguments[0], above)
            }
            Expr::Call(function, arguments) => {
                let label = self.label();
                self.emit(format!("@back{label}"));
                self.operands(&arguments[..], above + 1);
                self.emit(format!("@f{function} JUMP back{label}:"));
            }
        }
    }

    fn operands(&mut self, operands: &[Expr], above: usize) {
        for (pushed, operand) in operands.iter().rev().enumerate() {
            self.expr(operand, above + pushed);
        }
    }

    fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        let label = self.label();
        match statement {
            Statement::Assign(variable, value) => {
                self.expr(value, 0);
                self.emit(format!("SWAP{} POP", variable % self.variables + 1));
            }
            Statement::Effect(name, operands) => {
                self.operands(operands, 0);
                self.emit(name);
            }
            Statement::If(condition, then, otherwise) => {
                self.expr(condition, 0);
                self.emit(format!("@then{label} JUMPI"));
                self.statements(otherwise);
                self.emit(format!("@end{label} JUMP then{label}:"));
                self.statements(then);
                self.emit(format!("end{label}:"));
            }
            Statement::Loop(counted) => self.counted_loop(counted, label),
            Statement::Break(value) | Statement::Continue(value) => {
                let Some(&innermost) = self.loops.last() else { return };
                let target = if matches!(statement, Statement::Break(_)) { "exit" } else { "next" };
                self.expr(value, 0);
                self.emit(format!("7 AND 3 EQ @{target}{innermost} JUMPI"));
            }
            Statement::Reenter(call, gas) => {
                self.emit(format!("64 32 70 5 {} SWAP3 POP", call.replace('@', &gas.to_string())));
            }
            Statement::HaltIf(value, halt) => {
                self.expr(value, 0);
                self.emit(format!("15 AND 5 XOR @end{label} JUMPI {halt} end{label}:"));
            }
        }
    }

    /// The bound and then the counter are new variables.
    fn counted_loop(&mut self, counted: &Loop, label: usize) {
        let Loop { start, step, .. } = *counted;
        let bound = start.wrapping_add(crate::word::from_i64(i64::from(step) * i64::from(counted.trips)));
        let (setup, fetch) = match counted.bound {
            Bound::Constant => ("", format!("{bound:#x}")),
            Bound::Stack => ("", "DUP2".to_owned()),
            Bound::Memory => ("DUP1 224 MSTORE", "224 MLOAD".to_owned()),
            Bound::Storage => ("", "1 SLOAD".to_owned()),
        };
        let test = format!("{fetch} DUP2 {}", TESTS[counted.test][usize::from(step < 0)]);
        self.emit(format!("{bound:#x} {setup} {start:#x}"));
        self.variables += 2;
        if let Some(condition) = &counted.side_entry {
            self.expr(condition, 0);
            self.emit(format!("@middle{label} JUMPI"));
        }
        self.emit(format!("head{label}:"));
        if counted.is_tested_first {
            self.emit(format!("{test} ISZERO @exit{label} JUMPI"));
        }
        self.loops.push(label);
        let (early, late) = counted.body.split_at(counted.body.len() / 2);
        self.statements(early);
        if counted.side_entry.is_some() {
            self.emit(format!("middle{label}:"));
        }
        self.statements(late);
        self.loops.pop();
        self.emit(format!("next{label}:"));
        if counted.is_step_checked {
            self.emit(format!("@stepped{label} SWAP1 {step} @step JUMP stepped{label}:"));
        } else {
            self.emit(format!("{step} ADD"));
        }
        if counted.is_tested_first {
            self.emit(format!("@head{label} JUMP"));
        } else {
            self.emit(format!("{test} @head{label} JUMPI"));
        }
        // The counter is still there, and goes into a variable.
        self.emit(format!("exit{label}: SWAP1 POP XOR"));
        self.variables -= 2;
    }
}
