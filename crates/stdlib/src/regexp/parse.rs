//! Parses Go's regular expressions, with Go's errors.
//!
//! The `regex` crate's own syntax is close but not the same: its classes nest and are Unicode by default, and
//! it has no `\Q`, no octal escapes and no literal `{`.

use std::collections::HashMap;

use regex_syntax::hir::{Capture, Class, ClassUnicode, Hir, Look, Repetition};

use super::class;

const MOST_REPEATS: u32 = 1000;
const DEEPEST: usize = 1000;
/// The most character ranges and operators, with counted repeats written out.
const LARGEST: usize = 3_000_000;
/// The most that the size times the number of groups may be, since a search can need memory in proportion.
const MOST_GROUP_STATES: usize = 64_000_000;

pub struct Parsed {
    pub hir: Hir,
    /// Of every group, from the whole match on.
    pub names: Vec<String>,
    pub size: usize,
    /// Some part of it matches U+FFFD.
    pub has_replacement: bool,
}

/// The fuel for one character or operator, and for looking up or folding a large class.
const ITEM_COST: usize = 64;
const FOLD_COST: usize = 4096;

/// Takes the fuel for the latest work and the bytes that classes now hold, and says whether to go on.
type Pay<'a> = &'a mut dyn FnMut(usize, usize) -> bool;

/// A problem, and the text that has it.
type Outcome<'a, T> = Result<T, (&'static str, &'a str)>;

#[derive(Clone, Copy, Default)]
struct Flags {
    fold: bool,
    lines: bool,
    dot_all: bool,
    ungreedy: bool,
}

struct Node {
    hir: Hir,
    size: usize,
    height: usize,
    /// The largest product of the counts of nested repeats.
    copies: u32,
}

impl Node {
    fn leaf(hir: Hir) -> Node {
        Node { hir, size: 1, height: 1, copies: 1 }
    }

    fn join(mut parts: Vec<Node>, combine: fn(Vec<Hir>) -> Hir) -> Node {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        Node {
            size: parts.iter().map(|part| part.size).sum(),
            height: parts.iter().map(|part| part.height + 1).max().unwrap_or(1),
            copies: parts.iter().map(|part| part.copies).max().unwrap_or(1),
            hir: combine(parts.into_iter().map(|part| part.hir).collect()),
        }
    }
}

/// A parenthesis that is still open, or the whole expression.
#[derive(Default)]
struct Group {
    choices: Vec<Node>,
    sequence: Vec<Node>,
    capture: Option<u32>,
    outer_flags: Flags,
}

impl Group {
    fn end_choice(&mut self) {
        self.choices.push(Node::join(std::mem::take(&mut self.sequence), Hir::concat));
    }

    fn finish(mut self) -> Node {
        self.end_choice();
        let node = Node::join(self.choices, Hir::alternation);
        let Some(index) = self.capture else { return node };
        let hir = Hir::capture(Capture { index, name: None, sub: Box::new(node.hir) });
        Node { hir, size: node.size + 2, height: node.height + 1, ..node }
    }
}

struct Parser<'a> {
    whole: &'a str,
    rest: &'a str,
    posix: bool,
    flags: Flags,
    group: Group,
    enclosing: Vec<Group>,
    names: Vec<String>,
    has_replacement: bool,
    /// The Unicode classes met so far, which are slow to look up.
    known: HashMap<&'a str, Option<ClassUnicode>>,
    ranges: usize,
    unpaid: usize,
    pay: Pay<'a>,
}

