//! Branches, loops, calls and returns.

use std::cmp::Ordering;

use gyre_bytecode::{Counting, Func, HEADER_SLOTS, Ref};
use gyre_runtime::CatchPoint;

use super::arithmetic::copy_registers;
use crate::interpreter::dispatch::{Cursor, Event, Step, define_handlers, verified};

verified! {
    /// Takes a jump. A backward one counts towards the next sample.
    fn jump(&mut self, offset: isize) -> Step {
        self.countdown = self.countdown.wrapping_add_signed(offset >> (isize::BITS - 1));
        if self.countdown == 0 {
            return Err(Event::BackEdge);
        }
        self.pc = self.pc.offset(offset).add(1);
        Ok(())
    }

    fn branch_if(&mut self, taken: bool) -> Step {
        let body = &*self.body;
        if let Some(profile) = body.func.profile() {
            let branch = profile.branches.get_unchecked(self.pc.offset_from_unsigned(body.code.as_ptr()));
            branch.reached.add(1);
            branch.fell_through.add(u32::from(!taken));
        }
        if taken { self.jump((*self.pc).c as i16 as isize) } else { self.next() }
    }

    fn branch<T: Copy>(&mut self, holds: impl FnOnce(T, T) -> bool) -> Step {
        self.branch_if(holds(*self.a().cast(), *self.b().cast()))
    }

    fn branch_constant(&mut self, holds: impl FnOnce(i64, i64) -> bool) -> Step {
        self.branch_if(holds(*self.a() as i64, self.constant((*self.pc).b) as i64))
    }

    fn count(&mut self, flags: u8) -> Step {
        let (index, goes_on) = Counting::from_flags(flags).step(*self.a(), *self.b());
        self.set(index);
        let offset = (*self.pc).c as i16 as isize;
        std::hint::assert_unchecked(offset < 0);
        if goes_on { self.jump(offset) } else { self.next() }
    }

    fn call(&mut self, func: Ref<Func>, closure: u64) -> Step {
        self.countdown = self.countdown.wrapping_sub(1);
        if self.countdown == 0 {
            return Err(Event::Call);
        }
        let Some(callee) = func.interpreted() else { return Err(Event::Call) };
        if self.a().wrapping_add(HEADER_SLOTS + callee.frame_slots as usize) > (*self.worker).registers_limit() {
            return Err(Event::Call);
        }
        self.enter(&*callee, closure);
        Ok(())
    }

    fn call_indirect(&mut self, callee: impl FnOnce(&Cursor) -> (Ref<Func>, u64)) -> Step {
        if *self.b() == 0 {
            return Err(Event::Fault);
        }
        let (func, closure) = callee(self);
        if let Some(profile) = (&*self.body).func.profile() {
            profile.indirect_calls.get_unchecked(usize::from((*self.pc).c)).record(func);
        }
        self.call(func, closure)
    }
}

define_handlers! { |m|
    Jump => m.jump(m.bc() as i32 as isize),
    BrEq => m.branch(|x: u64, y| x == y),
    BrNe => m.branch(|x: u64, y| x != y),
    BrLt => m.branch(|x: i64, y| x < y),
    BrLe => m.branch(|x: i64, y| x <= y),
    BrLtU => m.branch(|x: u64, y| x < y),
    BrLeU => m.branch(|x: u64, y| x <= y),
    BrEqK => m.branch_constant(|x, y| x == y),
    BrNeK => m.branch_constant(|x, y| x != y),
    BrLtK => m.branch_constant(|x, y| x < y),
    BrGeK => m.branch_constant(|x, y| x >= y),
    BrLeK => m.branch_constant(|x, y| x <= y),
    BrGtK => m.branch_constant(|x, y| x > y),
    BrFEq => m.branch(|x: f64, y| x == y),
    BrFNe => m.branch(|x: f64, y| x != y),
    BrFLt => m.branch(|x: f64, y| x < y),
    BrFLe => m.branch(|x: f64, y| x <= y),
    BrFNotLt => m.branch(|x: f64, y| !x.partial_cmp(&y).is_some_and(Ordering::is_lt)),
    BrFNotLe => m.branch(|x: f64, y| !x.partial_cmp(&y).is_some_and(Ordering::is_le)),
    Switch => match (&*m.body).tables.get_unchecked(m.bc() as usize).get(*m.a() as usize) {
        Some(&target) => {
            m.pc = (*m.body).code.as_ptr().add(target as usize);
            Ok(())
        }
        None => m.next(),
    },
    HintLoop => m.next(),
    // The two common forms get code of their own: signed 64 bits, counting up.
    ForLoop => match (*m.pc).flags {
        0 => m.count(0),
        4 => m.count(4),
        flags => m.count(flags),
    },

    Call => {
        let (body, site) = (&*m.body, m.bc() as usize);
        let func = *body.calls.get_unchecked(site);
        if let Some(profile) = body.func.profile() {
            profile.calls.get_unchecked(site).add(1);
        }
        m.call(func, func.address())
    },
    CallClosure => m.call_indirect(|m| m.closure_callee()),
    CallMethod => m.call_indirect(|m| m.method_callee()),
    CallNative => {
        let native = (&*m.body).natives.get_unchecked(m.bc() as usize);
        m.save_place();
        (*m.worker).frames_mut().registers_top = m.a().add(native.params.into());
        (native.entry)(m.worker.cast(), m.a());
        m.next_after_long_work()
    },
    Enter => {
        let (header, shift) = (m.base.sub(HEADER_SLOTS), (*m.body).locals_slots as usize);
        copy_registers(header.add(shift), header, HEADER_SLOTS + 1 + (&*m.body).func.signature.params.len());
        m.base = m.base.add(shift);
        m.next()
    },
    Catch => {
        let (activation, local) = (m.activation(), (*m.body).catch.unwrap_unchecked().local);
        let machine = (*activation).catch;
        *m.local(local).cast() = CatchPoint { machine, activation: activation as usize, registers: m.base, body: m.body as usize };
        m.next()
    },
    Return0 => { m.leave(); m.next() },
    Return1 => {
        let result = *m.a();
        *m.leave() = result;
        m.next()
    },
    Return => {
        let (results, count) = (m.a(), (*m.pc).c.into());
        copy_registers(m.leave(), results, count);
        m.next()
    },
    Unreachable => Err(Event::Fault),
    Exit => Err(Event::Exit),
}
