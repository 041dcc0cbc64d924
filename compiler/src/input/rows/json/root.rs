//! Following a JSON pointer through a stream of events.

use json_event_parser::JsonEvent;

use crate::text::Quoted;
use crate::{Error, Result};

/// How many of an object's names a message lists.
const LISTED: usize = 12;

/// Takes every event of a document but those of the table, after its first.
pub struct Search {
    pointer: String,
    /// The names and indices on the way to the table.
    steps: Vec<String>,
    /// The arrays and objects on that way that are open.
    open: Vec<Container>,
    /// How deep the events are within a value that is not on the way.
    aside: usize,
    is_found: bool,
    /// How many steps could be taken, and what was there instead of the next.
    furthest: (usize, Vec<String>),
}

/// It knows what its next value is called.
enum Container {
    Array(usize),
    Object(String),
}

#[derive(PartialEq, Eq)]
pub enum Step {
    Searching,
    /// The event opens the table.
    Arrived,
}

impl Search {
    pub fn new(pointer: &str) -> Self {
        let steps =
            pointer.split('/').skip(1).map(|step| step.replace("~1", "/").replace("~0", "~"));
        let (pointer, steps) = (pointer.to_owned(), steps.collect());
        Self {
            pointer,
            steps,
            open: Vec::new(),
            aside: 0,
            is_found: false,
            furthest: (0, Vec::new()),
        }
    }

    /// Whether nothing is open any more.
    pub fn is_over(&self) -> bool {
        self.open.is_empty() && (self.is_found || !self.furthest.1.is_empty())
    }

    pub fn step(&mut self, event: &JsonEvent<'_>) -> Result<Step> {
        let opened = match event {
            JsonEvent::StartArray => Some(Container::Array(0)),
            JsonEvent::StartObject => Some(Container::Object(String::new())),
            _ => None,
        };
        match event {
            JsonEvent::EndArray | JsonEvent::EndObject if self.aside > 0 => self.aside -= 1,
            JsonEvent::EndArray | JsonEvent::EndObject => drop(self.open.pop()),
            JsonEvent::ObjectKey(name) => {
                if let (0, Some(Container::Object(next))) = (self.aside, self.open.last_mut()) {
                    name.as_ref().clone_into(next);
                }
            }
            _ if self.aside > 0 || !self.next_is_on_the_way() => {
                self.aside += usize::from(opened.is_some());
            }
            _ if self.open.len() < self.steps.len() => self.open.extend(opened),
            _ if opened.is_none() => {
                let at = if self.steps.is_empty() {
                    String::new()
                } else {
                    format!(" at {}", self.shown())
                };
                let help = "give an object of keys and values, or an array of keys or of records";
                return Err(Error::input(
                    format!("the JSON{at} is neither an object nor an array"),
                    help,
                ));
            }
            _ if self.is_found => {
                return Err(Error::input(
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

    /// Moves on to the next value of the innermost container.
    fn next_is_on_the_way(&mut self) -> bool {
        let name = match self.open.last_mut() {
            None => return true,
            Some(Container::Object(name)) => std::mem::take(name),
            Some(Container::Array(index)) => std::mem::replace(index, *index + 1).to_string(),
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
            [] => format!("there is nothing within {}", shown(&parent)),
            others => format!("give --root one that it has, such as {}", others.join(", ")),
        };
        Err(Error::input(format!("the JSON has nothing at {}", self.shown()), help))
    }

    fn shown(&self) -> Quoted<'_> {
        Quoted(self.pointer.as_bytes())
    }
}

/// The step of a pointer that leads to `name`.
pub fn escape(name: &str) -> String {
    format!("/{}", name.replace('~', "~0").replace('/', "~1"))
}
