//! The final layout of a function's x86-64 code, which does what Cranelift cannot be asked to. It is an extra:
//! the [portable](crate::portable) way gives the same results, a little more slowly.
//!
//! - Jumps take their two-byte form wherever it reaches.
//! - A jump to another, perhaps after a few moves, makes those itself and goes straight on.
//! - An innermost loop is moved so that it touches as few cache lines as it can.
//! - Stack checks are written here as a compare and a branch. They take no register, and they leave Cranelift
//!   fewer blocks to allocate.
//!
//! The code is cut into items, which refer to each other by their offsets in Cranelift's output. Jumps start
//! short and only grow, so placing the items reaches a fixed point.

use std::ops::Range;
use std::sync::Arc;

use cranelift_codegen::binemit::Reloc;
use gyre_ssa::{Graph, Site};
use iced_x86::{Code as Encoding, Decoder, DecoderOptions};

use crate::error::Error;
use crate::linked::Linked;
use crate::memory::{LINE_BYTES, Space};
use crate::unit::{Emitted, Origin, StackCheck, Symbol, is_word, unexpected};

const CALL: u8 = 0xe8;
const JUMP: u8 = 0xe9;
const SHORT_JUMP: u8 = 0xeb;
/// The condition code of an unsigned `<`.
const BELOW: u8 = 2;
const CONSTANT_ALIGN: usize = 16;
/// Longer loops gain nothing from padding.
const MAX_ALIGNED_LOOP: usize = 4 * LINE_BYTES;
const MAX_BORROWED_MOVES: usize = 4;
/// The recommended no-op of each length.
const NOPS: [&[u8]; 9] = [
    &[0x90],
    &[0x66, 0x90],
    &[0x0f, 0x1f, 0],
    &[0x0f, 0x1f, 0x40, 0],
    &[0x0f, 0x1f, 0x44, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
    &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
    &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];

pub(super) fn link(
    emitted: &Emitted,
    entry_check: Option<StackCheck>,
    space: &Arc<Space>,
) -> Result<Linked, Error> {
    let layout = Layout::new(emitted, entry_check)?;
    let mut piece = space.allocate(layout.size())?;
    let entry = piece.address();
    layout.write(piece.bytes_mut(), entry);
    Ok(Linked {
        piece,
        length: layout.code_size(),
        origins: layout.origins(),
        boundaries: layout.table_ends(),
        words: emitted.words().map(|(offset, reference)| (layout.moved(offset), reference)).collect(),
        calls: layout.outward_calls(),
    })
}

#[derive(Clone, Copy)]
enum Goal {
    /// An offset in Cranelift's output.
    Source(usize),
    Item(usize),
    Entry,
    Address(usize),
}

#[derive(Clone, Copy)]
enum Kind {
    Plain,
    /// An instruction that names a `target` by the displacement so many bytes into it.
    Relative {
        displacement: usize,
        target: usize,
    },
    Jump {
        condition: Option<u8>,
        goal: Goal,
        short: bool,
    },
    Call(Goal),
    /// `cmp rsp, [r15 + limit]`
    CompareStack {
        limit: i32,
    },
    /// Offsets from its own start.
    Table,
}

struct Item {
    kind: Kind,
    /// Its bytes in Cranelift's output, or the place of what it was added for.
    source: Range<usize>,
    origin: Origin,
    /// Instructions from elsewhere in that output, which go before a jump.
    borrowed: Range<usize>,
    /// If it begins a loop to be aligned, the index of that loop's last item.
    loop_end: Option<usize>,
    offset: usize,
}

impl Item {
    fn size(&self) -> usize {
        self.borrowed.len()
            + match self.kind {
                Kind::Jump { short: true, .. } => 2,
                Kind::Jump { condition: Some(_), .. } => 6,
                Kind::Jump { .. } | Kind::Call(_) => 5,
                Kind::CompareStack { limit } => 3 + if i8::try_from(limit).is_ok() { 1 } else { 4 },
                Kind::Plain | Kind::Relative { .. } | Kind::Table => self.source.len(),
            }
    }
}

struct Layout<'a> {
    source: &'a [u8],
    /// Where the constants begin in `source`.
    constants: usize,
    items: Vec<Item>,
    /// How many items are in the order of `source`. The slow paths of polls follow them.
    ordered: usize,
}

