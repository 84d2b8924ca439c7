//! A message that names options, kept in parts so that the command can name its flags instead.

use std::fmt;

/// The text of an error. `Display` words it for Rust and Python.
#[derive(Clone, Debug)]
pub struct Message(pub Vec<Part>);

#[derive(Clone, Debug)]
pub enum Part {
    /// Shown as it is. The user's own text goes here.
    Text(String),
    /// The name of an option, as in "max_fraction must be above 0".
    Option(String),
    /// A remedy: give the option `name` this `value`, or one of the user's choosing. A library says `words`.
    Setting { name: &'static str, value: Option<Value>, words: &'static str },
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    On,
    Word(&'static str),
}

impl Part {
    pub fn option(name: &str) -> Self {
        Self::Option(name.to_owned())
    }

    pub fn setting(name: &'static str, value: &'static str, words: &'static str) -> Self {
        Self::Setting { name, value: Some(Value::Word(value)), words }
    }

    pub fn switch(name: &'static str, words: &'static str) -> Self {
        Self::Setting { name, value: Some(Value::On), words }
    }

    pub fn any_value(name: &'static str, words: &'static str) -> Self {
        Self::Setting { name, value: None, words }
    }
}

impl<T: Into<String>> From<T> for Part {
    fn from(text: T) -> Self {
        Self::Text(text.into())
    }
}

impl Message {
    pub fn followed_by(mut self, rest: Self) -> Self {
        self.0.extend(rest.0);
        self
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| match part {
            Part::Text(text) | Part::Option(text) => out.write_str(text),
            Part::Setting { words, .. } => out.write_str(words),
        })
    }
}

/// A [`Message`] of texts and [`Part`]s.
macro_rules! message {
    ($($part:expr),+ $(,)?) => {
        $crate::message::Message(vec![$($crate::message::Part::from($part)),+])
    };
}
pub(crate) use message;
