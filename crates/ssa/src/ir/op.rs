//! The operations, and what each one means.

use super::{Lanes, Returns, Slot, Symbol, Var};

/// Defines an enum together with the names that the text form gives its variants.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name { $($(#[$variant_doc])* $variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|item| item.name() == name)
            }
        }
    };
}
pub(super) use named;

named! {
    /// The type of a value. Only the vectoriser makes vectors.
    Type {
        /// Every integer, pointer and boolean (0 or 1).
        I64 "i64",
        F32 "f32",
        F64 "f64",
        I8x16 "i8x16",
        I16x8 "i16x8",
        I32x4 "i32x4",
        I64x2 "i64x2",
        F32x4 "f32x4",
        F64x2 "f64x2",
        /// No value, or a tuple that only [`Op::Result`] may use.
        Void "void",
    }
}

impl Type {
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn is_vector(self) -> bool {
        self.lanes() > 1
    }

    pub fn lanes(self) -> u32 {
        match self {
            Self::I8x16 => 16,
            Self::I16x8 => 8,
            Self::I32x4 | Self::F32x4 => 4,
            Self::I64x2 | Self::F64x2 => 2,
            _ => 1,
        }
    }

    /// The size of one lane of a vector.
    pub fn lane_bits(self) -> u32 {
        128 / self.lanes()
    }

    /// The vector whose lanes hold this type, in so many bits if it is an integer.
    pub fn in_lanes(self, bits: u32) -> Self {
        match (self, bits) {
            (Self::F32, _) => Self::F32x4,
            (Self::F64, _) => Self::F64x2,
            (_, 8) => Self::I8x16,
            (_, 16) => Self::I16x8,
            (_, 32) => Self::I32x4,
            _ => Self::I64x2,
        }
    }

    /// The type that one lane is handled as.
    pub fn scalar(self) -> Self {
        match self {
            Self::F32x4 => Self::F32,
            Self::F64x2 => Self::F64,
            _ if self.is_vector() => Self::I64,
            _ => self,
        }
    }
}

named! {
    /// Operations on one operand. Those up to `Nearest` keep its type.
    Unary {
        Neg "neg",
        Not "not",
        Sext8 "sext8",
        Sext16 "sext16",
        Sext32 "sext32",
        Zext8 "zext8",
        Zext16 "zext16",
        Zext32 "zext32",
        Popcount "popcount",
        /// 64 for zero.
        Clz "clz",
        /// 64 for zero.
        Ctz "ctz",
        Bswap "bswap",
        FNeg "fneg",
        FAbs "fabs",
        Sqrt "sqrt",
        Floor "floor",
        Ceil "ceil",
        Trunc "trunc",
        /// Ties go to even.
        Nearest "nearest",
        SignedToFloat "stof",
        UnsignedToFloat "utof",
        /// Truncates. Never traps; out of range, the back end chooses the result, and it is not folded.
        FloatToSigned "ftos",
        /// As `FloatToSigned`.
        FloatToUnsigned "ftou",
        /// `F32` to `F64`, or back.
        FloatResize "fresize",
        /// Between `I64` and a float. An `F32` is the low half; the high half is ignored, or made zero.
        Bitcast "bitcast",
        /// A vector with the (truncated) operand in every lane.
        Splat "splat",
    }
}

impl Unary {
    /// Of an extension: how many bits it keeps, and whether it is signed.
    pub fn extension(self) -> Option<(u32, bool)> {
        Some(match self {
            Self::Sext8 => (8, true),
            Self::Sext16 => (16, true),
            Self::Sext32 => (32, true),
            Self::Zext8 => (8, false),
            Self::Zext16 => (16, false),
            Self::Zext32 => (32, false),
            _ => return None,
        })
    }
}

