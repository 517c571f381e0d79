//! The searches and case changes of `strings`, which `bytes`, `bufio` and `unicode/utf8` share.

use gyre_bytecode::Native;
use gyre_runtime::{Ctx, Fault, GoSlice, GoStr, natives};
use memchr::{memchr, memchr_iter, memmem, memrchr};
use smallvec::SmallVec;

use crate::unicode::{self, Case};

pub static NATIVES: &[Native] = natives! {
    Reads "strings.Compare" => |_: &mut Ctx, a: GoStr, b: GoStr| (*a).cmp(&*b) as isize,
    Reads "strings.Index" => |_: &mut Ctx, text: GoStr, part: GoStr| or_minus_one(index(&text, &part)),
    Reads "strings.IndexByte" => |_: &mut Ctx, text: GoStr, byte: u8| or_minus_one(memchr(byte, &text)),
    Reads "strings.LastIndex" => |_: &mut Ctx, text: GoStr, part: GoStr| or_minus_one(memmem::rfind(&text, &part)),
    Reads "strings.LastIndexByte" => |_: &mut Ctx, text: GoStr, byte: u8| or_minus_one(memrchr(byte, &text)),
    Reads "strings.indexWideRune" => |_: &mut Ctx, text: GoStr, rune: u32| {
        or_minus_one(char::from_u32(rune).and_then(|c| index(&text, c.encode_utf8(&mut [0; 4]).as_bytes())))
    },
    Reads "strings.countMatches" => |_: &mut Ctx, text: GoStr, part: GoStr| count(&text, &part),
    Reads "strings.asciiSpan" => |_: &mut Ctx, text: GoStr, set: GoStr, inside: bool| ascii_span(text.iter(), &set, inside),
    Reads "strings.lastASCIISpan" => |_: &mut Ctx, text: GoStr, set: GoStr, inside: bool| ascii_span(text.iter().rev(), &set, inside),
    Pure "strings.isSpace" => |_: &mut Ctx, rune: u32| char::from_u32(rune).is_some_and(char::is_whitespace),
    Allocates "strings.Fields" => fields,
    Allocates "strings.ToUpper" => |ctx: &mut Ctx, text: GoStr| change_case(ctx, text, Case::Upper),
    Allocates "strings.ToLower" => |ctx: &mut Ctx, text: GoStr| change_case(ctx, text, Case::Lower),
    Reads "bufio.indexByte" => |_: &mut Ctx, text: GoSlice<u8>, byte: u8| or_minus_one(memchr(byte, &text)),
    Reads "bufio.spaceSpan" => |_: &mut Ctx, text: GoSlice<u8>, space: bool| space_span(&text, space),
    Reads "unicode/utf8.ValidString" => |_: &mut Ctx, text: GoStr| is_utf8(&text),
    Reads "unicode/utf8.RuneCountInString" => |_: &mut Ctx, text: GoStr| rune_count(&text),
};

fn or_minus_one(found: Option<usize>) -> isize {
    found.map_or(-1, |at| at as isize)
}

pub fn is_utf8(text: &[u8]) -> bool {
    text.is_ascii() || str::from_utf8(text).is_ok()
}

/// The first character, if the text begins with a valid one.
#[inline]
pub fn first_char(text: &[u8]) -> Option<char> {
    let length = text.first()?.leading_ones().max(1) as usize;
    str::from_utf8(text.get(..length)?).ok()?.chars().next()
}

/// The characters as Go sees them: each invalid byte is one U+FFFD.
pub fn runes(text: &[u8]) -> impl Iterator<Item = char> {
    text.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().chain(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER))
    })
}

fn rune_count(text: &[u8]) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    text.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum()
}