impl<'a> Layout<'a> {
    fn new(emitted: &'a Emitted, entry_check: Option<StackCheck>) -> Result<Self, Error> {
        let source = emitted.code.buffer.data();
        let mut layout = Self { source, constants: source.len(), items: Vec::new(), ordered: 0 };
        if let Some(check) = entry_check {
            let origin = Origin { site: Graph::START, cold: false };
            layout.push(Kind::CompareStack { limit: check.limit }, 0..0, origin);
            layout.push(jump(Some(BELOW), Goal::Address(check.stub)), 0..0, origin);
        }
        layout.decode(emitted)?;
        layout.find_loops();
        layout.thread_jumps();
        while layout.place() {}
        Ok(layout)
    }

    fn push(&mut self, kind: Kind, source: Range<usize>, origin: Origin) {
        self.items.push(Item { kind, source, origin, borrowed: 0..0, loop_end: None, offset: 0 });
    }

    fn decode(&mut self, emitted: &Emitted) -> Result<(), Error> {
        let mut calls = direct_calls(emitted)?.into_iter().peekable();
        let ranges = emitted.code.buffer.get_srclocs_sorted();
        let located_end = ranges.last().map_or(0, |range| range.end as usize);
        let mut ranges = ranges.iter().filter(|range| !range.loc.is_default()).peekable();
        let (mut origin, mut range_end) = (Origin { site: Graph::START, cold: false }, 0);
        let mut decoder = Decoder::with_ip(64, self.source, 0, DecoderOptions::NONE);
        let mut polls = Vec::new();
        // Zeroes pad the constants.
        while self.source[decoder.position().min(self.constants)..self.constants]
            .iter()
            .any(|&byte| byte != 0)
        {
            let start = decoder.position();
            while let Some(range) = ranges.next_if(|range| range.start as usize <= start) {
                (origin, range_end) = (range.loc.into(), range.end as usize);
            }
            let instruction = decoder.decode();
            if instruction.is_invalid() {
                return Err(Error::Cranelift(format!("an unknown instruction at offset {start}")));
            }
            let (end, near) = (decoder.position(), Goal::Source(instruction.near_branch_target() as usize));
            let kind = match (calls.next_if(|&(at, _)| at < end), &self.source[start..end]) {
                (Some((_, Symbol::Own)), _) => Kind::Call(Goal::Entry),
                (Some((_, Symbol::At(address))), _) => Kind::Call(Goal::Address(address)),
                (Some((_, Symbol::Poll(check))), _) => {
                    self.push(Kind::CompareStack { limit: check.limit }, start..end, origin);
                    polls.push((self.items.len(), check.stub));
                    Kind::Plain
                }
                (_, [JUMP | SHORT_JUMP, ..]) => jump(None, near),
                (_, [code @ 0x70..0x80, _] | [0x0f, code @ 0x80..0x90, ..]) => jump(Some(code & 15), near),
                _ if instruction.is_ip_rel_memory_operand() => {
                    let target = instruction.ip_rel_memory_address() as usize;
                    if target >= located_end {
                        self.constants = self.constants.min(target);
                    }
                    let displacement = decoder.get_constant_offsets(&instruction).displacement_offset();
                    Kind::Relative { displacement, target }
                }
                _ => Kind::Plain,
            };
            self.push(kind, start..end, origin);
            // Only a switch jumps through a register. Its table follows, and ends its source range.
            if instruction.code() == Encoding::Jmp_rm64 {
                self.push(Kind::Table, end..range_end, origin);
                decoder.set_position(range_end).map_err(|error| Error::Cranelift(error.to_string()))?;
                decoder.set_ip(range_end as u64);
            }
        }
        self.ordered = self.items.len();
        for (index, stub) in polls {
            let origin = Origin { cold: true, ..self.items[index].origin };
            self.items[index].kind = jump(Some(BELOW), Goal::Item(self.items.len()));
            self.push(Kind::Call(Goal::Address(stub)), 0..0, origin);
            self.push(jump(None, Goal::Item(index + 1)), 0..0, origin);
        }
        Ok(())
    }

