//! Checks JSON, with Go's messages. It keeps no stack but a bit for each level, and can stop at the end of
//! the text and go on when there is more, so a value that arrives in pieces is read only once.

use gyre_runtime::{Fault, PIECE};

use super::{code_unit, find_special};
use crate::strings::first_char;

const DEEPEST: usize = 10_000;

/// A bit for each open container, set for an object.
type Levels = [u64; DEEPEST.div_ceil(64)];

/// Pays for reading this many bytes.
type Pay<'a> = &'a mut dyn FnMut(usize) -> Result<(), Fault>;

/// What comes next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Value,
    ValueOrClose,
    Name,
    NameOrClose,
    RestOfName,
    Colon,
    RestOfString,
    Separator,
}

enum Halt {
    Incomplete,
    TooDeep,
    /// The character at this offset is wrong, in this context.
    Character(usize, &'static str),
    /// The character at this offset does not continue this word.
    Literal(usize, &'static str),
    /// The escape at the scanner's position, of this length.
    Escape(usize),
}

struct Scanner<'a> {
    text: &'a [u8],
    /// Nothing follows the text.
    last: bool,
    at: usize,
    phase: Phase,
    depth: usize,
    levels: &'a mut Levels,
}

impl Scanner<'_> {
    #[inline(always)]
    fn byte(&self, at: usize) -> Result<u8, Halt> {
        self.text.get(at).copied().ok_or(Halt::Incomplete)
    }

    #[inline(always)]
    fn next_token(&mut self) -> Result<u8, Halt> {
        loop {
            match self.byte(self.at)? {
                b' ' | b'\n' | b'\r' | b'\t' => self.at += 1,
                byte => return Ok(byte),
            }
        }
    }

    /// Takes one byte, and moves on to a phase.
    #[inline(always)]
    fn step(&mut self, phase: Phase) {
        (self.at, self.phase) = (self.at + 1, phase);
    }

    fn open(&mut self, object: bool) -> Result<(), Halt> {
        if self.depth >= DEEPEST {
            return Err(Halt::TooDeep);
        }
        let (word, bit) = (&mut self.levels[self.depth / 64], self.depth % 64);
        *word = *word & !(1 << bit) | u64::from(object) << bit;
        self.depth += 1;
        self.step(if object { Phase::NameOrClose } else { Phase::ValueOrClose });
        Ok(())
    }

    fn close(&mut self) {
        self.depth = self.depth.saturating_sub(1);
        self.step(Phase::Separator);
    }

    #[inline(always)]
    fn rest_of_string(&mut self, then: Phase) -> Result<(), Halt> {
        loop {
            self.at = find_special::<false>(self.text, self.at);
            match self.byte(self.at)? {
                b'"' => break,
                b'\\' => self.at += self.escape_length()?,
                _ => return Err(Halt::Character(self.at, "in string")),
            }
        }
        self.step(then);
        Ok(())
    }

    fn escape_length(&self) -> Result<usize, Halt> {
        let rest = &self.text[self.at..];
        match self.byte(self.at + 1)? {
            b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => Ok(2),
            b'u' if code_unit(rest).is_some() => Ok(6),
            b'u' if rest.len() < 6 && rest[2..].iter().all(u8::is_ascii_hexdigit) => Err(Halt::Incomplete),
            b'u' => Err(Halt::Escape(rest.len().min(6))),
            _ => Err(Halt::Escape(2)),
        }
    }

    #[inline(always)]
    fn digits_end(&self, from: usize) -> Result<usize, Halt> {
        if !self.byte(from)?.is_ascii_digit() {
            return Err(Halt::Character(from, "in numeric literal"));
        }
        Ok(from + self.text[from..].iter().take_while(|byte| byte.is_ascii_digit()).count())
    }

    #[inline(always)]
    fn number_end(&self, first: u8) -> Result<usize, Halt> {
        let start = self.at + usize::from(first == b'-');
        let mut end = if self.byte(start)? == b'0' { start + 1 } else { self.digits_end(start)? };
        if self.text.get(end) == Some(&b'.') {
            end = self.digits_end(end + 1)?;
        }
        if let Some(b'e' | b'E') = self.text.get(end) {
            end = self.digits_end(end + 1 + usize::from(matches!(self.byte(end + 1)?, b'+' | b'-')))?;
        }
        if end == self.text.len() && !self.last { Err(Halt::Incomplete) } else { Ok(end) }
    }

