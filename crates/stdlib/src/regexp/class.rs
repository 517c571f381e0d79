//! The sets of characters that Go's syntax can name.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Hir};

use crate::unicode;

pub fn literal(c: char) -> Hir {
    Hir::literal(c.encode_utf8(&mut [0; 4]).as_bytes())
}

/// Surrogates are left out: no text decodes to one.
pub fn of_ranges(ranges: impl IntoIterator<Item = (u32, u32)>) -> ClassUnicode {
    ClassUnicode::new(ranges.into_iter().filter_map(|(low, high)| {
        let low = char::from_u32(low).unwrap_or('\u{E000}');
        let high = char::from_u32(high).unwrap_or('\u{D7FF}');
        (low <= high).then(|| ClassUnicodeRange::new(low, high))
    }))
}

/// Adds every character that differs from a member only by case.
pub fn fold(set: &mut ClassUnicode) {
    let members = set.iter().flat_map(|range| unicode::foldable(range.start().into(), range.end().into()));
    let orbit = |rune| {
        let next = move |&other: &u32| Some(unicode::simple_fold(other)).filter(|&fold| fold != rune);
        std::iter::successors(Some(rune), next)
    };
    set.union(&of_ranges(members.flat_map(orbit).map(|rune| (rune, rune))));
}

/// `bounds` has the first and the last character of each range.
fn of_ascii(bounds: &str) -> ClassUnicode {
    of_ranges(bounds.as_bytes().as_chunks().0.iter().map(|&[low, high]| (low.into(), high.into())))
}

pub fn perl(letter: char) -> Option<ClassUnicode> {
    match letter.to_ascii_lowercase() {
        'd' => posix("digit"),
        'w' => posix("word"),
        's' => Some(of_ascii("\t\n\x0C\r  ")),
        _ => None,
    }
}

pub fn posix(name: &str) -> Option<ClassUnicode> {
    Some(of_ascii(match name {
        "alnum" => "09AZaz",
        "alpha" => "AZaz",
        "ascii" => "\0\x7F",
        "blank" => "\t\t  ",
        "cntrl" => "\0\x1F\x7F\x7F",
        "digit" => "09",
        "graph" => "!~",
        "lower" => "az",
        "print" => " ~",
        "punct" => "!/:@[`{~",
        "space" => "\t\r  ",
        "upper" => "AZ",
        "word" => "09AZ__az",
        "xdigit" => "09AFaf",
        _ => return None,
    }))
}

/// A category or a script. Case, spaces, hyphens and underscores in the name do not count.
pub fn named(name: &str) -> Option<ClassUnicode> {
    let letters = |text: &str| text.replace([' ', '-', '_'], "").to_ascii_lowercase();
    let wanted = letters(name);
    let find =
        |kind| unicode::entries(kind).find(|(known, _)| letters(known) == wanted).map(|entry| (kind, entry));
    let (kind, name) = match wanted.as_str() {
        "any" => return Some(of_ranges([(0, char::MAX.into())])),
        "ascii" => return posix("ascii"),
        "assigned" => {
            let mut set = named("Cn")?;
            set.negate();
            return Some(set);
        }
        _ => match ["category", "script", "alias"].into_iter().find_map(find)? {
            ("alias", (_, category)) => ("category", category),
            (kind, (name, _)) => (kind, name),
        },
    };
    Some(of_ranges(unicode::table(kind, name).into_iter().flat_map(|[low, high, stride]| {
        // A range with a stride falls apart into single characters.
        let (last_start, length) = if stride == 1 { (low, high - low) } else { (high, 0) };
        (low..=last_start).step_by(stride as usize).map(move |start| (start, start + length))
    })))
}
