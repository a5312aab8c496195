//! Blocks background work, so that a test controls what it overlaps with.

use std::sync::{Arc, Condvar, Mutex};

use eframe::egui::{Context, Id};
use songmap_testing::wait_until;

#[derive(Clone, Default)]
pub(crate) struct Gate(Arc<Latch>);

#[derive(Default)]
struct Latch {
    is_open: Mutex<bool>,
    opened: Condvar,
}

impl Gate {
    fn id() -> Id {
        Id::unique("gate")
    }

    /// The gate that work must pass if it is started now.
    pub fn of(context: &Context) -> Option<Self> {
        context.data(|data| data.get_temp(Self::id()))
    }

    /// Work that `start` starts waits at the gate. Later work does not.
    pub fn around(context: &Context, start: impl FnOnce()) -> Self {
        let gate = Self::default();
        context.data_mut(|data| data.insert_temp(Self::id(), gate.clone()));
        start();
        context.data_mut(|data| data.remove::<Self>(Self::id()));
        gate
    }

    pub fn wait(&self) {
        let is_open = self.0.is_open.lock().unwrap();
        drop(self.0.opened.wait_while(is_open, |is_open| !*is_open));
    }

    /// Lets the work run, and returns when it has ended and let go of the gate.
    pub fn release(self) {
        *self.0.is_open.lock().unwrap() = true;
        self.0.opened.notify_all();
        wait_until("the held work ends", || Arc::strong_count(&self.0) == 1);
    }
}
