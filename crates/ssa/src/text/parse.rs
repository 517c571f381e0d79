//! Text to graph. Values and blocks may have any names, and `;` separates statements as a new line does.

use std::str::FromStr;

use rustc_hash::FxHashMap;

use crate::ir::*;

#[derive(Debug, thiserror::Error)]
#[error("{problem} in `{statement}`")]
pub struct ParseError {
    problem: String,
    statement: String,
}

type Parsed<T> = Result<T, String>;

impl FromStr for Graph {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut parser = Parser {
            graph: Graph::new(Symbol(0), &[], &[]),
            values: FxHashMap::default(),
            blocks: FxHashMap::default(),
            block: Graph::ENTRY,
            tokens: Vec::new(),
        };
        for statement in text.split(['\n', ';']) {
            parser.tokens = tokens(statement);
            while !parser.tokens.is_empty() {
                let located = |problem| ParseError { problem, statement: statement.trim().to_owned() };
                parser.statement().map_err(located)?;
            }
        }
        let mut graph = parser.graph;
        if let Some((_, last)) = graph.blocks.iter().find(|(_, data)| data.end.kind == Exit::Return) {
            graph.results = last.end.args.iter().map(|&result| graph[result].ty).collect();
        }
        Ok(graph)
    }
}

/// The tokens of a statement, last first.
fn tokens(statement: &str) -> Vec<&str> {
    const MARKS: [char; 5] = ['(', ')', ',', ':', '='];
    let pieces = statement.split_whitespace().flat_map(|word| word.split_inclusive(MARKS));
    let split = pieces.flat_map(|piece| {
        let (word, mark) = piece.split_at(piece.trim_end_matches(MARKS).len());
        [word, mark]
    });
    split.filter(|token| !token.is_empty()).rev().collect()
}

fn number(token: &str) -> Parsed<i64> {
    match token.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).map(|bits| bits as i64),
        None => token.parse().or_else(|_| token.parse::<u64>().map(|bits| bits as i64)),
    }
    .map_err(|_| format!("`{token}` is not a number"))
}

fn symbol(token: &str) -> Parsed<Symbol> {
    let number = token.strip_prefix('$').and_then(|digits| digits.parse().ok());
    number.map(Symbol).ok_or_else(|| format!("`{token}` is not a symbol"))
}

fn named<T>(name: &str, lookup: fn(&str) -> Option<T>) -> Parsed<T> {
    lookup(name).ok_or_else(|| format!("`{name}` is unknown"))
}

