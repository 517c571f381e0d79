//! Sizes, alignments and offsets, as Go has them on a 64-bit machine.

use std::sync::Arc;

use gyre_syntax::with_stack;

use crate::{Checker, Field, Type, TypeId};

const WORD: u64 = 8;
/// No type is this large, so sums of sizes do not overflow.
const SIZE_CAP: u64 = 1 << 62;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// In bytes: a multiple of `align`.
    pub size: u64,
    pub align: u64,
}

const EMPTY: Layout = Layout { size: 0, align: 1 };

impl Layout {
    /// Every type is smaller than this, in bytes.
    pub const MAX_SIZE: u64 = 1 << 50;
}

impl Checker {
    /// The layout of a type whose type parameters have been substituted. A tuple is laid out as a struct.
    /// Substitution can make a size pass [`Layout::MAX_SIZE`]; it saturates, and never wraps.
    pub fn layout(&mut self, ty: TypeId) -> Layout {
        self.fixed_layout(ty).unwrap_or(EMPTY)
    }

    /// The offset of each field of a struct, or of each element of a tuple.
    pub fn field_offsets(&mut self, ty: TypeId) -> Arc<[u64]> {
        self.fixed_layout(ty);
        let underlying = self.underlying(ty);
        self.caches.offsets.get(underlying).cloned().unwrap_or_default()
    }

    /// The layout, unless it depends on a type parameter.
    pub(crate) fn fixed_layout(&mut self, ty: TypeId) -> Option<Layout> {
        let words = |count| Some(Layout { size: count * WORD, align: WORD });
        match &self[ty] {
            Type::Basic(basic) => {
                let size = basic.size();
                return Some(Layout {
                    size,
                    align: if basic.is_complex() { size / 2 } else { size }.clamp(1, WORD),
                });
            }
            Type::Pointer(_) | Type::Map { .. } | Type::Chan { .. } | Type::Func(_) => return words(1),
            Type::Interface(_) => return words(2),
            Type::Slice(_) => return words(3),
            Type::Param(_) | Type::Unknown { .. } => return None,
            Type::Array { .. } | Type::Struct(_) | Type::Tuple(_) | Type::Named { .. } => {}
        }
        if let Some(&known) = self.caches.layouts.get(ty) {
            return known;
        }
        let layout = with_stack(|| match self[ty].clone() {
            Type::Array { len, elem } => {
                let elem = self.fixed_layout(elem)?;
                Some(Layout { size: elem.size.saturating_mul(len).min(SIZE_CAP), align: elem.align })
            }
            Type::Struct(fields) => self.record_layout(ty, fields.iter().map(|field: &Field| field.ty)),
            Type::Tuple(types) => self.record_layout(ty, types.iter().copied()),
            _ => {
                let underlying = self.finite_underlying(ty);
                self.fixed_layout(underlying)
            }
        });
        self.caches.layouts.insert(ty, layout);
        layout
    }

    /// How many structs and arrays lie inside one another in a value of this type.
    pub(crate) fn nesting(&mut self, ty: TypeId) -> u32 {
        if let Some(&known) = self.caches.nesting.get(ty) {
            return known;
        }
        let underlying = self.finite_underlying(ty);
        let nesting = with_stack(|| match self[underlying].clone() {
            Type::Array { elem, .. } => 1 + self.nesting(elem),
            Type::Struct(fields) => 1 + fields.iter().map(|field| self.nesting(field.ty)).max().unwrap_or(0),
            _ => 0,
        });
        self.caches.nesting.insert(ty, nesting);
        nesting
    }

    fn record_layout(&mut self, record: TypeId, fields: impl Iterator<Item = TypeId>) -> Option<Layout> {
        let (mut whole, mut offsets) = (EMPTY, Vec::new());
        for field in fields {
            let field = self.fixed_layout(field)?;
            let offset = whole.size.next_multiple_of(field.align);
            offsets.push(offset);
            whole = Layout { size: (offset + field.size).min(SIZE_CAP), align: whole.align.max(field.align) };
        }
        // The address of an empty last field must not point past the struct.
        let padding = u64::from(whole.size > 0 && offsets.last() == Some(&whole.size));
        self.caches.offsets.insert(record, offsets.into());
        Some(Layout { size: (whole.size + padding).next_multiple_of(whole.align), ..whole })
    }
}
