//! The weight models. To add one, write its file and name it in the list below.

use std::f64::consts::LN_2;
use std::fmt;
use std::str::FromStr;

use super::cut::Rule;
use super::formula::{EdgeCost, Formula};
use super::numbers::{Domain, Part};
use super::search::{Search, search};
use crate::error::{Error, Result};

macro_rules! models {
    ($($(#[$doc:meta])* $constant:ident = $file:ident::$formula:ident,)+) => {
        $(mod $file;)+
        const MODELS: &[Entry] = &[$(Entry::of::<$file::$formula>()),+];

        /// Numbers the models as `MODELS` does.
        enum Place { $($formula),+ }

        impl Model {
            $($(#[$doc])* pub const $constant: Self = Self(Place::$formula as usize);)+
        }
    };
}

// The first is the default, and of two with equal lengths the earlier wins.
models! {
    /// The paper's model for counts, and the default.
    MICROCANONICAL = microcanonical::Microcanonical,
    /// For counts.
    GEOMETRIC = geometric::Geometric,
    /// For counts that vary little.
    POISSON = poisson::Poisson,
    /// For amounts.
    EXPONENTIAL = exponential::Exponential,
    /// For amounts that vary little.
    NORMAL = normal::Normal,
    /// For cosines, correlations and other scores of at most 1.
    SIMILARITY = similarity::Similarity,
}

/// A [`Formula`] with its type erased.
struct Entry {
    name: &'static str,
    domain: Domain,
    is_tried: bool,
    edge_cost: Option<EdgeCost>,
    strength_prior: fn(u64, Part<u128>) -> f64,
    search: fn(Rule) -> Box<dyn Search>,
}

impl Entry {
    const fn of<F: Formula>() -> Self {
        Self {
            name: F::NAME,
            domain: F::DOMAIN,
            is_tried: F::IS_TRIED,
            edge_cost: F::EDGE_COST,
            strength_prior: F::strength_prior,
            search: search::<F>,
        }
    }
}

/// A model of the weights. Each is a constant, and is displayed as the name that it is parsed from.
///
/// ```
/// use polars_backbone::{Model, Options, fit};
///
/// let mut options = Options::default();
/// options.model = Some(Model::EXPONENTIAL);
/// let model = fit(&[0.5, 90.0, 2.0, 1.5], &options)?.model;
/// assert_eq!(model.to_string(), "exponential");
/// assert_eq!("exponential".parse::<Model>()?, model);
/// # Ok::<(), polars_backbone::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Model(usize);

impl Model {
    /// The name that this model is parsed from.
    pub fn name(self) -> &'static str {
        MODELS[self.0].name
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..MODELS.len()).map(Self)
    }

    /// Those among which an automatic choice is made.
    pub(crate) fn tried() -> impl Iterator<Item = Self> {
        Self::all().filter(|model| MODELS[model.0].is_tried)
    }

    pub(crate) fn domain(self) -> Domain {
        MODELS[self.0].domain
    }

    /// The bits that the local method pays once for a network of `nodes` and `arcs`.
    pub(crate) fn strength_prior(self, nodes: u64, arcs: u64, weight: u128) -> f64 {
        (MODELS[self.0].strength_prior)(nodes, Part { edges: arcs, weight }) / LN_2
    }

    pub(super) fn edge_cost(self) -> Option<EdgeCost> {
        MODELS[self.0].edge_cost
    }

    pub(super) fn search(self, rule: Rule) -> Box<dyn Search> {
        (MODELS[self.0].search)(rule)
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::all().find(|model| model.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::all().map(Self::name).collect();
            Error::not_one_of("model", name, &names)
        })
    }
}

impl serde::Serialize for Model {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(self.name())
    }
}

impl<'de> serde::Deserialize<'de> for Model {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
