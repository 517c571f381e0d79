//! The intermediate representation.
//!
//! An instruction and the value it yields are one thing, a [`Value`]. Calls and wide arithmetic yield a
//! tuple, from which [`Op::Result`] picks. Constants, symbols, the context pointer and slot addresses are *leaves*:
//! they are interned, lie in no block, and the back end makes them afresh at each use.

mod graph;
mod lanes;
mod op;

pub use graph::*;
pub use lanes::Lanes;
pub use op::*;

crate::entity::id_types! {
    /// An instruction, block parameter or leaf.
    Value "v";
    /// A basic block.
    Block "b";
    /// An area of the machine stack frame.
    Slot "s";
    /// A source position, with the chain of calls that it was inlined through.
    Site "@";
    /// A mutable variable, which exists only while a graph is being built or repaired.
    Var "x";
    /// Something outside the graph: a function, a variable, some data or a class of allocation. The front end numbers
    /// them, and only a linker knows where they are. As a value it is an address that is not nil, and no other symbol's.
    /// What it names overlaps nothing that is reached from another symbol, or from the context pointer.
    Symbol "$";
    /// The interned list of a call's result types.
    Returns "r";
}

/// Operand lists are mostly short.
pub type Values = smallvec::SmallVec<[Value; 4]>;
