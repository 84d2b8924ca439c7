"""What several rivals of MDL share."""

from __future__ import annotations

from dataclasses import dataclass

from polars_backbone._messages import Option
from polars_backbone._options import Correction
from polars_backbone._plan.algorithm import Algorithm, Changes
from polars_backbone._plan.plan import not_both
from polars_backbone._plan.settings import numbers, setting, whole_numbers, words

FIXED_SIZE = "keeping a fixed number of the best-scoring edges"
_CORRECTIONS = {None: "no", "fdr": "the Benjamini-Hochberg", "holm": "Holm's", "bonferroni": "Bonferroni's"}


def alpha_setting() -> float:
    return setting(0.05, numbers(0, 1), "For a method with p-values: keep the edges whose p is below this.")


def correction_setting(default: Correction | None) -> Correction | None:
    return setting(
        default,
        words(Correction),
        "For a method with p-values: allow for testing many edges at once, by fdr (Benjamini and Hochberg), "
        "holm, bonferroni or none.",
        may_be_none=True,
        metavar="NAME",
    )


def significance_phrases(alpha: float, correction: Correction | None) -> list[str]:
    return [
        f"at a significance level of {alpha:g}",
        f"with {_CORRECTIONS[correction]} correction for multiple testing",
    ]


@dataclass(frozen=True)
class ScoringFilter(Algorithm):
    """It scores each edge, so it can keep any number of the best."""

    has_scores = True

    n_edges: int | None = setting(None, whole_numbers(0), "For a rival that scores edges: keep this many of the best.")

    @property
    def has_fixed_size(self) -> bool:
        return self.n_edges is not None


@dataclass(frozen=True)
class PValueFilter(ScoringFilter):
    """Its scores are p-values."""

    thresholds = ("alpha", "correction")

    alpha: float = alpha_setting()
    correction: Correction | None = correction_setting(None)

    def __post_init__(self) -> None:
        if self.correction is not None and self.n_edges is not None:
            raise not_both(Option("correction"), Option("n_edges"))
        super().__post_init__()

    def phrases(self) -> list[str]:
        return [FIXED_SIZE] if self.has_fixed_size else significance_phrases(self.alpha, self.correction)

    def looser(self) -> list[Changes]:
        if self.correction is None:
            return []
        return [{"correction": looser} for looser in ("fdr", None) if looser != self.correction]
