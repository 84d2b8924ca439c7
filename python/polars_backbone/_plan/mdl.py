"""The settings of the minimum description length method."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from polars_backbone._options import IDENTICAL, IfEmpty, Method, ModelOrAuto, Ties
from polars_backbone._plan.algorithm import Algorithm, Citation
from polars_backbone._plan.default_model import PAPER_MODEL
from polars_backbone._plan.settings import NUMBERS_THAT_THE_CORE_CHECKS, setting, words


@dataclass(frozen=True)
class Mdl(Algorithm):
    """Each field is one of `Options` in `options.rs`, and has a flag in `extract`."""

    name = "mdl"
    title = "the minimum description length method"
    citation = Citation(
        "Kirkley",
        2025,
        "Fast nonparametric inference of network backbones for weighted graph sparsification, "
        "Physical Review X 15, 031013.",
    )
    takes_direction = True

    method: Method = setting("local", words(Method))
    model: ModelOrAuto = setting(
        PAPER_MODEL,
        words(ModelOrAuto),
        "What kind of number the weights are: microcanonical, geometric or poisson for counts; exponential or normal "
        "for amounts; similarity for cosines and correlations; or auto, for the shortest description.",
        metavar="NAME",
        default_help="microcanonical; for fractions, similarity or exponential, with --connected",
    )
    max_fraction: float = setting(
        0.5, NUMBERS_THAT_THE_CORE_CHECKS, "The greatest share of a node's (or the network's) edges to keep."
    )
    ties: Ties = setting(
        "break", words(Ties), "Where the cut falls among equal weights: keep the exact number, by id, or keep them all."
    )
    if_empty: IfEmpty = setting(
        "drop",
        words(IfEmpty),
        "Where no edge of a node (or network) stands out: drop them all, keep them all, or keep the heaviest.",
    )
    prior_rate: float | None = setting(
        None,
        NUMBERS_THAT_THE_CORE_CHECKS,
        "The rate of the prior in the poisson and exponential models.",
        default_help="from the mean",
    )
    identical: float = setting(
        IDENTICAL,
        NUMBERS_THAT_THE_CORE_CHECKS,
        "Under the similarity model, two nodes count as the same from this score up. Their edge stays, and hides "
        "no other.",
        metavar="SCORE",
    )

    def for_core(self) -> dict[str, Any]:
        model = None if self.model == "auto" else self.model
        return {"rival": None, "options": self.settings() | {"model": model}}

    def phrases(self) -> list[str]:
        model = "Poisson" if self.model == "poisson" else self.model
        form = f"in its {self.method} form and with the {model} model of the weights"
        if self.model in ("normal", "similarity"):
            form += " (an extension of the published models)"
        phrases = [form]
        if self.max_fraction != Mdl.max_fraction:
            phrases.append(f"with at most {100 * self.max_fraction:g}% of a node's or the network's edges kept")
        if self.prior_rate is not None:
            phrases.append(f"with a prior rate of {self.prior_rate:g}")
        if self.identical != Mdl.identical:
            phrases.append(f"counting nodes as identical from a similarity of {self.identical:g}")
        return phrases

    def remarks(self, edges: int) -> list[str]:
        remarks = []
        if self.ties == "keep":
            remarks.append("Edges of equal weight were kept or dropped together.")
        if self.if_empty == "keep":
            remarks.append("Where no edge stood out, all were kept.")
        if self.if_empty == "heaviest":
            remarks.append("Where no edge stood out, the heaviest was kept.")
        return remarks
