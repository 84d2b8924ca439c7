//! The options that every entry point shares, and their checks.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

use crate::error::{Error, Result};
use crate::mdl::{Fallback, IDENTICAL, Model, Rule};
use crate::message::{Part, message};

/// An option that is one of a few words.
macro_rules! choice {
    ($(#[$doc:meta])* $type:ident, $option:literal { $($(#[$about:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $type { $($(#[$about])* $variant,)+ }

        impl FromStr for $type {
            type Err = Error;
            fn from_str(word: &str) -> Result<Self> {
                match word {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(Error::not_one_of($option, word, &[$($word),+])),
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str(match self { $(Self::$variant => $word,)+ })
            }
        }

        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                out.collect_str(self)
            }
        }

        #[cfg(feature = "python")]
        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

choice! {
    /// Which edges compete with each other.
    Method, "method" {
        /// The edges at each node.
        Local = "local",
        /// All the edges of the network.
        Global = "global",
        /// Whichever of the two gives the shorter description.
        Auto = "auto",
    }
}

choice! {
    /// Which end of a directed edge judges it under the local method.
    Direction, "direction" {
        /// Its source.
        Out = "out",
        /// Its target.
        In = "in",
        /// Both: the edge stays if either keeps it.
        Both = "both",
    }
}

choice! {
    /// What to do when the cut falls among equal weights.
    Ties, "ties" {
        /// Keep the exact number, by ascending id and then by row.
        Break = "break",
        /// Keep them all.
        Keep = "keep",
    }
}

choice! {
    /// What to do with a group whose backbone is empty.
    IfEmpty, "if_empty" {
        /// Keep none of its edges.
        Drop = "drop",
        /// Keep all of its edges.
        Keep = "keep",
        /// Keep its heaviest edge.
        Heaviest = "heaviest",
    }
}

choice! {
    /// How the rows of one pair of nodes become one edge.
    Merge, "merge" {
        /// Add their weights.
        Sum = "sum",
        /// Take the greatest weight.
        Max = "max",
        /// Count the rows; no weight column is read.
        Count = "count",
    }
}

/// How to choose a backbone. The default is the paper's local, microcanonical one.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "python", derive(serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Options {
    /// Which edges compete with each other.
    pub method: Method,
    /// The weight model, or `None` for the one with the shortest description.
    #[serde(skip_serializing)]
    pub model: Option<Model>,
    /// Whether an edge points from its source to its target.
    pub directed: bool,
    /// Which end of a directed edge judges it under the local method.
    pub direction: Direction,
    /// The greatest share of a group that its backbone may hold: above 0, at most 1.
    pub max_fraction: f64,
    /// What to do when the cut falls among equal weights.
    pub ties: Ties,
    /// What to do with a group whose backbone is empty.
    pub if_empty: IfEmpty,
    /// The rate of the prior in the Poisson and exponential models, or `None` to centre it
    /// on each group's mean.
    pub prior_rate: Option<f64>,
    /// Whether to add the heaviest edges that join the backbone's pieces, so that it has the
    /// network's own weakly connected components.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub connected: bool,
    /// Under the similarity model, the score from which two nodes count as the same. Their edge
    /// always stays, and is left out of the fit.
    #[serde(skip_serializing_if = "is_default_identical")]
    pub identical: f64,
}

fn is_default_identical(score: &f64) -> bool {
    *score == IDENTICAL
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Local,
            model: Some(Model::default()),
            directed: true,
            direction: Direction::Out,
            max_fraction: 0.5,
            ties: Ties::Break,
            if_empty: IfEmpty::Drop,
            prior_rate: None,
            connected: false,
            identical: IDENTICAL,
        }
    }
}

/// Within these bounds no product of the rate with a weight or a count overflows.
const PRIOR_RATES: std::ops::RangeInclusive<f64> = 1e-250..=1e250;

impl Options {
    pub(crate) fn check(&self) -> Result<()> {
        let refuse = |option, problem| Err(Error::bad_option(message![Part::option(option), problem]));
        if !(self.max_fraction > 0.0 && self.max_fraction <= 1.0) {
            return refuse("max_fraction", format!(" must be above 0 and at most 1, not {:?}", self.max_fraction));
        }
        if let Some(rate) = self.prior_rate.filter(|rate| !PRIOR_RATES.contains(rate)) {
            let (least, most) = PRIOR_RATES.into_inner();
            return refuse(
                "prior_rate",
                format!(" must be a positive number from {least:e} to {most:e}, not {rate:?}"),
            );
        }
        if !(1e-20..=1.0).contains(&self.identical) {
            return refuse("identical", format!(" must be above 0 and at most 1, not {:?}", self.identical));
        }
        if self.is_automatic() {
            self.check_has_length()?;
        }
        Ok(())
    }

    pub(crate) fn check_has_length(&self) -> Result<()> {
        if self.direction == Direction::Both {
            return Err(Error::bad_option(message![
                Part::setting("direction", "both", "direction \"both\""),
                " joins two backbones and has no single description length, which \"auto\" and summaries need; use ",
                Part::setting("direction", "out", "direction \"out\""),
                " or ",
                Part::setting("direction", "in", "\"in\""),
            ]));
        }
        Ok(())
    }

    pub(crate) fn is_automatic(&self) -> bool {
        self.method == Method::Auto || self.model.is_none()
    }

    /// The model, if one was named.
    pub(crate) fn models(&self) -> Option<&[Model]> {
        self.model.as_ref().map(std::slice::from_ref)
    }

    /// For work that cannot choose among models.
    pub(crate) fn one_model(&self) -> Result<Model> {
        self.model.ok_or_else(|| Error::Option("this needs one model; name it in place of \"auto\"".into()))
    }

    pub(crate) fn model_name(&self) -> &'static str {
        self.model.map_or("auto", Model::name)
    }

    /// The most masks that choosing a backbone holds at once: the candidates, and the result.
    pub(crate) fn masks(&self) -> usize {
        let methods = if self.method == Method::Auto { 2 } else { 1 };
        let models = self.model.map_or(Model::tried().count(), |_| 1);
        methods * models + usize::from(self.is_automatic()) + usize::from(self.connected)
    }

    pub(crate) fn rule(&self) -> Rule {
        Rule {
            max_fraction: self.max_fraction,
            prior_rate: self.prior_rate,
            identical: self.identical,
            keep_ties: self.ties == Ties::Keep,
            fallback: match self.if_empty {
                IfEmpty::Drop => Fallback::Nothing,
                IfEmpty::Keep => Fallback::Everything,
                IfEmpty::Heaviest => Fallback::Heaviest,
            },
        }
    }
}
