//! Graph to text.

use std::fmt::{self, Display, Formatter, Write};

use crate::entity::Table;
use crate::ir::*;

impl Display for Graph {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.print(f, &|symbol| symbol.to_string())
    }
}

impl Graph {
    /// The text with a name for each symbol, which is for people and does not parse back.
    pub fn named(&self, name: &dyn Fn(Symbol) -> String) -> String {
        fmt::from_fn(|f| self.print(f, name)).to_string()
    }

    fn print(&self, f: &mut Formatter<'_>, name: &dyn Fn(Symbol) -> String) -> fmt::Result {
        let order = self.order();
        let mut printer =
            Printer { graph: self, name, values: self.value_table(None), blocks: self.block_table(0) };
        let mut numbers = 0..;
        for (&block, number) in order.iter().zip(0..) {
            printer.blocks[block] = number;
            for value in self[block].definitions().filter(|&value| has_name(&self[value])) {
                printer.values[value] = numbers.next();
            }
        }
        for (slot, data) in self.slots.iter().filter(|(_, data)| data.size > 0) {
            writeln!(f, "slot {slot} {} {}", data.size, data.align)?;
        }
        if let Some(catch) = self.catch {
            writeln!(f, "catch {} {}", catch.slot, name(catch.landing))?;
        }
        order.into_iter().try_for_each(|block| printer.block(f, block))
    }
}

fn has_name(data: &ValueData) -> bool {
    match data.op {
        Op::Call(..) | Op::Wide(_) => true,
        _ => data.ty != Type::Void,
    }
}

struct Printer<'a> {
    graph: &'a Graph,
    name: &'a dyn Fn(Symbol) -> String,
    values: Table<Value, Option<u32>>,
    blocks: Table<Block, u32>,
}