    fn literal_end(&self, word: &'static str) -> Result<usize, Halt> {
        for (index, expected) in word.bytes().enumerate() {
            if self.byte(self.at + index)? != expected {
                return Err(Halt::Literal(self.at + index, word));
            }
        }
        Ok(self.at + word.len())
    }

    #[inline(always)]
    fn value(&mut self) -> Result<(), Halt> {
        self.at = match self.next_token()? {
            b'"' => {
                self.step(Phase::RestOfString);
                return self.rest_of_string(Phase::Separator);
            }
            first @ (b'-' | b'0'..=b'9') => self.number_end(first)?,
            first @ (b'[' | b'{') => return self.open(first == b'{'),
            b']' if self.phase == Phase::ValueOrClose => {
                self.close();
                return Ok(());
            }
            b't' => self.literal_end("true")?,
            b'f' => self.literal_end("false")?,
            b'n' => self.literal_end("null")?,
            _ => return Err(Halt::Character(self.at, "looking for beginning of value")),
        };
        self.phase = Phase::Separator;
        Ok(())
    }

    /// Runs to the end of the value.
    fn run(&mut self) -> Result<(), Halt> {
        loop {
            if matches!(self.phase, Phase::Name | Phase::NameOrClose) {
                match self.next_token()? {
                    b'"' => self.step(Phase::RestOfName),
                    b'}' if self.phase == Phase::NameOrClose => self.close(),
                    _ => return Err(Halt::Character(self.at, "looking for beginning of object key string")),
                }
            }
            if self.phase == Phase::RestOfName {
                self.rest_of_string(Phase::Colon)?;
            }
            if self.phase == Phase::Colon {
                match self.next_token()? {
                    b':' => self.step(Phase::Value),
                    _ => return Err(Halt::Character(self.at, "after object key")),
                }
            }
            match self.phase {
                Phase::Value | Phase::ValueOrClose => self.value()?,
                Phase::RestOfString => self.rest_of_string(Phase::Separator)?,
                _ => {}
            }
            while self.phase == Phase::Separator {
                let Some(level) = self.depth.checked_sub(1) else { return Ok(()) };
                match (self.next_token()?, self.levels[level / 64] >> (level % 64) & 1 != 0) {
                    (b',', true) => self.step(Phase::Name),
                    (b',', false) => self.step(Phase::Value),
                    (b'}', true) | (b']', false) => self.close(),
                    (_, true) => return Err(Halt::Character(self.at, "after object key:value pair")),
                    (_, false) => return Err(Halt::Character(self.at, "after array element")),
                }
            }
        }
    }

    /// As `run`, but it sees a long text a piece at a time.
    fn run_in_steps(&mut self, pay: Pay) -> Result<Result<(), Halt>, Fault> {
        let (whole, last, mut end) = (self.text, self.last, self.at);
        loop {
            // A number is read again from its start, so the pieces grow until it fits.
            let start = self.at;
            end = whole.len().min(end + PIECE.max(end.saturating_sub(start)));
            (self.text, self.last) = (&whole[..end], last && end == whole.len());
            let outcome = self.run();
            (self.text, self.last) = (whole, last);
            pay(self.at - start)?;
            match outcome {
                Err(Halt::Incomplete) if end < whole.len() => {}
                // The message may quote what follows the piece.
                Err(Halt::Escape(_)) => return Ok(self.run()),
                outcome => return Ok(outcome),
            }
        }
    }

