//! One thread that keeps the deadlines of all of an engine's stores. It exists only while there are some.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use gyre_runtime::Interrupter;

/// The longest that the thread sleeps. It ends when it wakes to find no deadline, and none set meanwhile.
const LINGER: Duration = Duration::from_millis(200);

/// A time, and a serial number that tells equal times apart.
pub(crate) type Alarm = (Instant, u64);

#[derive(Default)]
struct State {
    alarms: BTreeMap<Alarm, Interrupter>,
    alarms_set: u64,
    /// When the thread will next look, if there is a thread.
    wakes_at: Option<Instant>,
}

#[derive(Clone, Default)]
pub(crate) struct Watchdog(Arc<(Mutex<State>, Condvar)>);

impl Watchdog {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set(&self, deadline: Instant, target: Interrupter) -> std::io::Result<Alarm> {
        let mut state = self.state();
        match state.wakes_at {
            Some(wakes_at) if wakes_at <= deadline => {}
            Some(_) => self.0.1.notify_one(),
            None => {
                let watchdog = self.clone();
                std::thread::Builder::new().name("gyre-watchdog".into()).spawn(move || watchdog.watch())?;
                state.wakes_at = Some(deadline);
            }
        }
        state.alarms_set += 1;
        let alarm = (deadline, state.alarms_set);
        state.alarms.insert(alarm, target);
        Ok(alarm)
    }

    /// Returns whether the alarm had already gone off. It cannot afterwards.
    pub fn cancel(&self, alarm: Alarm) -> bool {
        self.state().alarms.remove(&alarm).is_none()
    }

    fn watch(&self) {
        let mut state = self.state();
        let mut alarms_seen = 0;
        while !state.alarms.is_empty()
            || std::mem::replace(&mut alarms_seen, state.alarms_set) != state.alarms_set
        {
            let now = Instant::now();
            while let Some(due) = state.alarms.first_entry().filter(|first| first.key().0 <= now) {
                due.remove().interrupt();
            }
            let sleep = state.alarms.keys().next().map_or(LINGER, |&(first, _)| LINGER.min(first - now));
            state.wakes_at = Some(now + sleep);
            state = self.0.1.wait_timeout(state, sleep).unwrap_or_else(PoisonError::into_inner).0;
        }
        state.wakes_at = None;
    }
}

impl std::fmt::Debug for Watchdog {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Watchdog").finish_non_exhaustive()
    }
}
