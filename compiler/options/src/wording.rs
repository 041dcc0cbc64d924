//! Text that mentions options, and so reads differently in each front end.

use std::fmt::Display;

/// The ways in which a user can give options.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FrontEnd {
    /// The methods of `Table`, as in a build script.
    #[default]
    Rust,
    /// The flags of the `fks` command.
    Shell,
    /// The keyword arguments of the Python package.
    Python,
}

/// Something that can be put into words for a front end. Anything that implements [`Display`] reads
/// the same in all of them.
pub trait Worded {
    /// The words for `front_end`.
    fn worded_for(&self, front_end: FrontEnd) -> String;
}

impl<T: Display + ?Sized> Worded for T {
    fn worded_for(&self, _: FrontEnd) -> String {
        self.to_string()
    }
}

/// A piece of text, with a wording for each front end. [`phrase!`](crate::phrase!) makes one.
#[derive(Clone, Debug, Default)]
pub struct Phrase([String; 3]);

impl Phrase {
    /// The phrase that reads as `wording` returns for each front end.
    pub fn new(wording: &dyn Fn(FrontEnd) -> String) -> Self {
        Self([FrontEnd::Rust, FrontEnd::Shell, FrontEnd::Python].map(wording))
    }

    /// The phrase that reads as `text` does.
    pub fn of(text: &dyn Worded) -> Self {
        Self::new(&|front_end| text.worded_for(front_end))
    }

    /// The phrase that reads as `shell` in the shell, and as `elsewhere` in Rust and in Python.
    pub fn in_shell_or(shell: impl Worded, elsewhere: impl Worded) -> Self {
        Self::new(&|front_end| match front_end {
            FrontEnd::Shell => shell.worded_for(front_end),
            _ => elsewhere.worded_for(front_end),
        })
    }
}

impl Worded for Phrase {
    fn worded_for(&self, front_end: FrontEnd) -> String {
        self.0[front_end as usize].clone()
    }
}

/// Like `format!`, but makes a [`Phrase`]. Each positional argument must be [`Worded`], and is put
/// into words once for each front end.
#[macro_export]
macro_rules! phrase {
    ($template:literal $(, $argument:expr)* $(,)?) => {
        $crate::wording::Phrase::new(&|_front_end| {
            #[allow(unused_imports)]
            use $crate::wording::Worded as _;
            format!($template $(, $argument.worded_for(_front_end))*)
        })
    };
}
