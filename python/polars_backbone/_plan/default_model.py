"""The model for a user who names none.

The rules differ between the ways in, and each was released as it stands, so none may change:

- `backbone`, the expressions and the jobs take `PAPER_MODEL`, and refuse fractions.
- `compare` and `evaluate` follow `for_comparing`, the pictures `for_drawing`, and `project` `for_projecting`.
- The command follows `for_derived_weights` and then, only if `PAPER_MODEL` is refused, `for_refused_weights`.

`"auto"` and `summarize` need no default: they fit every model that suits the weights.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

from polars_backbone import _native
from polars_backbone._options import Measure, Model

PAPER_MODEL: Final = "microcanonical"


@dataclass(frozen=True)
class WeightRange:
    """The weights of a network's edges, by their size."""

    least: float
    greatest: float
    has_fractions: bool
    has_negatives: bool

    @property
    def are_scores(self) -> bool:
        return self.has_fractions and self.greatest <= _native.GREATEST_SCORE

    @property
    def are_equal(self) -> bool:
        return self.least == self.greatest


def for_comparing(*, has_fractions: bool) -> Model:
    return "exponential" if has_fractions else PAPER_MODEL


def for_drawing(weights: WeightRange) -> Model:
    # Negative weights within ±1 are correlations, even if they happen to be whole.
    if weights.are_scores or (weights.has_negatives and weights.greatest <= _native.GREATEST_SCORE):
        return "similarity"
    return for_comparing(has_fractions=weights.has_fractions)


def for_projecting(measure: Measure) -> Model:
    return PAPER_MODEL if measure == "count" else "similarity"


def for_derived_weights(*, overlap: bool, distances: bool) -> Model | None:
    if overlap:
        return "similarity"
    if distances:
        # Of the models for fractions, this one does not care about the unit of distance.
        return "exponential"
    return None


def for_refused_weights(weights: WeightRange) -> tuple[Model, str] | None:
    """A model that takes them, if one does, and the reason for it."""
    if weights.are_scores:
        return "similarity", "the weights are fractions within ±1"
    if weights.has_fractions and not weights.has_negatives:
        return "exponential", "the weights have fractions"
    return None
