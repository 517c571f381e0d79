//! Turns a Rust function into the body of a Go one.
//!
//! ```text
//! fn repeat(worker: &mut Worker, text: GoStr, count: usize) -> Result<GoStr, Fault> { ... }
//!
//! pub static NATIVES: &[Native] = natives! {
//!     Allocates "strings.repeat" => repeat,
//! };
//! ```
//!
//! The function takes the worker and up to ten [`Slots`], and returns `Slots` or a `Result` of them. An
//! error becomes a Go panic, or stops the program. `Pure` and `Reads` natives cannot fail or allocate.
//!
//! It is bound only to a Go declaration whose types are the ones that its own [stand for](GoType).

mod go_type;

use gyre_bytecode::{Effects, Native, Ref, Type};

pub use self::go_type::GoType;
use crate::{Closure, Fault, GoAny, GoSlice, GoSliceMut, GoStr, Worker};

/// A table of natives. Each row is an [`Effects`] variant, `+ spends` if the native calls
/// [`Worker::spend`], `+ inspects`, `+ borrows` or `+ hands_back` for its [retention](gyre_bytecode::Retention),
/// `+ takes_buffer` if it does, a qualified Go name and a Rust function.
#[macro_export]
macro_rules! natives {
    ($($effects:ident $(+ $trait:ident)* $name:literal => $function:expr,)*) => {
        &[$($crate::native($name, $crate::Effects::$effects, $function)$(.$trait())*,)*]
    };
}

/// The function of a row, when it is `unsafe` because its arguments must agree in ways that their types do not say.
/// Only code generation and bundled Go code call such a native.
macro_rules! trusting {
    ($function:ident($($argument:ident),*)) => {
        // SAFETY: the closure is reached only through the native's `unsafe` entry, whose callers keep the contract.
        |worker: &mut $crate::Worker, $($argument),*| unsafe { $function(worker, $($argument),*) }
    };
}

pub(crate) use trusting;

/// The types of a Go function's parameters or results that have yet to be matched.
type GoTypes<'a> = std::slice::Iter<'a, Ref<Type>>;

/// A value that travels in registers, or several.
pub trait Slots: Sized {
    const COUNT: usize;

    /// Takes the Go type of each value, and says whether they are the right ones.
    fn matches(types: &mut GoTypes) -> bool;

    /// # Safety
    /// `slots` must hold a Go value of the matching type.
    unsafe fn read(slots: *const u64) -> Self;

    /// # Safety
    /// `slots` must have room for [`COUNT`](Self::COUNT) words.
    unsafe fn write(self, slots: *mut u64);
}

macro_rules! one_slot {
    ($([$($generic:ident)?] $ty:ty, |$word:ident| $read:expr, |$value:ident| $write:expr;)*) => {$(
        impl<$($generic)?> Slots for $ty where Self: GoType {
            const COUNT: usize = 1;
            fn matches(types: &mut GoTypes) -> bool {
                types.next().is_some_and(|ty| Self::stands_for(ty))
            }

            #[inline(always)]
            unsafe fn read(slots: *const u64) -> Self {
                // SAFETY: the caller promises a value of this type.
                unsafe {
                    let $word = *slots;
                    $read
                }
            }
            #[inline(always)]
            unsafe fn write(self, slots: *mut u64) {
                let $value = self;
                // SAFETY: the caller promises room.
                unsafe { *slots = $write }
            }
        }
    )*};
}

macro_rules! integers {
    ($($ty:ty),*) => { one_slot! { $([] $ty, |word| word as $ty, |value| value as u64;)* } };
}

integers!(i8, u8, i16, u16, i32, u32, i64, u64, isize, usize);

one_slot! {
    [] bool, |word| word != 0, |value| value.into();
    [] f64, |word| f64::from_bits(word), |value| value.to_bits();
    [] f32, |word| f32::from_bits(word as u32), |value| value.to_bits().into();
    [T] *mut T, |word| word as *mut T, |value| value as u64;
    [T] *const T, |word| word as *const T, |value| value as u64;
    [T] Ref<T>, |word| Ref::from_address(word), |value| value.address();
    [T] Option<Ref<T>>, |word| (word != 0).then(|| Ref::from_address(word)), |value| value.map_or(0, Ref::address);
}

macro_rules! same_layout {
    ($([$($generic:ident)?] $ty:ty;)*) => {$(
        impl<$($generic)?> Slots for $ty where Self: GoType {
            const COUNT: usize = size_of::<Self>() / 8;
            fn matches(types: &mut GoTypes) -> bool {
                types.next().is_some_and(|ty| Self::stands_for(ty))
            }

            #[inline(always)]
            unsafe fn read(slots: *const u64) -> Self {
                // SAFETY: the type's fields are its registers, in order.
                unsafe { slots.cast::<Self>().read() }
            }
            #[inline(always)]
            unsafe fn write(self, slots: *mut u64) {
                // SAFETY: the caller promises room.
                unsafe { slots.cast::<Self>().write(self) }
            }
        }
    )*};
}

