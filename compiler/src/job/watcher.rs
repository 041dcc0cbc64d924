//! Passing events to the function that watches a build, and stopping if it asks for that.

use std::cell::RefCell;
use std::ops::ControlFlow;

use fks_construct::{BuildError, Report};
use fks_options::{Diagnostic, ErrorKind, Result};

use crate::event::{Event, progress_of};

type Function<'a> = dyn FnMut(Event<'_>) -> ControlFlow<()> + 'a;

/// The function that watches a build. It is in a cell because the construction holds on to it while
/// other steps also send events.
pub struct Watcher<'a>(RefCell<Box<Function<'a>>>);

impl<'a> Watcher<'a> {
    pub fn new(function: impl FnMut(Event<'_>) -> ControlFlow<()> + 'a) -> Self {
        Self(RefCell::new(Box::new(function)))
    }

    pub fn send(&self, event: Event<'_>) -> Result<()> {
        if self.0.borrow_mut()(event).is_break() { Err(cancelled()) } else { Ok(()) }
    }

    /// Passes on a report from the construction.
    pub fn report(&self, report: Report) -> Result<(), BuildError> {
        self.send(Event::Progress(progress_of(report))).map_err(|_| BuildError::Cancelled)
    }
}

impl Default for Watcher<'_> {
    fn default() -> Self {
        Self::new(|_| ControlFlow::Continue(()))
    }
}

pub fn cancelled() -> Diagnostic {
    Diagnostic::new(
        ErrorKind::Cancelled,
        "the build was stopped",
        "nothing was changed; run it again",
    )
}