    /// The index of the item that starts at `offset` in Cranelift's output.
    fn item_at(&self, offset: usize) -> usize {
        self.items[..self.ordered].partition_point(|item| item.source.end <= offset)
    }

    /// Resolves the goals of jumps, and marks the innermost loops: the hot backward jumps that cross no other.
    fn find_loops(&mut self) {
        let mut latest: Option<Range<usize>> = None;
        for index in 0..self.ordered {
            let Kind::Jump { condition, goal: Goal::Source(offset), .. } = self.items[index].kind else {
                continue;
            };
            let target = self.item_at(offset);
            self.items[index].kind = jump(condition, Goal::Item(target));
            let crosses = latest.as_ref().is_some_and(|inner| target != inner.start && target <= inner.end);
            if target <= index && !self.items[index].origin.cold && !crosses {
                self.items[target].loop_end = Some(index);
                latest = Some(target..index);
            }
        }
    }

    fn thread_jumps(&mut self) {
        for index in 0..self.ordered {
            let Kind::Jump { condition: None, goal: Goal::Item(target), .. } = self.items[index].kind else {
                continue;
            };
            let is_move = |item: &&Item| {
                matches!(self.source[item.source.clone()], [0x48..=0x4d, 0x89 | 0x8b, 0xc0..=0xff])
            };
            let moves = self.items[target..self.ordered].iter().take_while(is_move).count();
            if let Some(onward) = self
                .items
                .get(target + moves)
                .filter(|item| moves <= MAX_BORROWED_MOVES && item.borrowed.is_empty())
                && let kind @ Kind::Jump { condition: None, goal: Goal::Item(_), .. } = onward.kind
                && target + moves < self.ordered
            {
                let borrowed = self.items[target].source.start..onward.source.start;
                self.items[index] =
                    Item { kind, borrowed, source: self.items[index].source.clone(), ..self.items[index] };
            }
        }
    }

    /// Gives each item its offset, and returns whether that made any jump grow.
    fn place(&mut self) -> bool {
        let mut offset = 0;
        for index in 0..self.items.len() {
            if let Some(end) = self.items[index].loop_end {
                offset += loop_padding(offset, self.items[index..=end].iter().map(Item::size).sum());
            }
            self.items[index].offset = offset;
            offset += self.items[index].size();
        }
        let mut grew = false;
        for index in 0..self.items.len() {
            if let Kind::Jump { condition, goal, short: true } = self.items[index].kind
                && i8::try_from(self.distance(&self.items[index], goal, 0)).is_err()
            {
                self.items[index].kind = Kind::Jump { condition, goal, short: false };
                grew = true;
            }
        }
        grew
    }

    /// From the end of `item`, in a function whose address is `entry`.
    fn distance(&self, item: &Item, goal: Goal, entry: usize) -> isize {
        let offset = match goal {
            Goal::Source(offset) if offset >= self.constants => {
                self.constants_offset() + offset - self.constants
            }
            Goal::Source(offset) => self.items[self.item_at(offset)].offset,
            Goal::Item(index) => self.items[index].offset,
            Goal::Entry => 0,
            Goal::Address(address) => address.wrapping_sub(entry),
        };
        offset.wrapping_sub(item.offset + item.size()) as isize
    }

    fn code_size(&self) -> usize {
        self.items.last().map_or(0, |item| item.offset + item.size())
    }

    fn constants_offset(&self) -> usize {
        self.code_size().next_multiple_of(CONSTANT_ALIGN) + self.constants % CONSTANT_ALIGN
    }

    fn size(&self) -> usize {
        self.constants_offset() + self.source.len() - self.constants
    }

    /// Fills `out`, which will run at `entry`.
    fn write(&self, out: &mut [u8], entry: usize) {
        let mut code = Vec::with_capacity(self.size());
        for item in &self.items {
            while code.len() < item.offset {
                code.extend(NOPS[(item.offset - code.len()).min(NOPS.len()) - 1]);
            }
            self.encode(item, entry, &mut code);
        }
        code.resize(self.constants_offset(), 0);
        code.extend(&self.source[self.constants..]);
        out[..code.len()].copy_from_slice(&code);
    }

