//! Stack traces, and what else needs a walk of the stack: `recover` and `runtime.Callers`.

use std::collections::VecDeque;
use std::fmt::Write;
use std::ops::ControlFlow;

use gyre_bytecode::{Func, Native, Pos, Ref};
use rustc_hash::FxHashMap;

use crate::scheduler::State;
use crate::{Ctx, Fault, GoSlice, GoStr, natives};

/// How many frames a trace shows at each end of a deep stack.
const SHOWN_AT_EACH_END: usize = 50;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Frame {
    pub func: Ref<Func>,
    pub pos: Pos,
}

impl Frame {
    fn is_shown(&self) -> bool {
        let internal = |prefix: &[u8]| self.func.name.starts_with(prefix) && !self.func.flags.user;
        !self.func.flags.wrapper && !internal(b"runtime.") && !internal(b"internal/")
    }
}

/// The numbers that stand for frames in Go's `uintptr` program counters.
#[derive(Default)]
pub(crate) struct ProgramCounters {
    frames: Vec<Frame>,
    numbers: FxHashMap<Frame, usize>,
}

impl ProgramCounters {
    /// Each counter is in the middle of a range, since programs subtract 1 from them.
    const SPACING: usize = 16;

    fn of(&mut self, frame: Frame) -> usize {
        let number = *self.numbers.entry(frame).or_insert_with(|| {
            self.frames.push(frame);
            self.frames.len()
        });
        number * Self::SPACING + Self::SPACING / 2
    }
}

impl Ctx {
    /// Visits the frames of a goroutine, innermost first.
    fn walk(&self, goroutine: u32, mut visit: impl FnMut(Frame) -> ControlFlow<()>) {
        let saved = &self.scheduler.goroutines[goroutine as usize];
        let running = self.scheduler.current == Some(goroutine);
        let (activation, exit_fp) =
            if running { (self.activation, self.exit_fp) } else { (saved.activation, saved.exit_fp) };
        // SAFETY: the goroutine is either the one that called the runtime, or suspended inside it.
        unsafe { self.executor().walk(activation, exit_fp, &mut visit) }
    }

    /// The running goroutine or, between goroutines, the one that the host is waiting for.
    fn goroutine_in_focus(&self) -> Option<u32> {
        self.scheduler.current.or_else(|| self.called_goroutine())
    }

    /// The innermost line of the user's own code.
    pub fn user_position(&self) -> Option<Pos> {
        let mut found = None;
        self.walk(self.goroutine_in_focus()?, |frame| {
            found = Some(frame.pos).filter(|_| frame.func.flags.user && !frame.func.flags.wrapper);
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }

    pub fn current_trace(&self) -> String {
        self.goroutine_in_focus().map(|goroutine| self.trace(goroutine)).unwrap_or_default()
    }

    /// The traces of all goroutines, the running one first.
    pub fn all_traces(&self) -> String {
        let goroutines = &self.scheduler.goroutines;
        let mut alive: Vec<u32> =
            (0..).zip(goroutines).filter(|(_, g)| g.state != State::Dead).map(|(index, _)| index).collect();
        alive
            .sort_by_key(|&index| (self.scheduler.current != Some(index), goroutines[index as usize].number));
        alive.into_iter().map(|index| self.trace(index)).collect::<Vec<_>>().join("\n")
    }

    fn trace(&self, index: u32) -> String {
        let goroutine = &self.scheduler.goroutines[index as usize];
        let status = match goroutine.state {
            State::Parked | State::AwaitingThread => goroutine.reason(),
            State::Runnable => "runnable".to_owned(),
            State::Running | State::Dead => "running".to_owned(),
        };
        let (mut frames, mut elided) = (VecDeque::new(), 0);
        self.walk(index, |frame| {
            // As in Go, a panic shows only below the deferred call that it is making.
            if frame.is_shown() || !frames.is_empty() && &*frame.func.name == PANIC {
                frames.push_back(frame);
            }
            if frames.len() > 2 * SHOWN_AT_EACH_END {
                frames.remove(SHOWN_AT_EACH_END);
                elided += 1;
            }
            ControlFlow::Continue(())
        });
        let mut text = format!("goroutine {} [{status}]:\n", goroutine.number);
        // Writing to a `String` cannot fail.
        for (index, Frame { func, pos }) in frames.iter().enumerate() {
            if index == SHOWN_AT_EACH_END && elided > 0 {
                let _ = writeln!(text, "...{elided} frames elided...");
            }
            let name = if &*func.name == PANIC { "panic" } else { func.name.as_str() };
            let arguments = if func.signature.params.is_empty() { "" } else { "..." };
            let _ = writeln!(text, "{name}({arguments})\n\t{}:{}", pos.file, pos.line);
        }
        if let Some((Frame { func, pos }, parent)) = goroutine.creator {
            let _ =
                writeln!(text, "created by {} in goroutine {parent}\n\t{}:{}", func.name, pos.file, pos.line);
        }
        text
    }
}

const PANIC: &[u8] = b"runtime.gopanic";

/// Whether the caller of `runtime.gorecover` was called directly by a panic.
fn may_recover(ctx: &mut Ctx) -> bool {
    let (mut callers, mut found) = (0, false);
    ctx.walk(ctx.current_goroutine().index, |frame| {
        callers += usize::from(!frame.func.flags.wrapper);
        // `gorecover` itself, the deferred function, and then the panic.
        found = callers == 3 && &*frame.func.name == PANIC;
        if callers == 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    found
}

/// Fills `counters` from the native's caller on, less `skip` frames. Returns how many were written, and how
/// many were still to skip when the stack ended.
fn callers(ctx: &mut Ctx, mut skip: usize, mut counters: GoSlice<usize>) -> (usize, usize) {
    const FRAME_PRICE: usize = 16;
    let (mut frames, to_skip) = (Vec::new(), skip);
    ctx.walk(ctx.current_goroutine().index, |frame| {
        match skip {
            _ if frame.func.flags.wrapper => {}
            _ if frames.len() == counters.len => return ControlFlow::Break(()),
            0 => frames.push(frame),
            _ => skip -= 1,
        }
        ControlFlow::Continue(())
    });
    ctx.owe(FRAME_PRICE * (to_skip - skip + frames.len()));
    counters.iter_mut().zip(&frames).for_each(|(counter, &frame)| *counter = ctx.counters.of(frame));
    (frames.len(), skip)
}

/// The function, its name, and the file and line of a counter or of a function's own address.
fn describe(ctx: &mut Ctx, counter: usize) -> (u64, GoStr, GoStr, u32) {
    let known = ctx.counters.frames.get((counter / ProgramCounters::SPACING).wrapping_sub(1)).copied();
    let frame = known.or_else(|| {
        let func = ctx.image().funcs().into_iter().find(|func| func.address() == counter as u64)?;
        let body = ctx.on_thread_stack(|ctx| ctx.image().body(func));
        Some(Frame { func, pos: body.map_or(Pos::default(), |body| body.declared) })
    });
    frame.map_or((0, GoStr::EMPTY, GoStr::EMPTY, 0), |Frame { func, pos }| {
        (func.address(), func.name.into(), pos.file.into(), pos.line)
    })
}

fn trace_text(ctx: &mut Ctx, all: bool) -> Result<GoStr, Fault> {
    let text = if all { ctx.all_traces() } else { ctx.current_trace() };
    ctx.new_string(text.as_bytes())
}

pub static NATIVES: &[Native] = natives! {
    Any "runtime.mayRecover" => may_recover,
    Any "runtime.callers" => callers,
    Any "runtime.describe" => describe,
    Any "internal/machine.Trace" => trace_text,
};
