"""The methods for a projection, and all that a user asks of one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from polars_backbone._methods.rivals import alpha_setting, correction_setting, significance_phrases
from polars_backbone._methods.skeletons import TopK
from polars_backbone._options import Correction, Measure, ProjectionMethod, one_of, text, whole
from polars_backbone._plan import default_model
from polars_backbone._plan.algorithm import Algorithm, Citation
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import does_not_apply


@dataclass(frozen=True)
class Sdsm(Algorithm):
    name = "sdsm"
    title = "the stochastic degree sequence model"
    citation = Citation(
        "Neal",
        2014,
        "The backbone of bipartite projections: inferring relationships from co-authorship, co-sponsorship, "
        "co-attendance and other co-behaviors, Social Networks 39, 84.",
    )
    has_scores = True

    alpha: float = alpha_setting()
    correction: Correction | None = correction_setting("fdr")

    def phrases(self) -> list[str]:
        return significance_phrases(self.alpha, self.correction)

    def remarks(self, edges: int) -> list[str]:
        return ["The p-values were exact, and every possible pair of nodes counted as a test."]


@dataclass(frozen=True)
class AllPairs(Algorithm):
    name = "all"
    title = "no filter"


#: By the names in `ProjectionMethod`.
PROJECTION_METHODS: dict[str, Algorithm] = {
    "local": Mdl(if_empty="heaviest"),
    "top_k": TopK(),
    "sdsm": Sdsm(),
    "all": AllPairs(),
}


@dataclass(frozen=True)
class ProjectionPlan:
    #: A key of `PROJECTION_METHODS`.
    method: str
    algorithm: Algorithm
    measure: Measure
    max_group_size: int | None

    @classmethod
    def of(cls, method: str, settings: Mapping[str, Any], measure: Measure, max_group_size: object) -> ProjectionPlan:
        """From a user's arguments, which it checks. `settings` are those that were given for the method."""
        name = one_of("method", text("method", method).replace("top-k", "top_k"), ProjectionMethod)
        algorithm = PROJECTION_METHODS[name]
        for option in settings:
            if option not in algorithm.declarations():
                raise does_not_apply(option, method)
        algorithm = replace(algorithm, **settings)
        measure = one_of("measure", measure, Measure)
        if isinstance(algorithm, Mdl):
            algorithm = replace(algorithm, model=default_model.for_projecting(measure))
        largest = None if max_group_size is None else whole("max_group_size", max_group_size, 1)
        return cls(name, algorithm, measure, largest)

    def for_core(self) -> dict[str, Any]:
        """As `ProjectionPlan` in `projection/mod.rs`."""
        return self.algorithm.for_core() | {"measure": self.measure, "max_group_size": self.max_group_size}