    fn encode(&self, item: &Item, entry: usize, code: &mut Vec<u8>) {
        // The code space is far smaller than a displacement's reach.
        let distance = |goal| (self.distance(item, goal, entry) as i32).to_le_bytes();
        let source = &self.source[item.source.clone()];
        code.extend(&self.source[item.borrowed.clone()]);
        match item.kind {
            Kind::Plain => code.extend(source),
            Kind::Relative { displacement, target } => {
                code.extend(source);
                code[item.offset + displacement..][..4].copy_from_slice(&distance(Goal::Source(target)));
            }
            Kind::Jump { condition, goal, short: true } => {
                code.extend([condition.map_or(SHORT_JUMP, |condition| 0x70 | condition), distance(goal)[0]]);
            }
            Kind::Jump { condition: Some(condition), goal, .. } => {
                code.extend([0x0f, 0x80 | condition].into_iter().chain(distance(goal)));
            }
            Kind::Jump { goal, .. } => code.extend([JUMP].into_iter().chain(distance(goal))),
            Kind::Call(goal) => code.extend([CALL].into_iter().chain(distance(goal))),
            Kind::CompareStack { limit } => match i8::try_from(limit) {
                Ok(short) => code.extend([0x49, 0x3b, 0x67, short as u8]),
                Err(_) => code.extend([0x49, 0x3b, 0xa7].into_iter().chain(limit.to_le_bytes())),
            },
            Kind::Table => {
                for &entry in source.as_chunks().0 {
                    let target = item.source.start.wrapping_add_signed(i32::from_le_bytes(entry) as isize);
                    code.extend(
                        (self.items[self.item_at(target)].offset as i32 - item.offset as i32).to_le_bytes(),
                    );
                }
            }
        }
    }

    /// The offsets at which the site changes.
    fn origins(&self) -> Box<[(u32, Site)]> {
        let mut origins: Vec<_> =
            self.items.iter().map(|item| (item.offset as u32, item.origin.site)).collect();
        origins.dedup_by_key(|origin| origin.1);
        origins.into()
    }

    /// Where a byte of an instruction that is copied as it is has gone.
    fn moved(&self, offset: u32) -> u32 {
        let item = &self.items[self.item_at(offset as usize)];
        (item.offset + offset as usize - item.source.start) as u32
    }

    /// The offset of the displacement of each call or jump that leaves the function, and where it goes.
    fn outward_calls(&self) -> Box<[(u32, usize)]> {
        let outward = |item: &Item| match item.kind {
            Kind::Call(Goal::Address(address)) | Kind::Jump { goal: Goal::Address(address), .. } => {
                Some(((item.offset + item.size() - 4) as u32, address))
            }
            _ => None,
        };
        self.items.iter().filter_map(outward).collect()
    }

    fn table_ends(&self) -> Box<[u32]> {
        let tables = self.items.iter().filter(|item| matches!(item.kind, Kind::Table));
        tables.map(|item| (item.offset + item.size()) as u32).collect()
    }
}

fn jump(condition: Option<u8>, goal: Goal) -> Kind {
    Kind::Jump { condition, goal, short: !matches!(goal, Goal::Address(_)) }
}

/// The padding that saves a loop of `size` bytes at `offset` a cache line, if any does.
fn loop_padding(offset: usize, size: usize) -> usize {
    let into_line = offset % LINE_BYTES;
    let saves = (into_line + size).div_ceil(LINE_BYTES) > size.div_ceil(LINE_BYTES);
    let worth = size <= LINE_BYTES || (size <= MAX_ALIGNED_LOOP && into_line >= LINE_BYTES / 2);
    if saves && worth { LINE_BYTES - into_line } else { 0 }
}

/// The offset of each direct call's displacement, in order, with what it calls.
fn direct_calls(emitted: &Emitted) -> Result<Vec<(usize, Symbol)>, Error> {
    let mut calls = Vec::new();
    for relocation in emitted.code.buffer.relocs().iter().filter(|relocation| !is_word(relocation)) {
        if relocation.kind != Reloc::X86CallPCRel4 {
            return Err(unexpected(relocation));
        }
        calls.push((relocation.offset as usize, emitted.target(relocation)?));
    }
    Ok(calls)
}
