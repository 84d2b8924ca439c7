"""What the core is to fit to each group."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from polars_backbone import _native
from polars_backbone._plan.plan import Plan


@dataclass(frozen=True)
class Fitting:
    plan: Plan
    #: They share a domain. A cut names its model by its place here.
    models: list[str]

    @classmethod
    def of(cls, plan: Plan, domain: str) -> Fitting:
        return cls(plan, _native.tried_models(domain) if plan.mdl.model == "auto" else [plan.mdl.model])

    @property
    def with_lengths(self) -> bool:
        """Only an automatic choice needs the description lengths."""
        return "auto" in (self.plan.mdl.method, self.plan.mdl.model)

    def for_core(self) -> dict[str, Any]:
        """As `Fitting` in `python/spark.rs`."""
        return {"plan": self.plan.for_core(), "models": self.models, "with_lengths": self.with_lengths}