same_layout! {
    [] GoStr;
    [] gyre_bytecode::Str;
    [] GoAny;
    [T] GoSlice<T>;
    [T] GoSliceMut<T>;
    [] Option<Closure>;
    [] crate::GoroutineId;
    [] crate::Map;
    [] crate::Chan;
}

impl Slots for () {
    const COUNT: usize = 0;
    fn matches(_: &mut GoTypes) -> bool {
        true
    }
    unsafe fn read(_: *const u64) {}
    unsafe fn write(self, _: *mut u64) {}
}

/// What a native returns.
pub trait Outcome {
    type Value: Slots;
    fn into_result(self) -> Result<Self::Value, Fault>;
}

impl<T: Slots> Outcome for T {
    type Value = T;
    #[inline(always)]
    fn into_result(self) -> Result<T, Fault> {
        Ok(self)
    }
}

impl<T: Slots> Outcome for Result<T, Fault> {
    type Value = T;
    #[inline(always)]
    fn into_result(self) -> Self {
        self
    }
}

pub trait NativeFn<Args: Slots>: Copy {
    type Output: Outcome;
    fn call(self, worker: &mut Worker, args: Args) -> Self::Output;
}

impl<F: Copy + Fn(&mut Worker) -> R, R: Outcome> NativeFn<()> for F {
    type Output = R;
    #[inline(always)]
    fn call(self, worker: &mut Worker, (): ()) -> R {
        self(worker)
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        tuples!(@one $first $($rest)*);
        tuples!($($rest)*);
    };
    (@one $($item:ident)*) => {
        #[allow(non_snake_case, unused_assignments)]
        impl<$($item: Slots),*> Slots for ($($item,)*) {
            const COUNT: usize = 0 $(+ $item::COUNT)*;
            fn matches(types: &mut GoTypes) -> bool {
                $($item::matches(types))&&*
            }
            #[inline(always)]
            unsafe fn read(mut slots: *const u64) -> Self {
                // SAFETY: the caller promises each member in turn.
                unsafe {
                    $(let $item = $item::read(slots); slots = slots.add($item::COUNT);)*
                    ($($item,)*)
                }
            }
            #[inline(always)]
            unsafe fn write(self, mut slots: *mut u64) {
                let ($($item,)*) = self;
                // SAFETY: the caller promises room for all members.
                unsafe { $($item.write(slots); slots = slots.add(<$item as Slots>::COUNT);)* }
            }
        }

        #[allow(non_snake_case)]
        impl<Function, R, $($item: Slots),*> NativeFn<($($item,)*)> for Function
        where
            Function: Copy + Fn(&mut Worker, $($item),*) -> R,
            R: Outcome,
        {
            type Output = R;
            #[inline(always)]
            fn call(self, worker: &mut Worker, ($($item,)*): ($($item,)*)) -> R {
                self(worker, $($item),*)
            }
        }
    };
}

tuples!(A B C D E F G H I J);

unsafe extern "C" fn entry<F: NativeFn<Args>, Args: Slots, const ALLOCATES: bool>(
    worker: *mut u8,
    slots: *mut u64,
) {
    // SAFETY: both tiers pass their worker and the slots of the Go declaration, which matches the function.
    // `native` has checked that `F` has no size, so any value of it is the function.
    unsafe {
        let worker = &mut *worker.cast::<Worker>();
        if ALLOCATES {
            worker.may_collect = true;
        }
        match std::mem::zeroed::<F>().call(worker, Args::read(slots)).into_result() {
            Ok(value) => value.write(slots),
            Err(fault) => worker.raise(fault),
        }
    }
}

fn fits<Args: Slots, Results: Slots>(func: &Type) -> bool {
    let (mut params, mut results) = (func.params.iter(), func.results.iter());
    Args::matches(&mut params) && Results::matches(&mut results) && params.len() + results.len() == 0
}

/// One row of [`natives!`].
pub const fn native<F: NativeFn<Args>, Args: Slots>(
    name: &'static str,
    effects: Effects,
    _function: F,
) -> Native {
    const { assert!(size_of::<F>() == 0, "a native is a function, or a closure that captures nothing") };
    let entry = match effects {
        Effects::Pure | Effects::Reads => entry::<F, Args, false>,
        Effects::Allocates | Effects::Any => entry::<F, Args, true>,
    };
    Native {
        name,
        entry,
        params: Args::COUNT as u8,
        results: <F::Output as Outcome>::Value::COUNT as u8,
        fits: fits::<Args, <F::Output as Outcome>::Value>,
        effects,
        spends: false,
        retention: gyre_bytecode::Retention::Anything,
        takes_buffer: false,
    }
}