impl Printer<'_> {
    fn block(&self, f: &mut Formatter<'_>, block: Block) -> fmt::Result {
        let data = &self.graph[block];
        write!(f, "b{}", self.blocks[block])?;
        if !data.params.is_empty() {
            let params: Vec<_> = data.params.iter().map(|&param| self.definition(param)).collect();
            write!(f, "({})", params.join(", "))?;
        }
        writeln!(f, ":{}", if data.loop_site.is_some() { " loop" } else { "" })?;
        for &inst in &data.insts {
            write!(f, "    ")?;
            if has_name(&self.graph[inst]) {
                write!(f, "{} = ", self.definition(inst))?;
            }
            self.inst(f, &self.graph[inst])?;
            writeln!(f)?;
        }
        let name = match data.end.kind {
            Exit::Jump => "jump",
            Exit::Branch => "branch",
            Exit::Switch => "switch",
            Exit::Return => "return",
            Exit::Unreachable => "unreachable",
        };
        let operands = data.end.args.iter().map(|&arg| self.operand(arg));
        let parts: Vec<_> = operands.chain(data.end.edges.iter().map(|edge| self.edge(edge))).collect();
        writeln!(f, "    {}", format!("{name} {}", parts.join(", ")).trim_end())
    }

    fn edge(&self, edge: &Edge) -> String {
        let share = edge.share.map(|share| format!("{share}% ")).unwrap_or_default();
        let name = format!("{}{share}b{}", if edge.cold { "cold " } else { "" }, self.blocks[edge.target]);
        if edge.args.is_empty() { name } else { format!("{name}({})", self.operands(&edge.args)) }
    }

    fn inst(&self, f: &mut Formatter<'_>, data: &ValueData) -> fmt::Result {
        match data.op {
            Op::Unary(op) => f.write_str(op.name()),
            Op::Binary(op) => f.write_str(op.name()),
            Op::Compare(cond) => f.write_str(cond.name()),
            Op::Mask(cond) => write!(f, "mask.{}", cond.name()),
            Op::Lanes(op) => f.write_str(op.name()),
            Op::Wide(op) => f.write_str(op.name()),
            Op::Checked(op, _) => f.write_str(op.name()),
            Op::Select => f.write_str("select"),
            Op::Lane(lane) => write!(f, "lane.{lane}"),
            Op::Result(index) => write!(f, "result.{index}"),
            Op::Load(access) => write!(f, "load.{}", access.width.name()),
            Op::Store(access) => write!(f, "store.{}", access.width.name()),
            Op::Copy { size } => write!(f, "copy.{size}"),
            Op::Zero { size } => write!(f, "zero.{size}"),
            Op::Fence => f.write_str("fence"),
            Op::Check(kind, _) => write!(f, "check.{}", kind.name()),
            Op::Alloc { size, .. } => write!(f, "alloc.{size}"),
            Op::Poll => f.write_str("poll"),
            Op::Call(..) => f.write_str("call"),
            op => write!(f, "{op:?}"),
        }?;
        if !data.args.is_empty() {
            write!(f, " {}", self.operands(&data.args))?;
        }
        match data.op {
            Op::Load(access) | Op::Store(access) => access_attributes(f, access),
            Op::Alloc { class, .. } => write!(f, " class {}", (self.name)(class)),
            Op::Check(_, callee) | Op::Checked(_, callee) => self.callee_attributes(f, callee),
            Op::Call(callee, returns) => {
                self.callee_attributes(f, callee)?;
                self.graph.returns[returns].iter().try_for_each(|ty| write!(f, " -> {}", ty.name()))
            }
            _ => Ok(()),
        }
    }

    fn callee_attributes(&self, f: &mut Formatter<'_>, callee: Callee) -> fmt::Result {
        let Callee::Host(host) = callee else { return Ok(()) };
        write!(f, " host {} {}", (self.name)(host.symbol), host.effects.name())?;
        number_attribute(f, "borrows", host.borrows.into())?;
        number_attribute(f, "hands_back", host.hands_back.into())?;
        number_attribute(f, "inspects", host.inspects.into())?;
        number_attribute(f, "takes_buffer", host.takes_buffer.into())?;
        number_attribute(f, "spares", host.spares.into())
    }

    fn definition(&self, value: Value) -> String {
        let mut text = self.operand(value);
        if !matches!(self.graph[value].ty, Type::I64 | Type::Void) {
            let _ = write!(text, ": {}", self.graph[value].ty.name());
        }
        text
    }

    fn operands(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.operand(value)).collect::<Vec<_>>().join(", ")
    }

    fn operand(&self, value: Value) -> String {
        match (self.graph[value].op, self.graph[value].ty) {
            (Op::Const(bits), Type::F64) if f64::from_bits(bits).is_finite() => {
                format!("{:?}", f64::from_bits(bits))
            }
            (Op::Const(bits), ty) if ty.is_float() => format!("{}.{bits:#x}", ty.name()),
            (Op::Const(bits), _) if (bits as i64).unsigned_abs() < 1 << 32 => (bits as i64).to_string(),
            (Op::Const(bits), _) => format!("{bits:#x}"),
            (Op::Symbol(symbol), _) => (self.name)(symbol),
            (Op::Context, _) => "context".to_owned(),
            (Op::SlotAddr(slot), _) => format!("&{slot}"),
            _ => {
                self.values[value].map_or_else(|| format!("undefined_{value}"), |number| format!("v{number}"))
            }
        }
    }
}

fn number_attribute(f: &mut Formatter<'_>, name: &str, number: u64) -> fmt::Result {
    if number == 0 { Ok(()) } else { write!(f, " {name} {number}") }
}

fn access_attributes(f: &mut Formatter<'_>, access: Access) -> fmt::Result {
    if access.offset != 0 {
        write!(f, " {:+}", access.offset)?;
    }
    number_attribute(f, "class", access.class.0.into())?;
    let flags = [
        (access.immutable, "immutable"),
        (access.speculable, "speculable"),
        (access.non_negative, "non_negative"),
    ];
    flags.iter().filter(|flag| flag.0).try_for_each(|flag| write!(f, " {}", flag.1))
}
