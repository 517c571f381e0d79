//! Equality and hashing of values of any comparable type.
//!
//! Interfaces can nest values without limit, so the general walk keeps a stack of its own. Most values need none: a
//! string or a number, an interface that holds one, or a struct of those.

use std::hash::Hasher;

use gyre_bytecode::{Field, Itab, Kind, Native, Ref, Type, flag};
use smallvec::SmallVec;

use crate::native::trusting;
use crate::strings::same_bytes;
use crate::value::unboxed;
use crate::{Fault, GoStr, Worker, natives};

/// The same piece of two values.
enum Piece<'a> {
    Bytes(&'a [u8], &'a [u8]),
    Float(f64, f64),
    Dynamic(Option<Ref<Type>>, Option<Ref<Type>>),
}

impl Piece<'_> {
    #[inline(always)]
    fn is_same(&self) -> bool {
        match self {
            Piece::Bytes(x, y) => same_bytes(x, y),
            Piece::Float(x, y) => x == y,
            Piece::Dynamic(x, y) => x == y,
        }
    }
}

#[inline(always)]
fn is_one_piece(ty: &Type) -> bool {
    ty.has(flag::EQUAL_BY_BYTES) || ty.kind == Kind::String
}

/// # Safety
/// `x` and `y` must point to values of type `ty`, which [`is_one_piece`].
#[inline(always)]
unsafe fn one_piece<'a>(ty: &Type, x: *const u8, y: *const u8) -> Piece<'a> {
    // SAFETY: the caller vouches for the values.
    unsafe {
        match ty.kind {
            Kind::String => Piece::Bytes(&*x.cast::<GoStr>(), &*y.cast::<GoStr>()),
            _ => Piece::Bytes(std::slice::from_raw_parts(x, ty.size), std::slice::from_raw_parts(y, ty.size)),
        }
    }
}

