//! The engine of `regexp`: Go's syntax, parsed here, searched by `regex-automata`.
//!
//! Go reads each byte of invalid UTF-8 as U+FFFD, which a byte automaton cannot do. When a pattern could tell
//! the difference and the text is invalid, a repaired copy is searched and the offsets are mapped back.

mod class;
mod parse;

use std::sync::{Arc, OnceLock};

use gyre_bytecode::Native;
use gyre_runtime::{Ctx, Fault, GoSlice, GoStr, natives};
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Anchored, Input, MatchKind, meta};
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, Hir, HirKind, Look};
use smallvec::{SmallVec, smallvec};

use crate::strings::{is_utf8, runes};

pub static NATIVES: &[Native] = natives! {
    Any "regexp.parse" => parse,
    Any "regexp.literalPrefix" => literal_prefix,
    Any "regexp.search" => search,
};

/// The bytes that one automaton may take.
const LARGEST_AUTOMATON: usize = 128 << 20;

/// Up to this length, checking that a text is UTF-8 costs little beside one search.
const SHORT_TEXT: usize = 2048;

type Slots = SmallVec<[Option<NonMaxUsize>; 16]>;

/// The engines are built at first use. One that is too large is `None`.
struct Pattern {
    hir: Hir,
    /// It can match U+FFFD, or the empty string, which is found only between runes.
    minds_encoding: bool,
    first: OnceLock<Option<meta::Regex>>,
    /// Matches whatever `first` would in a repaired text, and more.
    lenient: OnceLock<Option<meta::Regex>>,
    /// Extends a match to the longest that starts at the same place.
    longest: OnceLock<Option<PikeVM>>,
}

/// Returns the cell and the names of the groups between commas, or nil and the error.
fn parse(ctx: &mut Ctx, source: GoStr, posix: bool) -> Result<(*mut u8, GoStr), Fault> {
    let parsed = match ctx.try_on_thread_stack(|_| parse::parse(&source, posix))? {
        Ok(parsed) => parsed,
        Err(message) => return Ok((std::ptr::null_mut(), ctx.new_string(&message)?)),
    };
    let pattern = Pattern {
        minds_encoding: parsed.has_replacement || parsed.hir.properties().minimum_len() == Some(0),
        hir: parsed.hir,
        first: OnceLock::new(),
        lenient: OnceLock::new(),
        longest: OnceLock::new(),
    };
    // The slowest engine keeps the offsets of every group for every state.
    let cell = ctx.own(Arc::new(pattern), 4096 + parsed.size * (160 + 32 * parsed.names.len()))?;
    Ok((cell, ctx.new_string(parsed.names.join(",").as_bytes())?))
}

fn pattern_in(ctx: &mut Ctx, cell: *mut u8) -> Result<Arc<Pattern>, Fault> {
    ctx.owned::<Arc<Pattern>>(cell).map(|pattern| pattern.clone()).ok_or_else(Fault::nil)
}

fn literal_prefix(ctx: &mut Ctx, cell: *mut u8) -> Result<(GoStr, bool), Fault> {
    let pattern = pattern_in(ctx, cell)?;
    let (mut prefix, mut anchored, mut complete) = (Vec::new(), false, true);
    let never = Hir::fail();
    let mut pending = vec![&pattern.hir];
    while complete && let Some(hir) = pending.pop() {
        match hir.kind() {
            HirKind::Empty => {}
            HirKind::Literal(literal) => {
                // U+FFFD also matches other bytes than its own.
                let stop = memchr::memmem::find(&literal.0, "\u{FFFD}".as_bytes());
                prefix.extend_from_slice(&literal.0[..stop.unwrap_or(literal.0.len())]);
                complete = stop.is_none();
            }
            HirKind::Capture(group) => pending.push(&group.sub),
            HirKind::Concat(parts) => pending.extend(parts.iter().rev()),
            HirKind::Look(Look::Start) if prefix.is_empty() => anchored = true,
            HirKind::Look(Look::End) if anchored && pending.is_empty() => anchored = false,
            HirKind::Repetition(repeated) if repeated.min > 0 => {
                if repeated.max != Some(repeated.min) {
                    pending = vec![&never];
                }
                pending.extend(std::iter::repeat_n(&*repeated.sub, repeated.min as usize));
            }
            _ => complete = false,
        }
    }
    Ok((ctx.new_string(&prefix)?, complete && !anchored))
}

/// Building recurses as deeply as the pattern nests, so it needs the thread's stack.
fn engine<'a, T>(
    ctx: &mut Ctx,
    place: &'a OnceLock<Option<T>>,
    build: impl FnOnce() -> Option<T>,
) -> Result<&'a T, Fault> {
    let built = match place.get() {
        Some(built) => built,
        None => ctx.try_on_thread_stack(|_| place.get_or_init(build))?,
    };
    built.as_ref().ok_or_else(|| Fault::string("regexp: expression too large"))
}

fn build(hir: &Hir, between_runes: bool) -> Option<meta::Regex> {
    let config = meta::Config::new()
        .nfa_size_limit(Some(LARGEST_AUTOMATON))
        .utf8_empty(between_runes)
        .pool_capacity(1);
    meta::Builder::new().configure(config).build_from_hir(hir).ok()
}

fn build_longest(hir: &Hir) -> Option<PikeVM> {
    let limit = thompson::Config::new().nfa_size_limit(Some(LARGEST_AUTOMATON));
    let nfa = thompson::Compiler::new().configure(limit).build_from_hir(hir).ok()?;
    PikeVM::builder().configure(PikeVM::config().match_kind(MatchKind::All)).build_from_nfa(nfa).ok()
}