named! {
    /// Operations on two operands, of the result's type. Integers wrap. On vectors they act on each lane.
    Binary {
        Add "add",
        Sub "sub",
        Mul "mul",
        /// A pointer plus a byte offset. The result points into the same object as the first operand.
        PtrAdd "ptradd",
        /// As `PtrAdd`, but the pointer may be nil, and the offset zero.
        Advance "advance",
        /// A meter less a cost, neither of them negative: see [`crate::Builder::charge`].
        Charge "charge",
        MulHiS "mulhis",
        MulHiU "mulhiu",
        /// The divisor is not zero, and the quotient fits: see [`crate::Builder::divide_signed`].
        DivS "divs",
        /// The divisor is not zero. It may be -1.
        RemS "rems",
        /// The divisor is not zero.
        DivU "divu",
        /// The divisor is not zero.
        RemU "remu",
        /// `DivU` of operands that both fit 32 bits.
        DivU32 "divu32",
        /// `RemU` of operands that both fit 32 bits.
        RemU32 "remu32",
        And "and",
        Or "or",
        Xor "xor",
        /// Shift and rotate counts are `I64`, even for vectors, and are taken modulo the width.
        Shl "shl",
        ShrU "shru",
        ShrS "shrs",
        Rotl "rotl",
        /// Rotates the low half, and clears the high half.
        Rotl32 "rotl32",
        MinS "mins",
        MaxS "maxs",
        MinU "minu",
        MaxU "maxu",
        FAdd "fadd",
        FSub "fsub",
        FMul "fmul",
        FDiv "fdiv",
        /// NaN if either operand is; -0 is less than +0.
        FMin "fmin",
        /// As `FMin`.
        FMax "fmax",
        Copysign "copysign",
        /// A two-lane vector of two scalars.
        Pair "pair",
    }
}

impl Binary {
    pub fn is_commutative(self) -> bool {
        use Binary::*;
        matches!(self, Add | Mul | MulHiS | MulHiU | And | Or | Xor | MinS | MaxS | MinU | MaxU)
    }

    /// Whether it may trap if moved above the check of its divisor.
    pub fn is_division(self) -> bool {
        use Binary::*;
        matches!(self, DivS | RemS | DivU | RemU | DivU32 | RemU32)
    }

    pub fn is_shift(self) -> bool {
        use Binary::*;
        matches!(self, Shl | ShrU | ShrS | Rotl | Rotl32)
    }
}

named! {
    /// Comparisons, which yield 0 or 1. For "greater", exchange the operands.
    Cond {
        Eq "eq",
        Ne "ne",
        LtS "lts",
        LeS "les",
        LtU "ltu",
        LeU "leu",
        FEq "feq",
        /// The only float comparison that is true of a NaN.
        FNe "fne",
        FLt "flt",
        FLe "fle",
    }
}

impl Cond {
    pub fn is_float(self) -> bool {
        self >= Self::FEq
    }

    /// The opposite comparison of `a` and `b`. Float orderings have none.
    pub fn negate<T>(self, a: T, b: T) -> Option<(Self, T, T)> {
        use Cond::*;
        Some(match self {
            Eq => (Ne, a, b),
            Ne => (Eq, a, b),
            FEq => (FNe, a, b),
            FNe => (FEq, a, b),
            LtS => (LeS, b, a),
            LeS => (LtS, b, a),
            LtU => (LeU, b, a),
            LeU => (LtU, b, a),
            FLt | FLe => return None,
        })
    }
}

named! {
    /// Arithmetic through the carry flag, on unsigned numbers given low limb first. Each yields a tuple.
    Wide {
        /// `(a0, a1, b0, b1)` to `(low, high)`.
        Add "add128",
        /// `(a0, a1, b0, b1)` to `(low, high)`.
        Sub "sub128",
        /// `(a0, a1, b0, b1)` to `(a < b)`.
        Less "less128",
        /// `(a, b)` to the `(low, high)` of their product.
        Mul "mul128",
    }
}

named! {
    /// Signed 64-bit arithmetic that fails on overflow.
    Checked {
        Add "checked_add",
        Sub "checked_sub",
        Mul "checked_mul",
    }
}

impl Checked {
    pub fn wrapping(self) -> Binary {
        match self {
            Self::Add => Binary::Add,
            Self::Sub => Binary::Sub,
            Self::Mul => Binary::Mul,
        }
    }
}

named! {
    /// What a check guards against.
    CheckKind {
        /// Passes for any `PtrAdd`, which points into an object, but not for any `Advance`.
        Nil "nil",
        /// If the condition is `index LtU length`, the length is promised not to be negative.
        Bounds "bounds",
        Overflow "overflow",
        Divide "divide",
        Other "other",
    }
}