struct Parser<'a> {
    graph: Graph,
    values: FxHashMap<&'a str, Value>,
    blocks: FxHashMap<&'a str, Block>,
    block: Block,
    tokens: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> Parsed<&'a str> {
        self.tokens.pop().ok_or_else(|| "unexpected end".to_owned())
    }

    fn peek(&self, ahead: usize) -> Option<&'a str> {
        self.tokens.iter().rev().nth(ahead).copied()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| *next == token).is_some()
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(format!("expected `{token}`")) }
    }

    /// The number after `name`, or 0 if `name` does not come next.
    fn attribute(&mut self, name: &str) -> Parsed<i64> {
        if self.eat(name) { number(self.next()?) } else { Ok(0) }
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn statement(&mut self) -> Parsed<()> {
        let typed = self.peek(1) == Some(":") && self.peek(2).and_then(Type::from_name).is_some();
        if typed || self.peek(1) == Some("=") {
            let value = self.definition()?;
            self.expect("=")?;
            return self.inst(value);
        }
        if matches!(self.peek(1), Some("(" | ":")) {
            return self.label();
        }
        let kind = match self.peek(0) {
            Some("jump") => Exit::Jump,
            Some("branch") => Exit::Branch,
            Some("switch") => Exit::Switch,
            Some("return") => Exit::Return,
            Some("unreachable") => Exit::Unreachable,
            Some("slot" | "catch") => return self.declaration(),
            _ => {
                let value = self.graph.make(Op::Param, Type::Void, &[], Graph::START);
                return self.inst(value);
            }
        };
        self.next()?;
        self.terminator(kind)
    }

    fn declaration(&mut self) -> Parsed<()> {
        let (keyword, name) = (self.next()?, self.next()?);
        let (slot, first) = (self.slot(name)?, self.next()?);
        if keyword == "catch" {
            self.graph.catch = Some(CatchPoint { slot, landing: symbol(first)?, site: Graph::START });
        } else {
            self.graph.slots[slot] =
                SlotData { size: number(first)? as u32, align: number(self.next()?)? as u32 };
        }
        Ok(())
    }

    fn slot(&mut self, name: &str) -> Parsed<Slot> {
        let index = name.strip_prefix('s').and_then(|digits| digits.parse::<u16>().ok());
        let slot = Slot(index.ok_or_else(|| format!("`{name}` is not a slot"))?.into());
        while self.graph.slots.get(slot).is_none() {
            self.graph.slots.push(SlotData { size: 0, align: 1 });
        }
        Ok(slot)
    }

    fn label(&mut self) -> Parsed<()> {
        self.block = self.block_name()?;
        if self.eat("(") {
            self.graph[self.block].params = self.list(Self::definition)?;
            self.expect(")")?;
        }
        self.expect(":")?;
        if self.eat("loop") {
            let site =
                self.graph.sites.push(SiteData { function: Symbol(0), pc: self.block.0, parent: None });
            self.graph[self.block].loop_site = Some(site);
        }
        Ok(())
    }

    fn block_name(&mut self) -> Parsed<Block> {
        let (name, first) = (self.next()?, self.blocks.is_empty());
        Ok(*self
            .blocks
            .entry(name)
            .or_insert_with(|| if first { Graph::ENTRY } else { self.graph.add_block() }))
    }

    fn value_name(&mut self, name: &'a str) -> Value {
        *self.values.entry(name).or_insert_with(|| self.graph.make(Op::Param, Type::I64, &[], Graph::START))
    }

    fn definition(&mut self) -> Parsed<Value> {
        let name = self.next()?;
        let value = self.value_name(name);
        if self.eat(":") {
            self.graph[value].ty = named(self.next()?, Type::from_name)?;
        }
        Ok(value)
    }

    fn operand(&mut self) -> Parsed<Value> {
        let token = self.next()?;
        if token == "context" {
            return Ok(self.graph.leaf(Op::Context, Type::I64));
        }
        if token.starts_with('$') {
            return Ok(self.graph.symbol(symbol(token)?));
        }
        if let Some(name) = token.strip_prefix('&') {
            let slot = self.slot(name)?;
            return Ok(self.graph.leaf(Op::SlotAddr(slot), Type::I64));
        }
        if let Some((ty @ ("f32" | "f64"), bits)) = token.split_once('.') {
            return Ok(self.graph.constant(named(ty, Type::from_name)?, number(bits)? as u64));
        }
        if !token.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
            return Ok(self.value_name(token));
        }
        match (number(token), token.parse::<f64>()) {
            (Ok(value), _) => Ok(self.graph.int(value)),
            (_, Ok(value)) => Ok(self.graph.constant(Type::F64, value.to_bits())),
            (Err(problem), _) => Err(problem),
        }
    }

    fn edge(&mut self) -> Parsed<Edge> {
        let cold = self.eat("cold");
        let share = self.tokens.pop_if(|token| token.ends_with('%'));
        let share =
            share.map(|token| number(token.trim_end_matches('%'))).transpose()?.map(|share| share as u8);
        let mut edge = Edge { cold, share, ..self.block_name()?.into() };
        if self.eat("(") {
            edge.args = self.list(Self::operand)?.into();
            self.expect(")")?;
        }
        Ok(edge)
    }

    fn terminator(&mut self, kind: Exit) -> Parsed<()> {
        let mut end = Terminator { kind, ..Terminator::default() };
        if matches!(kind, Exit::Branch | Exit::Switch) {
            end.args.push(self.operand()?);
            self.expect(",")?;
        }
        match kind {
            Exit::Return if !self.tokens.is_empty() => end.args = self.list(Self::operand)?.into(),
            Exit::Return | Exit::Unreachable => {}
            _ => end.edges = self.list(Self::edge)?.into(),
        }
        self.graph[self.block].end = end;
        Ok(())
    }

    fn inst(&mut self, value: Value) -> Parsed<()> {
        let mnemonic = self.next()?;
        let (name, suffix) = mnemonic.split_once('.').unwrap_or((mnemonic, ""));
        let nullary = matches!(name, "fence" | "poll" | "alloc") || self.peek(0) == Some("host");
        let args = if nullary { Vec::new() } else { self.list(Self::operand)? };
        let op = self.op(name, suffix)?;
        let data = &mut self.graph[value];
        (data.op, data.args) = (op, args.into());
        if matches!(op, Op::Call(..) | Op::Wide(_)) {
            data.ty = Type::Void;
        }
        self.graph[self.block].insts.push(value);
        Ok(())
    }

    fn op(&mut self, name: &str, suffix: &str) -> Parsed<Op> {
        Ok(match name {
            "select" => Op::Select,
            "fence" => Op::Fence,
            "poll" => Op::Poll,
            "lane" => Op::Lane(number(suffix)? as u8),
            "mask" => Op::Mask(named(suffix, Cond::from_name)?),
            "result" => Op::Result(number(suffix)? as u32),
            "copy" => Op::Copy { size: number(suffix)? as u32 },
            "zero" => Op::Zero { size: number(suffix)? as u32 },
            "load" => Op::Load(self.access(suffix)?),
            "store" => Op::Store(self.access(suffix)?),
            "check" => Op::Check(named(suffix, CheckKind::from_name)?, self.callee()?),
            "alloc" => Op::Alloc {
                size: number(suffix)? as u32,
                class: if self.eat("class") { symbol(self.next()?)? } else { Symbol(0) },
            },
            "call" => {
                let (callee, mut types) = (self.callee()?, Vec::new());
                while self.eat("->") {
                    types.push(named(self.next()?, Type::from_name)?);
                }
                Op::Call(callee, self.graph.intern_returns(&types))
            }
            _ if let Some(op) = Checked::from_name(name) => Op::Checked(op, self.callee()?),
            _ if let Some(op) = Unary::from_name(name) => Op::Unary(op),
            _ if let Some(op) = Binary::from_name(name) => Op::Binary(op),
            _ if let Some(op) = Lanes::from_name(name) => Op::Lanes(op),
            _ if let Some(op) = Wide::from_name(name) => Op::Wide(op),
            _ => Op::Compare(named(name, Cond::from_name)?),
        })
    }

    fn access(&mut self, width: &str) -> Parsed<Access> {
        let offset = self.tokens.pop_if(|token| token.starts_with(['+', '-'])).map_or(Ok(0), number)?;
        Ok(Access {
            width: named(width, Width::from_name)?,
            offset: offset as i32,
            class: AliasClass(self.attribute("class")? as u32),
            immutable: self.eat("immutable"),
            speculable: self.eat("speculable"),
            non_negative: self.eat("non_negative"),
        })
    }

    fn callee(&mut self) -> Parsed<Callee> {
        if !self.eat("host") {
            return Ok(Callee::Guest);
        }
        Ok(Callee::Host(HostFn {
            symbol: symbol(self.next()?)?,
            effects: named(self.next()?, Effects::from_name)?,
            borrows: self.attribute("borrows")? as u16,
            hands_back: self.attribute("hands_back")? as u8,
            inspects: self.attribute("inspects")? != 0,
            takes_buffer: self.attribute("takes_buffer")? != 0,
            spares: self.attribute("spares")? as u32,
        }))
    }
}
