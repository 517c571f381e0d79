//! Mutation by whole words and lines. Most changes of a byte end in the parser, and these get past it.

use fastrand::Rng;

#[derive(PartialEq)]
enum Class {
    Word,
    Operator,
    Other,
}

fn class(byte: u8) -> Class {
    match byte {
        b'_' | 0x80.. => Class::Word,
        _ if byte.is_ascii_alphanumeric() => Class::Word,
        _ if b"+-*/%&|^<>=!:".contains(&byte) => Class::Operator,
        _ => Class::Other,
    }
}

/// Puts another word of the text, or one of `vocabulary`, in the place of one like it.
fn replace_word(text: &[u8], vocabulary: &str, rng: &mut Rng) -> Option<Vec<u8>> {
    let mut words: Vec<&[u8]> = text.chunk_by(|&a, &b| class(a) == class(b)).collect();
    let at =
        rng.choice((0..words.len()).filter(|&at| class(words[at][0]) != Class::Other).collect::<Vec<_>>())?;
    let mut others =
        if rng.bool() { words.clone() } else { vocabulary.split_whitespace().map(str::as_bytes).collect() };
    others.retain(|other| (class(other[0]) == Class::Operator) == (class(words[at][0]) == Class::Operator));
    words[at] = rng.choice(others)?;
    Some(words.concat())
}

fn move_line(text: &[u8], rng: &mut Rng) -> Option<Vec<u8>> {
    let mut lines: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();
    let (from, to) = (rng.choice(0..lines.len())?, rng.choice(0..lines.len())?);
    match rng.u8(..3) {
        0 => lines.insert(to, lines[from]),
        1 => lines.swap(from, to),
        _ => _ = lines.remove(from),
    }
    Some(lines.concat())
}

/// The body of a `fuzz_mutator!`.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32, vocabulary: &str) -> usize {
    let mut rng = Rng::with_seed(seed.into());
    let changed = match rng.u8(..8) {
        0..5 => replace_word(&data[..size], vocabulary, &mut rng),
        5 => move_line(&data[..size], &mut rng),
        _ => None,
    };
    let Some(text) = changed.filter(|text| text.len() <= max_size.min(data.len())) else {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    };
    data[..text.len()].copy_from_slice(&text);
    text.len()
}