/// Lets any byte beyond ASCII stand wherever a character beyond ASCII can.
fn loosen(hir: &Hir) -> Hir {
    let high = || ClassBytes::new([ClassBytesRange::new(0x80, 0xFF)]);
    let or_high = || Hir::alternation(vec![hir.clone(), Hir::class(Class::Bytes(high()))]);
    match hir.kind() {
        HirKind::Literal(literal) => Hir::concat(
            runes(&literal.0)
                .map(|c| match c {
                    char::REPLACEMENT_CHARACTER => {
                        Hir::alternation(vec![class::literal(c), Hir::class(Class::Bytes(high()))])
                    }
                    _ => class::literal(c),
                })
                .collect(),
        ),
        HirKind::Class(Class::Unicode(set)) if !set.is_ascii() => or_high(),
        HirKind::Repetition(repeated) => Hir::repetition(repeated.with(loosen(&repeated.sub))),
        HirKind::Capture(group) => loosen(&group.sub),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(loosen).collect()),
        HirKind::Alternation(choices) => Hir::alternation(choices.iter().map(loosen).collect()),
        _ => hir.clone(),
    }
}

/// A copy of a text with U+FFFD for each invalid byte.
struct Repaired {
    text: String,
    /// Where each invalid byte was. Each one moves what follows by two.
    faults: Vec<usize>,
}

impl Repaired {
    fn new(original: &[u8]) -> Repaired {
        let (mut faults, mut at) = (Vec::new(), 0);
        for chunk in original.utf8_chunks() {
            let start = at + chunk.valid().len();
            at = start + chunk.invalid().len();
            faults.extend(start..at);
        }
        Repaired { text: runes(original).collect(), faults }
    }

    fn forward(&self, offset: usize) -> usize {
        offset + 2 * self.faults.partition_point(|&fault| fault < offset)
    }

    fn back(&self, offset: usize) -> usize {
        let (mut low, mut high) = (0, self.faults.len());
        while low < high {
            let middle = low.midpoint(high);
            if self.faults[middle] + 2 * middle < offset { low = middle + 1 } else { high = middle }
        }
        offset.saturating_sub(2 * low)
    }
}

/// Checking a long text for each of many searches would take quadratic time, as in a lexer. If the lenient
/// pattern finds nothing, or only ASCII, then no invalid byte can matter to the first match.
fn first_match_is_ascii(ctx: &mut Ctx, pattern: &Pattern, text: &[u8]) -> Result<bool, Fault> {
    let lenient = engine(ctx, &pattern.lenient, || build(&loosen(&pattern.hir), false))?;
    Ok(lenient.find(text).is_none_or(|found| text[found.start()..text.len().min(found.end() + 1)].is_ascii()))
}

/// Fills `matches`, `width` offsets to each, after the `count` already there, and returns the new count.
/// With a width of 0 it only says, by 1 or 0, whether there is a match.
fn search(
    ctx: &mut Ctx,
    cell: *mut u8,
    longest: bool,
    original: GoStr,
    mut matches: GoSlice<isize>,
    width: usize,
    mut count: usize,
) -> Result<usize, Fault> {
    let pattern = pattern_in(ctx, cell)?;
    let first = engine(ctx, &pattern.first, || build(&pattern.hir, true))?;
    let once = matches.len == width && !longest;
    let as_it_is = !pattern.minds_encoding
        || once && original.len > SHORT_TEXT && first_match_is_ascii(ctx, &pattern, &original)?
        || is_utf8(&original);
    let repaired = (!as_it_is).then(|| Repaired::new(&original));
    let text = repaired.as_ref().map_or(&*original, |repaired| repaired.text.as_bytes());
    if width < 2 {
        return Ok(first.is_match(text).into());
    }
    let extender =
        longest.then(|| engine(ctx, &pattern.longest, || build_longest(&pattern.hir))).transpose()?;
    let mut extender = extender.map(|engine| (engine, engine.create_cache()));

    let last_end =
        count.checked_sub(1).and_then(|last| matches.get(last * width + 1)).map(|&end| end as usize);
    let mut last_end = last_end.map(|end| repaired.as_ref().map_or(end, |repaired| repaired.forward(end)));
    let mut slots: Slots = smallvec![None; width];
    let mut find = |from: usize, slots: &mut Slots| {
        let input = Input::new(text).range(Some(from).filter(|&from| from <= text.len())?..);
        first.search_slots(&input, slots)?;
        if let Some((engine, cache)) = &mut extender {
            engine.search_slots(cache, &input.range(slots[0]?.get()..).anchored(Anchored::Yes), slots);
        }
        slots[1].map(|end| end.get())
    };
    for offsets in matches.chunks_exact_mut(width).skip(count) {
        let from = last_end.unwrap_or(0);
        let mut end = find(from, &mut slots);
        // An empty match right after another does not count.
        if end.is_some() && end == last_end {
            end =
                find(from + text.get(from).map_or(1, |lead| lead.leading_ones().max(1) as usize), &mut slots);
        }
        if end.is_none() {
            break;
        }
        for (offset, slot) in offsets.iter_mut().zip(&slots) {
            let original = |at: usize| repaired.as_ref().map_or(at, |repaired| repaired.back(at));
            *offset = slot.map_or(-1, |at| original(at.get()) as isize);
        }
        (last_end, count) = (end, count + 1);
    }
    Ok(count)
}
