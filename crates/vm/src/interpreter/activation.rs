//! One run of the interpreter on a goroutine's machine stack. Activations are linked, with any compiled
//! frames between them, so that a stack can be walked.

use std::ops::ControlFlow;

use gyre_bytecode::{Body, HEADER_SLOTS, Inst};
use gyre_runtime::{CatchPoint, Ctx, Frame};

use super::OUTERMOST_CALLER;

pub(crate) struct Activation {
    pub parent: usize,
    /// The context's `exit_fp` when it began, which leads to the compiled frames that called it.
    pub entered_from: usize,
    /// The innermost frame, as of the last time it called out. The body is null when there are no frames.
    pub(super) pc: *const Inst,
    pub(super) base: *mut u64,
    pub(super) body: *const Body,
    /// Where a throw to any of its frames resumes.
    pub(super) catch: [usize; 3],
    /// Calls are counted, for a native tier.
    pub(super) profiling: bool,
    /// Machine code is running the innermost frame's loop.
    pub(super) in_compiled_loop: bool,
}

impl Activation {
    /// A record with no frames, for the context to make its innermost.
    #[inline]
    pub fn link(ctx: &Ctx) -> Activation {
        Activation {
            parent: ctx.activation,
            entered_from: ctx.exit_fp,
            pc: std::ptr::null(),
            base: std::ptr::null_mut(),
            body: std::ptr::null(),
            catch: [0; 3],
            profiling: false,
            in_compiled_loop: false,
        }
    }

    /// Makes the frame that set `point` the innermost, at its landing.
    ///
    /// # Safety
    /// A `Catch` instruction of this activation must have set the point.
    pub(super) unsafe fn land(&mut self, point: &CatchPoint) {
        // SAFETY: `Catch` stored its body there.
        let body = unsafe { &*(point.body as *const Body) };
        let landing = body.catch.expect("the verifier requires a landing").pc as usize;
        (self.pc, self.base, self.body) = (&body.code[landing], point.registers, body);
        self.in_compiled_loop = false;
    }

    /// # Safety
    /// The activation must have called out, so that its saved place is exact.
    pub unsafe fn walk(&self, visit: &mut dyn FnMut(Frame) -> ControlFlow<()>) -> ControlFlow<()> {
        let (mut pc, mut base, mut body) = (self.pc, self.base, self.body);
        let mut hidden = self.in_compiled_loop;
        while !body.is_null() && pc != OUTERMOST_CALLER.as_ptr() {
            // SAFETY: each frame's header holds its caller's pc, base and body.
            unsafe {
                if !std::mem::take(&mut hidden) {
                    let index = pc.offset_from_unsigned((*body).code.as_ptr());
                    visit(Frame { func: (*body).func, pos: (*body).pos(index) })?;
                }
                let header = base.sub(HEADER_SLOTS);
                (pc, base, body) = (*header as _, *header.add(1) as _, *header.add(2) as _);
            }
        }
        ControlFlow::Continue(())
    }
}