    /// The message, and how many bytes were read.
    #[cold]
    fn describe(&self, halt: Halt) -> (String, usize) {
        let character = |at: usize, context: &str| {
            let found = first_char(&self.text[at..]);
            let shown = found.map_or_else(|| format!("\\x{:02x}", self.text[at]), |c| escaped(c, '\''));
            (format!("invalid character '{shown}' {context}"), at + found.map_or(1, char::len_utf8))
        };
        match halt {
            Halt::Incomplete => {
                let in_literal = matches!(self.text.get(self.at), Some(b't' | b'f' | b'n'));
                (
                    "unexpected end of JSON input".to_owned(),
                    if in_literal { self.text.len() } else { self.at },
                )
            }
            Halt::TooDeep => ("exceeded max depth".to_owned(), self.at + 1),
            Halt::Character(at, context) => character(at, context),
            Halt::Literal(at, word) => {
                character(at, &format!("in literal {word} (expecting '{}')", &word[at - self.at..][..1]))
            }
            Halt::Escape(length) => {
                let sequence = &self.text[self.at..self.at + length];
                let shown = if sequence.iter().all(|&byte| byte.is_ascii_graphic() && byte != b'`') {
                    format!("`{}`", String::from_utf8_lossy(sequence))
                } else {
                    let each = |&byte: &u8| {
                        if byte < 0x80 { escaped(byte.into(), '"') } else { format!("\\x{byte:02x}") }
                    };
                    format!("\"{}\"", sequence.iter().map(each).collect::<String>())
                };
                (format!("invalid escape sequence {shown} in string"), self.at + length)
            }
        }
    }
}

/// A character as it stands in a Go literal.
fn escaped(c: char, quote: char) -> String {
    match u32::from(c) {
        _ if c == quote || c == '\\' => format!("\\{c}"),
        code @ 7..=13 => format!("\\{}", char::from(b"abtnvfr"[code as usize - 7])),
        code if crate::unicode::is_print(code) => c.to_string(),
        code @ ..0x80 => format!("\\x{code:02x}"),
        code @ ..0x1_0000 => format!("\\u{code:04x}"),
        code => format!("\\U{code:08x}"),
    }
}

/// Why the text is not one value, and how many bytes were read.
pub fn check(text: &[u8], pay: Pay) -> Result<Option<(String, usize)>, Fault> {
    let mut scanner = Scanner { text, last: true, at: 0, phase: Phase::Value, depth: 0, levels: &mut [0; _] };
    let outcome = scanner.run_in_steps(pay)?.and_then(|()| match scanner.next_token() {
        Ok(_) => Err(Halt::Character(scanner.at, "after top-level value")),
        Err(_) => Ok(()),
    });
    Ok(outcome.err().map(|halt| scanner.describe(halt)))
}

/// `jsontext.Scan`. The state is the position, the phase and the depth, then the levels.
pub fn resume(state: &mut [u64], text: &[u8], last: bool, pay: Pay) -> Result<isize, Fault> {
    use Phase::*;
    const PHASES: [Phase; 8] =
        [Value, ValueOrClose, Name, NameOrClose, RestOfName, Colon, RestOfString, Separator];
    const INCOMPLETE: isize = -1;
    const INVALID: isize = -2;
    let Some((progress, levels)) = state.split_first_chunk_mut() else { return Ok(INVALID) };
    let Some(levels) = levels.first_chunk_mut() else { return Ok(INVALID) };
    let [at, phase, depth] = progress.map(|word| word as usize);
    let mut scanner =
        Scanner { text, last, at, phase: PHASES[phase % PHASES.len()], depth: depth.min(DEEPEST), levels };
    let outcome = scanner.run_in_steps(pay)?;
    *progress = [scanner.at as u64, scanner.phase as u64, scanner.depth as u64];
    Ok(match outcome {
        Ok(()) => scanner.at as isize,
        Err(Halt::Incomplete) => INCOMPLETE,
        Err(_) => INVALID,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_may_arrive_a_byte_at_a_time() {
        let text = br#" {"a\u00e9": [-1.5e+3, true, "x\n", {}, []], "b": null}"#;
        let mut state = [0; 160];
        for length in 0..text.len() {
            assert_eq!(resume(&mut state, &text[..length], false, &mut |_| Ok(())).ok(), Some(-1));
        }
        assert_eq!(resume(&mut state, text, false, &mut |_| Ok(())).ok(), Some(text.len() as isize));
    }

    #[test]
    fn nesting_is_bounded() {
        let problem = check(&[b'['; DEEPEST + 1], &mut |_| Ok(())).ok().flatten();
        assert_eq!(problem, Some(("exceeded max depth".to_owned(), DEEPEST + 1)));
    }
}
