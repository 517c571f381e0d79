//! Handles to what is inside a store: its program, and Go functions.

use std::marker::PhantomData;
use std::sync::Arc;

use gyre_runtime::Ctx;

use crate::call::Callee;
use crate::host::{Bridge, Owner};
use crate::module::Program;
use crate::value::{Place, Shape};
use crate::{Arguments, AsStore, Error, FromGo, GoType, Results, Store, ToGo};

/// A module whose packages have been initialised in a store.
#[derive(Clone)]
pub struct Instance {
    pub(crate) program: Arc<Program>,
    pub(crate) owner: Arc<Owner>,
}

impl Instance {
    /// Looks up a function of the module's own package, and checks its signature.
    pub fn func<A: Arguments, R: Results>(&self, name: &str) -> Result<Func<A, R>, Error> {
        let (func, ty) = self.program.function(name)?;
        let wanted = Func::<A, R>::shape();
        if !wanted.matches(ty, &self.program.linkage.types) {
            return Err(Error::Link(format!(
                "{name} is a {}, and the host expects a {}",
                ty.string,
                wanted.describe()
            )));
        }
        Ok(Func::new(Callee::typed(func.address(), ty), self.owner.clone()))
    }
}

/// A Go function, which takes `A` and returns `R`.
///
/// Get one from [`Instance::func`], or from Go as an argument or a result. A closure's variables stay alive
/// for as long as its handle does. It can be called only in the instance that it came from.
pub struct Func<A, R> {
    root: Arc<Root>,
    /// Covariant in `A`, so that each call may pass references of its own lifetime.
    signature: PhantomData<fn() -> (A, R)>,
}

pub struct Root {
    callee: Callee,
    owner: Arc<Owner>,
}

impl Drop for Root {
    fn drop(&mut self) {
        self.owner.release(self.callee.closure);
    }
}

impl Root {
    /// The function, if it is this program's. Otherwise its addresses mean nothing.
    #[inline]
    pub(crate) fn callee_in(&self, ctx: &mut Ctx) -> Result<Callee, Error> {
        if Arc::ptr_eq(&self.owner, &Bridge::of(ctx).owner) { Ok(self.callee) } else { Err(foreign_handle()) }
    }
}

#[cold]
pub(crate) fn foreign_handle() -> Error {
    Error::Link("the function belongs to another store, or to an instance that has been replaced".into())
}

impl<A: Arguments, R: Results> Func<A, R> {
    fn new(callee: Callee, owner: Arc<Owner>) -> Self {
        Func { root: Arc::new(Root { callee, owner }), signature: PhantomData }
    }

    /// Calls the function on a new goroutine, and runs the program until it returns.
    ///
    /// Goroutines that are left over carry on during later calls. While all of them wait, for a timer or an
    /// asynchronous host function, the thread blocks.
    #[inline]
    pub fn call(&self, store: &mut impl AsStore, arguments: A) -> Result<R, Error> {
        store.call_root(&self.root, &arguments)
    }

    /// As [`call`](Self::call), but yields to the executor instead of blocking. Any executor will do.
    ///
    /// Go code that computes without waiting does not yield. Dropping the future ends the call, and all
    /// goroutines, as an error would.
    pub async fn call_async<T>(&self, store: &mut Store<T>, arguments: A) -> Result<R, Error> {
        let callee = self.root.callee_in(store.ctx()?)?;
        // SAFETY: the function is this store's, as was just checked.
        unsafe { store.call_async(callee, arguments) }.await
    }
}

impl<A, R> Clone for Func<A, R> {
    fn clone(&self) -> Self {
        Func { root: self.root.clone(), signature: PhantomData }
    }
}

impl<A: Arguments, R: Results> std::fmt::Debug for Func<A, R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Self::shape().describe())
    }
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Instance").finish_non_exhaustive()
    }
}

impl<A: Arguments, R: Results> GoType for Func<A, R> {
    const LACKS_NIL: bool = true;

    fn shape() -> Shape {
        Shape::Func { params: A::shapes(), results: R::shapes() }
    }
}

impl<A: Arguments, R: Results> FromGo for Func<A, R> {
    fn read(mut place: Place<'_>) -> Result<Self, Error> {
        let closure = place.closure()?;
        if closure == 0 {
            return Err(Error::Conversion(format!("a {} passed to the host is nil", place.ty.string)));
        }
        place.ctx.pin(closure);
        Ok(Func::new(Callee::typed(closure, place.ty), Bridge::of(place.ctx).owner.clone()))
    }
}

impl<A: Arguments, R: Results> ToGo for Func<A, R> {
    fn write(&self, mut place: Place<'_>) -> Result<(), Error> {
        let Callee { closure, ty, .. } = self.root.callee_in(place.ctx)?;
        // SAFETY: the function is this store's, and its type was recorded with it.
        unsafe { place.set_closure(closure, ty.ok_or_else(|| place.mismatch())?) }
    }
}