named! {
    /// How a value is held in memory. Narrow loads extend; narrow stores truncate.
    Width {
        U8 "u8",
        I8 "i8",
        U16 "u16",
        I16 "i16",
        U32 "u32",
        I32 "i32",
        I64 "i64",
        F32 "f32",
        F64 "f64",
        /// Unaligned. The value's type gives the lanes.
        Vector "v128",
    }
}

impl Width {
    pub fn bytes(self) -> u32 {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
            Self::Vector => 16,
        }
    }

    /// The type that a scalar load yields.
    pub fn ty(self) -> Type {
        match self {
            Self::F32 => Type::F32,
            Self::F64 => Type::F64,
            _ => Type::I64,
        }
    }

    /// The extension that a narrow load applies.
    pub fn extension(self) -> Option<Unary> {
        Some(match self {
            Self::U8 => Unary::Zext8,
            Self::I8 => Unary::Sext8,
            Self::U16 => Unary::Zext16,
            Self::I16 => Unary::Sext16,
            Self::U32 => Unary::Zext32,
            Self::I32 => Unary::Sext32,
            _ => return None,
        })
    }
}

/// A kind of value (the low byte) in a sort of place (the rest). Two accesses may overlap only if both halves
/// match, where 0 matches anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AliasClass(pub u32);

impl AliasClass {
    pub const ANY: Self = Self(0);

    /// Only the low 24 bits of `place` count, so it may be a hash.
    pub const fn new(kind: u8, place: u32) -> Self {
        Self(place << 8 | kind as u32)
    }

    pub fn kind(self) -> u8 {
        self.0 as u8
    }

    pub fn may_overlap(self, other: Self) -> bool {
        let matches = |a: u32, b: u32| a == b || a == 0 || b == 0;
        matches(self.0 & 0xff, other.0 & 0xff) && matches(self.0 >> 8, other.0 >> 8)
    }
}

/// The place that a load or store touches, relative to its address operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub width: Width,
    pub offset: i32,
    pub class: AliasClass,
    /// The place is initialised before it is first loaded, and never changes afterwards.
    pub immutable: bool,
    /// Of a load: it cannot fault, so it may move above branches and checks.
    pub speculable: bool,
    /// Of a load: the value is never negative, as with a length.
    pub non_negative: bool,
}

impl Access {
    pub const fn new(width: Width, offset: i32, class: AliasClass) -> Self {
        Self { width, offset, class, immutable: false, speculable: false, non_negative: false }
    }

    pub const fn immutable(self) -> Self {
        Self { immutable: true, ..self }
    }

    pub const fn speculable(self) -> Self {
        Self { speculable: true, ..self }
    }

    pub const fn non_negative(self) -> Self {
        Self { non_negative: true, ..self }
    }
}

named! {
    /// What a host function may do, from least to most. An unused call that only reads is dropped.
    Effects {
        /// The results depend on the arguments alone.
        Pure "pure",
        /// The results depend on the arguments and memory.
        Reads "reads",
        /// May read memory, collect and fail; writes only to memory that it allocates.
        Allocates "allocates",
        /// Anything at all.
        Writes "writes",
    }
}

/// A function with the C calling convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HostFn {
    pub symbol: Symbol,
    pub effects: Effects,
    /// Bit `n` is set if argument `n` is neither kept nor returned, whole or as an interior pointer.
    pub borrows: u16,
    /// If it is not zero, no argument is kept, and bit `n` is set if result `n` may point into one.
    pub hands_back: u8,
    /// Nothing that its arguments lead to, through any number of loads, is kept or returned.
    pub inspects: bool,
    /// Its last argument is 0, and may instead be a buffer in which to make the object that is its first result.
    pub takes_buffer: bool,
    /// Bit `n` is set if it never writes to alias classes of kind `n`, whatever its effects.
    pub spares: u32,
}

impl HostFn {
    pub const BUFFER_BYTES: u32 = 32;

    pub const fn new(symbol: Symbol, effects: Effects) -> Self {
        Self { symbol, effects, borrows: 0, hands_back: 0, inspects: false, takes_buffer: false, spares: 0 }
    }
}

