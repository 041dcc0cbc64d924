//! Finding the table within a JSON document, by following a JSON pointer through the stream of
//! events.

use fks_options::message::Quoted;
use fks_options::{Diagnostic, Result, option, phrase};
use json_event_parser::JsonEvent;

/// How many of an object's names a message lists.
const LISTED: usize = 12;

/// The search for the table. It is given every event of the document except those inside the table.
pub struct RootSearch {
    pointer: String,
    /// The names and indices on the way to the table.
    steps: Vec<String>,
    /// The arrays and objects on that way that are open.
    open: Vec<OpenContainer>,
    /// How deeply the current event is nested within a value that is not on the way.
    skipped_depth: usize,
    is_found: bool,
    /// For an error: how many steps matched, and the names that were found in place of the next
    /// one.
    furthest: (usize, Vec<String>),
}

/// An array or an object that is open, with the index or the name of its next value.
enum OpenContainer {
    Array(usize),
    Object(String),
}

#[derive(PartialEq, Eq)]
pub enum Step {
    Searching,
    /// The event opens the table.
    Arrived,
}

impl RootSearch {
    pub fn new(pointer: &str) -> Self {
        let (pointer, steps) = (pointer.to_owned(), steps_of(pointer).collect());
        Self {
            pointer,
            steps,
            open: Vec::new(),
            skipped_depth: 0,
            is_found: false,
            furthest: (0, Vec::new()),
        }
    }

    /// Whether the whole document has been read.
    pub fn is_over(&self) -> bool {
        self.open.is_empty() && (self.is_found || !self.furthest.1.is_empty())
    }

    pub fn step(&mut self, event: &JsonEvent<'_>) -> Result<Step> {
        let opened = match event {
            JsonEvent::StartArray => Some(OpenContainer::Array(0)),
            JsonEvent::StartObject => Some(OpenContainer::Object(String::new())),
            _ => None,
        };
        match event {
            JsonEvent::EndArray | JsonEvent::EndObject if self.skipped_depth > 0 => {
                self.skipped_depth -= 1
            }
            JsonEvent::EndArray | JsonEvent::EndObject => drop(self.open.pop()),
            JsonEvent::ObjectKey(name) => {
                if let (0, Some(OpenContainer::Object(next))) =
                    (self.skipped_depth, self.open.last_mut())
                {
                    name.as_ref().clone_into(next);
                }
            }
            _ if self.skipped_depth > 0 || !self.next_is_on_the_way() => {
                self.skipped_depth += usize::from(opened.is_some());
            }
            _ if self.open.len() < self.steps.len() => self.open.extend(opened),
            _ if opened.is_none() => {
                let at = if self.steps.is_empty() {
                    String::new()
                } else {
                    format!(" at {}", self.shown())
                };
                let help = "give an object of keys and values, or an array of keys or of records";
                return Err(Diagnostic::input(
                    format!("the JSON{at} is neither an object nor an array"),
                    help,
                ));
            }
            _ if self.is_found => {
                return Err(Diagnostic::input(
                    format!("the JSON has {} twice", self.shown()),
                    "remove one",
                ));
            }
            _ => {
                self.is_found = true;
                return Ok(Step::Arrived);
            }
        }
        Ok(Step::Searching)
    }

    /// Moves to the next value of the innermost container, and returns whether the pointer leads
    /// through it.
    fn next_is_on_the_way(&mut self) -> bool {
        let name = match self.open.last_mut() {
            None => return true,
            Some(OpenContainer::Object(name)) => std::mem::take(name),
            Some(OpenContainer::Array(index)) => std::mem::replace(index, *index + 1).to_string(),
        };
        let taken = self.open.len() - 1;
        let is_next = name == self.steps[taken];
        if is_next && taken >= self.furthest.0 {
            self.furthest = (taken + 1, Vec::new());
        } else if taken == self.furthest.0 && self.furthest.1.len() < LISTED {
            self.furthest.1.push(name);
        }
        is_next
    }

    /// Fails if the document had no table.
    pub fn finish(&self) -> Result<()> {
        if self.is_found {
            return Ok(());
        }
        let (taken, names) = &self.furthest;
        let parent: String = self.steps[..*taken].iter().map(|step| escape(step)).collect();
        let shown = |pointer: &str| Quoted(pointer.as_bytes()).to_string();
        let help = match &Vec::from_iter(
            names.iter().map(|name| shown(&(parent.clone() + &escape(name)))),
        )[..]
        {
            [] => phrase!("there is nothing within {}", shown(&parent)),
            others => {
                phrase!("give {} one that it has, such as {}", option::ROOT, others.join(", "))
            }
        };
        Err(Diagnostic::input(format!("the JSON has nothing at {}", self.shown()), help))
    }

    fn shown(&self) -> Quoted<'_> {
        Quoted(self.pointer.as_bytes())
    }
}

/// The names and indices that `pointer` consists of.
pub fn steps_of(pointer: &str) -> impl Iterator<Item = String> {
    pointer.split('/').skip(1).map(|step| step.replace("~1", "/").replace("~0", "~"))
}

/// The step of a pointer that leads to `name`.
pub fn escape(name: &str) -> String {
    format!("/{}", name.replace('~', "~0").replace('/', "~1"))
}