/// Preparing a vectorised search costs more than trying a few candidates, so those come first.
fn index(text: &[u8], part: &[u8]) -> Option<usize> {
    const CANDIDATES: usize = 6;
    let (Some(&first), Some(&last)) = (part.first(), part.last()) else { return Some(0) };
    let starts = &text[..text.len().checked_sub(part.len() - 1)?];
    let mut from = 0;
    for _ in 0..CANDIDATES {
        let at = from + memchr(first, &starts[from..])?;
        if part.len() == 1 || text[at + part.len() - 1] == last && text[at..].starts_with(part) {
            return Some(at);
        }
        from = at + 1;
    }
    memmem::find(&text[from..], part).map(|at| from + at)
}

fn count(text: &[u8], part: &[u8]) -> usize {
    match *part {
        [byte] => memchr_iter(byte, text).count(),
        _ if text.len() > 256 || part.is_empty() => memmem::find_iter(text, part).count(),
        _ => {
            let after_next = |&from: &usize| index(&text[from..], part).map(|at| from + at + part.len());
            std::iter::successors(Some(0), after_next).count() - 1
        }
    }
}

fn ascii_span<'a>(text: impl Iterator<Item = &'a u8>, set: &[u8], inside: bool) -> isize {
    let mut members = [0u64; 4];
    for &byte in set {
        members[usize::from(byte / 64)] |= 1 << (byte % 64);
    }
    if members[2] | members[3] != 0 {
        return -1;
    }
    text.take_while(|&&byte| (members[usize::from(byte / 64)] >> (byte % 64) & 1 != 0) == inside).count()
        as isize
}

/// The length of the leading characters that are white space, or that are not.
#[inline(always)]
fn space_span(text: &[u8], space: bool) -> usize {
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let (is_space, length) = match byte {
            b'!'..=0x7F => (false, 1),
            0..=b' ' => (matches!(byte, b' ' | b'\t'..=b'\r'), 1),
            _ => first_char(&text[at..]).map_or((false, 1), |c| (c.is_whitespace(), c.len_utf8())),
        };
        if is_space != space {
            break;
        }
        at += length;
    }
    at
}

fn words(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let start = &rest[space_span(rest, true)..];
        let word;
        (word, rest) = start.split_at(space_span(start, false));
        (!word.is_empty()).then_some(word)
    })
}

fn fields(ctx: &mut Ctx, text: GoStr) -> Result<GoSlice<GoStr>, Fault> {
    const SHORT: usize = 4096;
    let mut found = SmallVec::<[GoStr; 32]>::new();
    if text.len > SHORT {
        let count = words(&text).count();
        ctx.check_room(count * size_of::<GoStr>())?;
        found.reserve_exact(count);
    }
    found.extend(words(&text).map(GoStr::sharing));
    ctx.copy_references(&found)
}

fn change_case(ctx: &mut Ctx, text: GoStr, case: Case) -> Result<GoStr, Fault> {
    if !text.is_ascii() {
        let changed: String = runes(&text).map(|c| unicode::to_case(case, c)).collect();
        return if changed.as_bytes() == &*text { Ok(text) } else { ctx.new_string(changed.as_bytes()) };
    }
    let first = if case == Case::Upper { b'a' } else { b'A' };
    let changes = |byte: u8| byte.wrapping_sub(first) < 26;
    if !text.iter().any(|&byte| changes(byte)) {
        return Ok(text);
    }
    let mut copy = ctx.copy_slice(&text)?;
    for byte in copy.iter_mut() {
        *byte ^= u8::from(changes(*byte)) << 5;
    }
    Ok(GoStr::sharing(&copy))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn index_agrees_with_a_plain_search_after_many_false_starts() {
        let text = b"aaaaaaaaaaaaabaaab";
        for part in [&b"ab"[..], b"aab", b"b", b"baaab", b"bb", b"aaaaaaaaaaaaabaaab!"] {
            assert_eq!(index(text, part), text.windows(part.len()).position(|window| window == part));
        }
    }

    #[test]
    fn each_invalid_byte_is_a_rune() {
        assert_eq!(rune_count(b"a\xE2\x82\xC3\xA9\xFF"), 5);
    }
}