/// What a call, or a failed check, calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// The operands are a function object, a closure, then the arguments. The callee's graph takes the
    /// closure and the arguments as its parameters.
    Guest,
    /// The operands are the arguments.
    Host(HostFn),
}

/// An operation. Each comment lists the operands first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A leaf: the bits of a scalar.
    Const(u64),
    /// A leaf: the address of a symbol.
    Symbol(Symbol),
    /// A leaf: the pinned context pointer.
    Context,
    /// A leaf: the address of a slot. A slot's contents are undefined on entry.
    SlotAddr(Slot),
    /// A parameter of a block.
    Param,
    /// `(a)`
    Unary(Unary),
    /// `(a, b)`
    Binary(Binary),
    /// `(a, b)`
    Compare(Cond),
    /// `(condition, if_nonzero, if_zero)`
    Select,
    /// `(vector)`: one lane, zero-extended if it is an integer.
    Lane(u8),
    /// `(a, b)`: a vector of integers, all ones in each lane where the comparison holds and zero elsewhere.
    Mask(Cond),
    /// See [`Lanes`].
    Lanes(Lanes),
    /// See [`Wide`].
    Wide(Wide),
    /// `(tuple)`: one of its members. It may stand anywhere that the tuple dominates.
    Result(u32),
    /// `(address)`
    Load(Access),
    /// `(address, value)`
    Store(Access),
    /// `(to, from)`: copies `size` bytes. The areas are the same or disjoint.
    Copy { size: u32 },
    /// `(to)`: clears `size` bytes.
    Zero { size: u32 },
    /// `()`: no code, but any memory that others can reach may have been read and changed.
    Fence,
    /// `(condition, call operands...)`: if the condition is zero, makes a call that does not return.
    Check(CheckKind, Callee),
    /// `(a, b, call operands...)`: the result, or on overflow a call that does not return.
    Checked(Checked, Callee),
    /// `()`: `size` zeroed bytes, from the bump cursor of `class`. May collect.
    Alloc { size: u32, class: Symbol },
    /// `()`: a point where the thread may be pre-empted, and the collector may run. As `(meter)`, it yields what
    /// other threads have left of a meter that they share.
    Poll,
    /// `(call operands...)`: a tuple.
    Call(Callee, Returns),
    /// `()`: the value of a variable. Never in a finished graph.
    Get(Var),
    /// `(value)`: assigns a variable. Never in a finished graph.
    Set(Var),
}

impl Op {
    pub fn is_leaf(self) -> bool {
        matches!(self, Self::Const(_) | Self::Symbol(_) | Self::Context | Self::SlotAddr(_))
    }

    /// Whether it is a function of its operands that cannot fail, and so may be computed anywhere.
    pub fn is_pure(self) -> bool {
        match self {
            Self::Binary(op) => !op.is_division(),
            Self::Unary(_) | Self::Compare(_) | Self::Select | Self::Lane(_) => true,
            Self::Mask(_) | Self::Lanes(_) | Self::Wide(_) | Self::Result(_) => true,
            _ => false,
        }
    }

    /// Whether it must run even if its value is unused.
    pub fn has_effect(self) -> bool {
        match self {
            Self::Store(_) | Self::Copy { .. } | Self::Zero { .. } | Self::Fence | Self::Set(_) => true,
            Self::Check(..) | Self::Checked(..) | Self::Poll => true,
            Self::Call(Callee::Host(host), _) => host.effects >= Effects::Allocates,
            _ => self.clobbers_memory(),
        }
    }

    /// Whether it may write to any memory that others can reach.
    pub fn clobbers_memory(self) -> bool {
        match self {
            Self::Fence | Self::Call(Callee::Guest, _) => true,
            Self::Call(Callee::Host(host), _) => host.effects == Effects::Writes,
            _ => false,
        }
    }

    pub fn writes_memory(self) -> bool {
        matches!(self, Self::Store(_) | Self::Copy { .. } | Self::Zero { .. }) || self.clobbers_memory()
    }

    pub fn is_check(self) -> bool {
        matches!(self, Self::Check(..) | Self::Checked(..))
    }
}
