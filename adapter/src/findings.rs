//! What a reader has to say, gathered through a shared reference. One thread reads at a time, though not always the same.

use std::sync::{Mutex, MutexGuard, PoisonError};

use varislot_core::Diagnostic;

#[derive(Default)]
pub struct Findings(Mutex<Vec<Diagnostic>>);

impl Findings {
    pub fn add(&self, findings: impl IntoIterator<Item = Diagnostic>) {
        self.all().extend(findings);
    }

    /// Runs `read`, and returns what it added instead of keeping that.
    pub fn deferring<T>(&self, read: impl FnOnce() -> T) -> (T, Vec<Diagnostic>) {
        let before = self.all().len();
        let value = read();
        (value, self.all().split_off(before))
    }

    pub fn take(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.all())
    }

    fn all(&self) -> MutexGuard<'_, Vec<Diagnostic>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