/// Shows `visit` the pieces of two values in order, until it says false. The error is a dynamic type that
/// is not comparable.
///
/// # Safety
/// `x` and `y` must point to values of type `ty`.
#[inline(always)]
unsafe fn walk(
    ty: Ref<Type>,
    x: *const u8,
    y: *const u8,
    mut visit: impl FnMut(Piece) -> bool,
) -> Result<bool, Ref<Type>> {
    // SAFETY: the caller vouches for the values, and so for their fields.
    unsafe {
        if ty.kind != Kind::Struct || is_one_piece(&ty) {
            return walk_part(ty, x, y, &mut visit);
        }
        for field in ty.fields.iter().filter(|field| &*field.name != b"_") {
            if !walk_part(field.ty, x.add(field.offset), y.add(field.offset), &mut visit)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// # Safety
/// As for [`walk`].
#[inline(always)]
unsafe fn walk_part(
    mut ty: Ref<Type>,
    mut x: *const u8,
    mut y: *const u8,
    visit: &mut impl FnMut(Piece) -> bool,
) -> Result<bool, Ref<Type>> {
    // SAFETY: the caller vouches for the values, and so for what they hold.
    unsafe {
        if ty.kind == Kind::Interface {
            let (held, other) = (dynamic_type(&ty, x), dynamic_type(&ty, y));
            let Some(held) = held.filter(|_| held == other) else {
                return Ok(visit(Piece::Dynamic(held, other)));
            };
            if !held.has(flag::COMPARABLE) {
                return Err(held);
            }
            if !visit(Piece::Dynamic(other, other)) {
                return Ok(false);
            }
            (ty, x, y) = (held, unboxed(&held, x.add(8).cast()), unboxed(&held, y.add(8).cast()));
        }
        match ty.kind {
            _ if is_one_piece(&ty) => Ok(visit(one_piece(&ty, x, y))),
            Kind::Float64 => Ok(visit(Piece::Float(*x.cast(), *y.cast()))),
            _ => walk_nested(ty, x, y, visit),
        }
    }
}

/// # Safety
/// As for [`walk`].
#[inline(never)]
unsafe fn walk_nested(
    ty: Ref<Type>,
    x: *const u8,
    y: *const u8,
    visit: &mut impl FnMut(Piece) -> bool,
) -> Result<bool, Ref<Type>> {
    // Each entry is a run of values: their type, the two addresses and their number.
    let mut rest = SmallVec::<[(Ref<Type>, *const u8, *const u8, usize); 8]>::new();
    let mut first = Some((ty, x, y, 1));
    while let Some((ty, x, y, count)) = first.take().or_else(|| rest.pop()) {
        // SAFETY: every entry points to values of its type: the caller's, or parts of them.
        let same = unsafe {
            if count > 1 {
                rest.push((ty, x.add(ty.size), y.add(ty.size), count - 1));
            }
            match ty.kind {
                _ if ty.size == 0 || count == 0 => true,
                _ if is_one_piece(&ty) => visit(one_piece(&ty, x, y)),
                Kind::Float32 | Kind::Complex64 => (0..ty.size / 4).all(|part| {
                    visit(Piece::Float(
                        (*x.cast::<f32>().add(part)).into(),
                        (*y.cast::<f32>().add(part)).into(),
                    ))
                }),
                Kind::Float64 | Kind::Complex128 => (0..ty.size / 8)
                    .all(|part| visit(Piece::Float(*x.cast::<f64>().add(part), *y.cast::<f64>().add(part)))),
                Kind::Array => {
                    first = Some((ty.element(), x, y, ty.len));
                    true
                }
                Kind::Struct => {
                    // Leading fields of one piece, as most keys have, need not go through the stack.
                    let is_simple = |field: &&Field| is_one_piece(&field.ty) && &*field.name != b"_";
                    let (simple, others) = ty.fields.split_at(ty.fields.iter().take_while(is_simple).count());
                    for field in others.iter().rev().filter(|field| &*field.name != b"_") {
                        rest.push((field.ty, x.add(field.offset), y.add(field.offset), 1));
                    }
                    simple
                        .iter()
                        .all(|field| visit(one_piece(&field.ty, x.add(field.offset), y.add(field.offset))))
                }
                _ => {
                    let (held, other) = (dynamic_type(&ty, x), dynamic_type(&ty, y));
                    if let Some(held) = held.filter(|_| held == other) {
                        if !held.has(flag::COMPARABLE) {
                            return Err(held);
                        }
                        first =
                            Some((held, unboxed(&held, x.add(8).cast()), unboxed(&held, y.add(8).cast()), 1));
                    }
                    visit(Piece::Dynamic(held, other))
                }
            }
        };
        if !same {
            return Ok(false);
        }
    }
    Ok(true)
}

/// # Safety
/// `value` must point to an interface of type `interface`.
#[inline(always)]
pub(crate) unsafe fn dynamic_type(interface: &Type, value: *const u8) -> Option<Ref<Type>> {
    // SAFETY: the first word is a descriptor or an itab, as the interface's type says.
    unsafe {
        if interface.interface_methods.is_empty() {
            *value.cast::<Option<Ref<Type>>>()
        } else {
            (*value.cast::<Option<Ref<Itab>>>()).map(|itab| itab.ty)
        }
    }
}

/// # Safety
/// `x` and `y` must point to values of the comparable type `ty`.
pub(crate) unsafe fn equal(ty: Ref<Type>, x: *const u8, y: *const u8) -> Result<bool, Fault> {
    // SAFETY: the caller vouches for the values.
    unsafe {
        walk(
            ty,
            x,
            y,
            #[inline(always)]
            |piece| piece.is_same(),
        )
    }
    .map_err(uncomparable)
}

fn uncomparable(ty: Ref<Type>) -> Fault {
    Fault::runtime(format!("comparing uncomparable type {ty:?}"))
}

/// Feeds a value to `hasher`. A NaN, which equals nothing, is hashed as `nan`. The error is a dynamic type
/// that is not comparable.
///
/// # Safety
/// `value` must point to a value of the comparable type `ty`.
pub(crate) unsafe fn hash(
    ty: Ref<Type>,
    value: *const u8,
    nan: u64,
    hasher: &mut impl Hasher,
) -> Result<(), Ref<Type>> {
    // SAFETY: the caller vouches for the value.
    unsafe {
        walk(
            ty,
            value,
            value,
            #[inline(always)]
            |piece| feed(piece, nan, hasher),
        )
    }
    .map(drop)
}

#[inline(always)]
fn feed(piece: Piece, nan: u64, hasher: &mut impl Hasher) -> bool {
    match piece {
        Piece::Bytes(bytes, _) => match bytes.try_into() {
            Ok(word) => hasher.write_u64(u64::from_ne_bytes(word)),
            Err(_) => hasher.write(bytes),
        },
        // Adding 0 makes -0 into +0.
        Piece::Float(x, _) => hasher.write_u64(if x.is_nan() { nan } else { (x + 0.0).to_bits() }),
        Piece::Dynamic(ty, _) => hasher.write_u64(ty.map_or(0, Ref::address)),
    }
    true
}

/// Pays beforehand for hashing `x` or comparing it with `y`, if a limit could stop it. Interfaces that share what they
/// hold can make the walk exponentially longer than the values are large.
///
/// # Safety
/// `x` and `y` must point to values of type `ty`.
#[inline(always)]
pub(crate) unsafe fn pay_for_walk(
    worker: &mut Worker,
    ty: Ref<Type>,
    x: *const u8,
    y: Option<*const u8>,
) -> Result<(), Fault> {
    if is_one_piece(&ty) {
        // SAFETY: the caller vouches for the values.
        if let Piece::Bytes(x, y) = unsafe { one_piece(&ty, x, y.unwrap_or(x)) } {
            worker.owe_for_bulk(if x.len() == y.len() { x.len() } else { 0 });
        }
    } else if worker.can_be_stopped() {
        // SAFETY: the caller vouches for the values.
        return unsafe { pay_for_pieces(worker, ty, x, y) };
    }
    Ok(())
}

/// # Safety
/// As for [`pay_for_walk`].
#[inline(never)]
unsafe fn pay_for_pieces(
    worker: &mut Worker,
    ty: Ref<Type>,
    x: *const u8,
    y: Option<*const u8>,
) -> Result<(), Fault> {
    const PIECE_COST: usize = 4;
    let mut paid = Ok(());
    let pay = |piece: Piece| {
        paid =
            worker.spend(PIECE_COST + if let Piece::Bytes(bytes, _) = piece { bytes.len() / 8 } else { 0 });
        // A NaN ends a comparison, but not a hash.
        paid.is_ok() && (y.is_none() || piece.is_same())
    };
    // SAFETY: the caller vouches for the values.
    _ = unsafe { walk(ty, x, y.unwrap_or(x), pay) };
    paid
}

/// # Safety
/// `x` and `y` must point to values of the comparable type `ty`.
unsafe fn values_equal(
    worker: &mut Worker,
    ty: Ref<Type>,
    x: *const u8,
    y: *const u8,
) -> Result<bool, Fault> {
    // SAFETY: the caller vouches for the values.
    unsafe { pay_for_walk(worker, ty, x, Some(y)).and_then(|()| equal(ty, x, y)) }
}

/// # Safety
/// `x` and `y` must be the data words of two interfaces that hold a `ty`.
unsafe fn data_equal(worker: &mut Worker, ty: Option<Ref<Type>>, x: u64, y: u64) -> Result<bool, Fault> {
    match ty {
        None => Ok(true),
        Some(ty) if !ty.has(flag::COMPARABLE) => Err(uncomparable(ty)),
        Some(ty) if x == y && ty.has(flag::EQUAL_BY_BYTES) => Ok(true),
        // SAFETY: the caller vouches for the words.
        Some(ty) => unsafe { values_equal(worker, ty, unboxed(&ty, &x), unboxed(&ty, &y)) },
    }
}

pub static NATIVES: &[Native] = natives! {
    Allocates + spends + inspects "runtime.valuesEqual" => trusting!(values_equal(ty, x, y)),
    Allocates + spends "runtime.dataEqual" => trusting!(data_equal(ty, x, y)),
};
