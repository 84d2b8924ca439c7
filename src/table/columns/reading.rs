//! The ways in which weights become keys.

use crate::mdl::{Domain, Model, Task};

/// How weights become keys. Nulls and zeros become 0 in every case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Whole,
    /// As `Whole`, but a weight that only a real model accepts becomes 0 too.
    WholeOrSkip,
    Real,
    /// As `Real`, but a negative weight becomes 0 too.
    Positive,
    /// As `Positive`, for similarities, which become their odds unless they reach this score.
    Odds(f64),
}

impl Reading {
    /// For the weights as they are, of the rows that are edges under `models`.
    pub fn of_sizes(has_integer_weights: bool, models: Option<&[Model]>) -> Self {
        match models {
            Some(models) if models.iter().all(|model| model.domain() == Domain::Odds) => Self::Positive,
            _ if has_integer_weights => Self::Whole,
            _ => Self::Real,
        }
    }

    /// Whether a key is the bits of a float.
    pub fn is_real(self) -> bool {
        !matches!(self, Self::Whole | Self::WholeOrSkip)
    }

    pub fn of(domain: Domain, identical: f64) -> Self {
        match domain {
            Domain::Whole => Self::Whole,
            Domain::Real => Self::Real,
            Domain::Odds => Self::Odds(identical),
        }
    }
}

impl From<Task<'_>> for Reading {
    fn from(task: Task) -> Self {
        Self::of(task.domain, task.rule.identical)
    }
}
