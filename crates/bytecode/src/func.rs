//! Functions: Go ones, which get their body at the first call, and natives.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, SeqCst};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use smallvec::SmallVec;

use crate::{Body, Kind, Profile, Ref, Scalar, Str, Type};

/// The slots that a function takes and returns.
///
/// Parameters come in this order: the receiver, the declared parameters, then one pointer for each result
/// that lives in memory. A value in memory is passed as a pointer to a copy that the callee may change.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Signature {
    pub params: SmallVec<[Scalar; 16]>,
    pub results: SmallVec<[Scalar; 16]>,
}

impl Signature {
    /// The signature of values of the function type `func`.
    pub fn of(func: &Type) -> Signature {
        debug_assert_eq!(func.kind, Kind::Func);
        let mut signature = Signature::default();
        for param in func.params.iter() {
            signature.params.extend(param.slots());
        }
        for result in func.results.iter() {
            let side = if result.in_memory() { &mut signature.params } else { &mut signature.results };
            side.extend(result.slots());
        }
        signature
    }

    /// The signature with a receiver of type `receiver` in front.
    pub fn with_receiver(mut self, receiver: &Type) -> Signature {
        self.params.insert_many(0, receiver.slots());
        self
    }

    /// The signature with an interface's data word in front, as an itab's functions have it.
    pub fn with_data_word(mut self) -> Signature {
        self.params.insert(0, Scalar::Pointer);
        self
    }
}

#[derive(Clone, Copy, Default, Debug)]
pub struct FuncFlags {
    /// It only forwards to another function. Traces leave it out, and `recover` looks through it.
    pub wrapper: bool,
    /// No other goroutine runs at its entry or its back edges.
    pub no_preempt: bool,
    /// It is the user's code, not a bundled or standard package's.
    pub user: bool,
    /// It is the program's entry: it runs once, and makes each of its calls once.
    pub runs_once: bool,
    /// It is the body of a range over a function.
    pub range_body: bool,
}

#[repr(C)]
pub struct Func {
    /// Its own address: a closure begins with a `Func` pointer, so a `Func` is a closure without captures.
    pub(crate) own_address: usize,
    pub(crate) code: AtomicUsize,
    pub(crate) interpreted: AtomicPtr<Body>,
    pub(crate) profile: OnceLock<Profile>,
    /// The front end's own number for it.
    pub token: u32,
    /// As a trace prints it, such as `main.(*node).size`.
    pub name: Str,
    pub signature: Signature,
    /// Whether its signature has a float.
    pub has_floats: bool,
    pub flags: FuncFlags,
    pub(crate) body: OnceLock<Body>,
}

impl Func {
    /// Where machine code finds [`code`](Self::code).
    pub const CODE_OFFSET: usize = std::mem::offset_of!(Func, code);

    /// Where compiled code calls it.
    #[inline(always)]
    pub fn code(&self) -> usize {
        self.code.load(SeqCst)
    }

    /// Sends every later call to machine code.
    ///
    /// # Safety
    /// `entry` must be the translation of its body, and stay valid for as long as the program can run.
    pub unsafe fn set_code(&self, entry: usize) {
        self.code.store(entry, SeqCst);
        self.set_interpreted(false);
    }

    /// The body, while the interpreter should run it. Without it a call takes the slow path, which produces
    /// the body or enters machine code.
    #[inline(always)]
    pub fn interpreted(&self) -> Option<Ref<Body>> {
        // SAFETY: `set_interpreted` is the only writer, and stores null or this function's own body.
        unsafe { self.interpreted.load(Acquire).as_ref() }.map(Ref::to)
    }

    /// It is sequentially consistent with [`code`](Self::code).
    pub fn set_interpreted(&self, is_interpreted: bool) {
        let body = self.body().filter(|_| is_interpreted);
        self.interpreted.store(body.map_or(std::ptr::null_mut(), |body| Ref::to(body).as_ptr()), SeqCst);
    }

    /// The body, if it has been produced. [`Image::body`](crate::Image::body) produces it.
    #[inline(always)]
    pub fn body(&self) -> Option<&Body> {
        self.body.get()
    }

    /// Its counters, if they have been [started](Self::start_profile). They match its [`body`](Self::body).
    #[inline(always)]
    pub fn profile(&self) -> Option<&Profile> {
        self.profile.get()
    }

    /// Has the interpreter count its calls from now on, if it has a body.
    pub fn start_profile(&self) {
        if let Some(body) = self.body() {
            self.profile.get_or_init(|| Profile::new(body));
        }
    }
}

impl fmt::Debug for Func {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.name)
    }
}

/// What a native may do, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Effects {
    /// Its results depend on its arguments alone, counting the bytes of strings. It cannot fail.
    Pure,
    /// It reads memory and keeps no pointer, though it may return one. It cannot fail.
    Reads,
    /// It may also allocate, keep its arguments and panic, but changes nothing that Go code can load.
    Allocates,
    /// Anything, including running other goroutines.
    Any,
}

/// Where the pointers that a native is given may be once it returns, as far as its [`Effects`] allow.
#[derive(Clone, Copy, Debug)]
pub enum Retention {
    /// Nor does it copy any pointer that it finds through them.
    NothingReached,
    Nothing,
    FirstResult,
    Anything,
}

/// Takes the worker and the argument slots, and leaves the results in the same slots.
pub type NativeEntry = unsafe extern "C" fn(worker: *mut u8, slots: *mut u64);

/// The Rust half of a Go function that has no body.
#[derive(Clone, Copy, Debug)]
pub struct Native {
    /// The import path, a dot and the name: `strconv.appendShortest`.
    pub name: &'static str,
    pub entry: NativeEntry,
    pub params: u8,
    pub results: u8,
    /// Whether it can be the body of a Go function of this type.
    pub fits: fn(&Type) -> bool,
    pub effects: Effects,
    /// It spends fuel, so a call is never dropped or moved, and may fail. Only a metered body keeps this set.
    pub spends: bool,
    pub retention: Retention,
    /// Its last parameter is nil, or [`BUFFER_BYTES`](Self::BUFFER_BYTES) of the caller's frame for a result that fits.
    pub takes_buffer: bool,
}

impl Native {
    pub const BUFFER_BYTES: usize = 32;

    pub const fn takes_buffer(self) -> Native {
        Native { takes_buffer: true, ..self }
    }

    pub const fn inspects(self) -> Native {
        Native { retention: Retention::NothingReached, ..self }
    }

    pub const fn spends(self) -> Native {
        Native { spends: true, ..self }
    }

    pub const fn borrows(self) -> Native {
        Native { retention: Retention::Nothing, ..self }
    }

    pub const fn hands_back(self) -> Native {
        Native { retention: Retention::FirstResult, ..self }
    }

    pub fn may_fail(&self) -> bool {
        self.spends || self.effects >= Effects::Allocates
    }
}