/// An error is the whole message.
pub fn parse(source: &[u8], posix: bool, pay: Pay) -> Result<Parsed, Vec<u8>> {
    let message = |problem: &str, text: &[u8]| {
        [b"error parsing regexp: ", problem.as_bytes(), b": `", text, b"`"].concat()
    };
    let whole =
        str::from_utf8(source).map_err(|error| message("invalid UTF-8", &source[error.valid_up_to()..]))?;
    let parser = Parser {
        whole,
        rest: whole,
        posix,
        flags: Flags { lines: posix, ..Flags::default() },
        group: Group::default(),
        enclosing: Vec::new(),
        names: vec![String::new()],
        has_replacement: false,
        known: HashMap::new(),
        ranges: 0,
        unpaid: 0,
        pay,
    };
    parser.run().map_err(|(problem, text)| message(problem, text.as_bytes()))
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let c = chars.next();
        self.rest = chars.as_str();
        c
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// What has been read since `start` was the rest.
    fn since(&self, start: &'a str) -> &'a str {
        &start[..start.len() - self.rest.len()]
    }

    fn step(&mut self) -> Outcome<'a, ()> {
        if self.ranges + self.group.sequence.len() > 2 * LARGEST {
            return Err(("expression too large", self.whole));
        }
        let fuel = ITEM_COST + std::mem::take(&mut self.unpaid);
        (self.pay)(fuel, 8 * self.ranges).then_some(()).ok_or(("stopped", ""))
    }

    fn run(mut self) -> Outcome<'a, Parsed> {
        let mut last_repeat = None;
        while !self.rest.is_empty() {
            self.step()?;
            let start = self.rest;
            last_repeat = match self.repeat_operator() {
                Some(bounds) => self.repeat(bounds, start, last_repeat).map(|()| Some(start))?,
                None => self.item().map(|()| None)?,
            };
        }
        if !self.enclosing.is_empty() {
            return Err(("missing closing )", self.whole));
        }
        let root = std::mem::take(&mut self.group).finish();
        let Node { hir, size, .. } = self.bounded(root)?;
        if size * self.names.len() > MOST_GROUP_STATES {
            return Err(("expression too large", self.whole));
        }
        Ok(Parsed { hir, names: self.names, size, has_replacement: self.has_replacement })
    }

    fn bounded(&self, node: Node) -> Outcome<'a, Node> {
        match node {
            _ if node.height > DEEPEST => Err(("expression nests too deeply", self.whole)),
            _ if node.size > LARGEST => Err(("expression too large", self.whole)),
            _ => Ok(node),
        }
    }

    fn push(&mut self, node: Node) -> Outcome<'a, ()> {
        self.bounded(node).map(|node| self.group.sequence.push(node))
    }

    fn push_look(&mut self, look: Look) {
        self.group.sequence.push(Node::leaf(Hir::look(look)));
    }

    fn push_class(&mut self, set: ClassUnicode) {
        let size = set.ranges().len().max(1);
        self.ranges += size;
        self.has_replacement |=
            set.iter().any(|range| (range.start()..=range.end()).contains(&char::REPLACEMENT_CHARACTER));
        self.group.sequence.push(Node { size, ..Node::leaf(Hir::class(Class::Unicode(set))) });
    }

    fn push_rune(&mut self, rune: u32) {
        if let Some(c) =
            char::from_u32(rune).filter(|&c| !self.flags.fold && c != char::REPLACEMENT_CHARACTER)
        {
            return self.group.sequence.push(Node::leaf(class::literal(c)));
        }
        let set = self.adjusted(class::of_ranges([(rune, rune)]), false);
        self.push_class(set);
    }

    /// Folds a set if case is ignored, then negates it if asked.
    fn adjusted(&mut self, mut set: ClassUnicode, negated: bool) -> ClassUnicode {
        self.unpaid += set.ranges().len();
        if self.flags.fold {
            self.unpaid += set.iter().map(|range| range.len()).sum::<usize>().min(FOLD_COST);
            class::fold(&mut set);
        }
        if negated {
            set.negate();
        }
        set
    }

    /// A brace that does not begin well-formed bounds is an ordinary character.
    fn repeat_operator(&mut self) -> Option<(u32, Option<u32>)> {
        let number = |text: &str| match text.as_bytes() {
            [] | [b'0', _, ..] => None,
            _ => text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().unwrap_or(u32::MAX)),
        };
        let (bounds, length) = match self.rest.as_bytes()[0] {
            b'*' => ((0, None), 1),
            b'+' => ((1, None), 1),
            b'?' => ((0, Some(1)), 1),
            b'{' => {
                let after = self.rest[1..].trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
                let inside = &self.rest[1..self.rest.len() - after.len()];
                let bounds = match inside.split_once(',') {
                    _ if !after.starts_with('}') => return None,
                    None => (number(inside)?, number(inside)),
                    Some((least, "")) => (number(least)?, None),
                    Some((least, most)) => (number(least)?, Some(number(most)?)),
                };
                (bounds, inside.len() + 2)
            }
            _ => return None,
        };
        self.rest = &self.rest[length..];
        Some(bounds)
    }

    fn repeat(
        &mut self,
        (min, max): (u32, Option<u32>),
        start: &'a str,
        previous: Option<&'a str>,
    ) -> Outcome<'a, ()> {
        let count = max.unwrap_or(min);
        if count > MOST_REPEATS || count < min {
            return Err(("invalid repeat count", self.since(start)));
        }
        let greedy = (!self.posix && self.eat("?")) == self.flags.ungreedy;
        if let Some(previous) = previous.filter(|_| !self.posix) {
            return Err(("invalid nested repetition operator", self.since(previous)));
        }
        let node = self
            .group
            .sequence
            .pop()
            .ok_or(("missing argument to repetition operator", self.since(start)))?;
        let copies = if max == Some(0) { 1 } else { node.copies * count.max(1) };
        if copies > MOST_REPEATS {
            return Err(("invalid repeat count", self.since(start)));
        }
        let hir = Hir::repetition(Repetition { min, max, greedy, sub: Box::new(node.hir) });
        self.push(Node { hir, size: node.size * count.max(1) as usize + 1, height: node.height + 1, copies })
    }

    fn item(&mut self) -> Outcome<'a, ()> {
        if let Some(set) = self.escaped_class()? {
            self.push_class(set);
            return Ok(());
        }
        let start = self.rest;
        match self.next().unwrap_or_default() {
            '(' => self.open(start)?,
            ')' => {
                let outer = self.enclosing.pop().ok_or(("unexpected )", self.whole))?;
                self.flags = self.group.outer_flags;
                let node = std::mem::replace(&mut self.group, outer).finish();
                self.push(node)?;
            }
            '|' => self.group.end_choice(),
            '^' => self.push_look(if self.flags.lines { Look::StartLF } else { Look::Start }),
            '$' => self.push_look(if self.flags.lines { Look::EndLF } else { Look::End }),
            '.' => {
                let mut set = class::of_ranges((!self.flags.dot_all).then_some((10, 10)));
                set.negate();
                self.push_class(set);
            }
            '[' => self.bracket(start).map(|set| self.push_class(set))?,
            '\\' if !self.posix && self.perl_escape()? => {}
            '\\' => self.escape(start).map(|rune| self.push_rune(rune))?,
            c => self.push_rune(c.into()),
        }
        Ok(())
    }

    fn enter(&mut self, name: Option<&str>) {
        let capture = name.map(|_| self.names.len() as u32);
        self.names.extend(name.map(str::to_owned));
        let inner = Group { capture, outer_flags: self.flags, ..Group::default() };
        self.enclosing.push(std::mem::replace(&mut self.group, inner));
    }

    fn open(&mut self, start: &'a str) -> Outcome<'a, ()> {
        if self.posix || !self.eat("?") {
            self.enter(Some(""));
            return Ok(());
        }
        if !matches!(self.rest, "P<" | "<") && (self.eat("P<") || self.eat("<")) {
            let name;
            (name, self.rest) = self.rest.split_once('>').ok_or(("invalid named capture", start))?;
            if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
                return Err(("invalid named capture", self.since(start)));
            }
            self.enter(Some(name));
            return Ok(());
        }
        let (mut flags, mut setting) = (self.flags, true);
        loop {
            let after_minus = self.since(start).ends_with('-');
            match self.next() {
                Some('i') => flags.fold = setting,
                Some('m') => flags.lines = setting,
                Some('s') => flags.dot_all = setting,
                Some('U') => flags.ungreedy = setting,
                Some('-') if setting => setting = false,
                Some(end @ (':' | ')')) if !after_minus => {
                    if end == ':' {
                        self.enter(None);
                    }
                    self.flags = flags;
                    return Ok(());
                }
                _ => return Err(("invalid or unsupported Perl syntax", self.since(start))),
            }
        }
    }

    /// After a backslash, reads an assertion or quoted text, if that is what follows.
    fn perl_escape(&mut self) -> Outcome<'a, bool> {
        if self.eat("Q") {
            let quoted;
            (quoted, self.rest) = self.rest.split_once("\\E").unwrap_or((self.rest, ""));
            return quoted
                .chars()
                .try_for_each(|c| self.step().map(|()| self.push_rune(c.into())))
                .map(|()| true);
        }
        let looks =
            [("A", Look::Start), ("z", Look::End), ("b", Look::WordAscii), ("B", Look::WordAsciiNegate)];
        Ok(looks
            .into_iter()
            .find(|(letter, _)| self.eat(letter))
            .map(|(_, look)| self.push_look(look))
            .is_some())
    }

    /// Reads up to `most` digits.
    fn digits(&mut self, radix: u32, most: usize, first: u32) -> u32 {
        let digits = self.rest.chars().take(most).map_while(|c| c.to_digit(radix));
        let (count, value) = digits.fold((0, first), |(count, sum), digit| (count + 1, sum * radix + digit));
        self.rest = &self.rest[count..];
        value
    }

    fn hexadecimal(&mut self) -> Option<u32> {
        if !self.eat("{") {
            let (high, low) = (self.next()?, self.next()?);
            return Some(high.to_digit(16)? << 4 | low.to_digit(16)?);
        }
        let mut value = self.next()?.to_digit(16)?;
        while !self.eat("}") {
            value = Some(value << 4 | self.next()?.to_digit(16)?).filter(|&rune| rune <= char::MAX.into())?;
        }
        Some(value)
    }

    /// After the backslash at `start`, reads the escape of one character.
    fn escape(&mut self, start: &'a str) -> Outcome<'a, u32> {
        let rune = match self.next().ok_or(("trailing backslash at end of expression", ""))? {
            // One digit alone would be a back reference.
            digit @ '0'..='7' if digit == '0' || self.rest.starts_with(|c: char| c.is_digit(8)) => {
                Some(self.digits(8, 2, u32::from(digit) - u32::from('0')))
            }
            'x' => self.hexadecimal(),
            c if c.is_ascii() && !c.is_ascii_alphanumeric() => Some(c.into()),
            letter => "a_tnvfr".find(letter).map(|index| 7 + index as u32),
        };
        rune.ok_or(("invalid escape sequence", self.since(start)))
    }

    /// Reads `\d`, `\pL`, `\P{Greek}` or the like, if that is what follows.
    fn escaped_class(&mut self) -> Outcome<'a, Option<ClassUnicode>> {
        let start = self.rest;
        let letter = start.strip_prefix('\\').and_then(|after| after.chars().next());
        let Some(letter) = letter.filter(|&letter| !self.posix && "dDsSwWpP".contains(letter)) else {
            return Ok(None);
        };
        self.rest = &start[2..];
        if let Some(set) = class::perl(letter) {
            return Ok(Some(self.adjusted(set, letter.is_uppercase())));
        }
        let name;
        if self.eat("{") {
            (name, self.rest) = self.rest.split_once('}').ok_or(("invalid character class range", start))?;
        } else {
            self.next();
            name = &self.since(start)[2..];
        }
        self.unpaid += if self.known.contains_key(name) { 0 } else { FOLD_COST };
        let set = self
            .known
            .entry(name)
            .or_insert_with(|| class::named(name.strip_prefix('^').unwrap_or(name)))
            .clone();
        let set = set.ok_or(("invalid character class range", self.since(start)))?;
        Ok(Some(self.adjusted(set, (letter == 'P') != name.starts_with('^'))))
    }

    /// Reads `[:alpha:]` or the like, if that is what follows.
    fn posix_class(&mut self) -> Outcome<'a, Option<ClassUnicode>> {
        let start = self.rest;
        let Some((name, rest)) = start.strip_prefix("[:").and_then(|after| after.split_once(":]")) else {
            return Ok(None);
        };
        self.rest = rest;
        let set = class::posix(name.strip_prefix('^').unwrap_or(name));
        let set = set.ok_or(("invalid character class range", self.since(start)))?;
        Ok(Some(self.adjusted(set, name.starts_with('^'))))
    }

    fn bracket_rune(&mut self, bracket: &'a str) -> Outcome<'a, u32> {
        let start = self.rest;
        match self.next().ok_or(("missing closing ]", bracket))? {
            '\\' => self.escape(start),
            c => Ok(c.into()),
        }
    }

    fn bracket(&mut self, bracket: &'a str) -> Outcome<'a, ClassUnicode> {
        let negated = self.eat("^");
        let (mut named, mut ranges) = (ClassUnicode::empty(), Vec::new());
        let first = self.rest.len();
        while self.rest.len() == first || !self.eat("]") {
            self.step()?;
            let start = self.rest;
            if self.posix && start.len() != first && !start.starts_with("-]") && self.eat("-") {
                self.next();
                return Err(("invalid character class range", self.since(start)));
            }
            if let Some(set) =
                self.posix_class()?.map_or_else(|| self.escaped_class(), |set| Ok(Some(set)))?
            {
                named.union(&set);
                continue;
            }
            let low = self.bracket_rune(bracket)?;
            let is_range = self.rest != "-" && !self.rest.starts_with("-]") && self.eat("-");
            let high = if is_range { self.bracket_rune(bracket)? } else { low };
            if high < low {
                return Err(("invalid character class range", self.since(start)));
            }
            ranges.push((low, high));
        }
        let mut set = self.adjusted(class::of_ranges(ranges), false);
        set.union(&named);
        if negated {
            // In POSIX syntax a negated class does not match a newline.
            set.union(&class::of_ranges(self.posix.then_some((10, 10))));
            set.negate();
        }
        Ok(set)
    }
}
