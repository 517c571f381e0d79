//! The natives of `reflect` and `internal/typed`. Their Go callers have checked the arguments.

mod adapters;

use gyre_bytecode::{
    ChanDir, Field, Kind, List, MAX_PRECISE_BYTES, Method, Ref, Shape, ShapeField, Type, flag,
};
use gyre_runtime::{Fault, GoAny, GoSlice, Native, Worker, natives};
use rustc_hash::FxHashMap;

/// What each part of a new type costs, apart from its spelling, with the tables that lead to it.
const DESCRIPTOR_BYTES: usize = 1280;

/// A store's own answers, which take no lock and no change of stack.
#[derive(Default)]
struct Known {
    types: FxHashMap<Shape, Ref<Type>>,
    /// By element type. `New` and `Addr` ask for one each time.
    pointers: FxHashMap<Ref<Type>, Ref<Type>>,
    methods: FxHashMap<Ref<Type>, List<Method>>,
}

fn intern(
    worker: &mut Worker,
    wanted: Shape,
    parts: impl Iterator<Item = Ref<Type>>,
) -> Result<Ref<Type>, Fault> {
    if let Some(&ty) = worker.store().state::<Known>().types.get(&wanted) {
        return Ok(ty);
    }
    let spent = parts.map(|part| DESCRIPTOR_BYTES + part.string.len()).sum();
    worker.check_room(spent)?;
    let ty = worker.try_on_thread_stack(|worker| worker.image().types().intern(wanted.clone()))?;
    worker.store().count_lasting(spent);
    worker.store().state::<Known>().types.insert(wanted, ty);
    Ok(ty)
}

fn pointer_to(worker: &mut Worker, elem: Ref<Type>) -> Result<Ref<Type>, Fault> {
    if let Some(&ty) = worker.store().state::<Known>().pointers.get(&elem) {
        return Ok(ty);
    }
    let ty = intern(worker, Shape::Pointer(elem), std::iter::once(elem))?;
    worker.store().state::<Known>().pointers.insert(elem, ty);
    Ok(ty)
}

fn derived_type(
    worker: &mut Worker,
    kind: u8,
    elem: Ref<Type>,
    key: Option<Ref<Type>>,
    n: usize,
) -> Result<Ref<Type>, Fault> {
    let shape = match key {
        Some(key) => Shape::Map(key, elem),
        None if kind == Kind::Slice as u8 => Shape::Slice(elem),
        None if kind == Kind::Array as u8 => Shape::Array(n, elem),
        None if n == ChanDir::Receive as usize => Shape::Chan(ChanDir::Receive, elem),
        None if n == ChanDir::Send as usize => Shape::Chan(ChanDir::Send, elem),
        None => Shape::Chan(ChanDir::Both, elem),
    };
    intern(worker, shape, key.into_iter().chain([elem]))
}

fn func_type(
    worker: &mut Worker,
    params: GoSlice<Ref<Type>>,
    results: GoSlice<Ref<Type>>,
    variadic: bool,
) -> Result<Ref<Type>, Fault> {
    let shape = Shape::Func { params: params.to_vec(), results: results.to_vec(), variadic };
    intern(worker, shape, params.iter().chain(results.iter()).copied())
}

fn struct_type(worker: &mut Worker, fields: GoSlice<Field>) -> Result<Ref<Type>, Fault> {
    // The strings are still on the Go heap. The image keeps them, and spells the type with them.
    let spelling: usize =
        fields.iter().map(|field| field.name.len() + field.pkg_path.len() + field.tag.len()).sum();
    let (kept, types) = (4 * spelling, worker.store().state::<Known>().types.len());
    worker.check_room(kept)?;
    let image = worker.image();
    let keep = |field: &Field| ShapeField {
        name: image.string(&field.name),
        pkg_path: image.string(&field.pkg_path),
        tag: image.string(&field.tag),
        ty: field.ty,
        embedded: field.embedded,
    };
    let shape = Shape::Struct(fields.iter().map(keep).collect());
    let ty = intern(worker, shape, fields.iter().map(|field| field.ty))?;
    if worker.store().state::<Known>().types.len() > types {
        // Its first allocation adds a pattern of its pointers, with a byte and a bit for each word.
        let is_precise = ty.has(flag::HAS_POINTERS) && ty.size <= MAX_PRECISE_BYTES;
        worker.store().count_lasting(kept + if is_precise { ty.size / 7 } else { 0 });
    }
    Ok(ty)
}

fn methods_of(worker: &mut Worker, ty: Ref<Type>) -> Result<GoSlice<Method>, Fault> {
    let list = match worker.store().state::<Known>().methods.get(&ty) {
        Some(&list) => list,
        None => {
            let list = worker.compile(|image| image.methods(ty))?;
            worker.store().state::<Known>().methods.insert(ty, list);
            list
        }
    };
    Ok(list.into())
}

pub static NATIVES: &[Native] = natives! {
    Pure "internal/typed.Split" => |_: &mut Worker, value: GoAny| (value.ty, value.data as *mut u8),
    Pure "internal/typed.Join" => |_: &mut Worker, ty: Option<Ref<Type>>, data: *mut u8| GoAny { ty, data: data as u64 },
    Reads "reflect.unsafeAllowed" => |worker: &mut Worker| worker.store().host.allow_unsafe,
    Allocates "reflect.pointerTo" => pointer_to,
    Allocates "reflect.derivedType" => derived_type,
    Allocates "reflect.funcType" => func_type,
    Allocates "reflect.structType" => struct_type,
    Allocates "reflect.methodsOf" => methods_of,
    Allocates "reflect.adapter" => adapters::adapter,
};

/// The runtime's own name for a native that these packages share with compiled code.
pub fn runtime_name(name: &str) -> Option<String> {
    let shared = match name {
        "internal/typed.NewArray" => "makeSlice",
        "internal/typed.FindItab" => "findItab",
        _ => name.strip_prefix("reflect.").or_else(|| name.strip_prefix("internal/linked."))?,
    };
    Some(format!("runtime.{shared}"))
}
