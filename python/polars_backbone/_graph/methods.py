"""Every method, by name."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from inspect import signature
from typing import Any

import polars as pl

from polars_backbone._graph import filters, skeletons
from polars_backbone._tables import backbone

#: By the names that the core and the command know.
RIVALS: dict[str, Callable[..., Any]] = {
    "disparity": filters.disparity_filter,
    "noise-corrected": filters.noise_corrected_backbone,
    "marginal-likelihood": filters.marginal_likelihood_filter,
    "lans": filters.lans_filter,
    "polya": filters.polya_filter,
    "high-salience": skeletons.high_salience_skeleton,
    "metric": skeletons.metric_backbone,
    "percolation": skeletons.percolation_backbone,
    "spanning-forest": skeletons.spanning_forest,
}

_MDL: dict[str, dict[str, Any]] = {
    "mdl_global": {"method": "global"},
    "mdl_local": {},
    "mdl_connected": {"connected": True},
}

PAPER = ["mdl_global", "mdl_local", "disparity_matched", "disparity_0.05", "high_salience", "percolation"]

ALL = [
    *_MDL,
    "disparity_matched",
    "disparity_0.05",
    *(name.replace("-", "_") for name in RIVALS if name != "disparity"),
]


def chosen_methods(asked: list[str]) -> list[str]:
    """Hyphens may stand for underscores, and `disparity` for `disparity_0.05`."""
    for name in asked:
        if name.replace("-", "_") not in (*ALL, "disparity", "all"):
            raise ValueError(f'there is no method {name!r}; choose "all", or from {", ".join(ALL)}')
    if not asked:
        raise ValueError("methods is empty; name a method, or pass None")
    return ALL if "all" in asked else asked


def masks_by_name(network: pl.DataFrame, **settings: Any) -> Callable[[str], pl.Series]:
    """Gives what a method keeps, under those of `settings` that it takes."""

    def run(function: Callable[..., Any], **own: Any) -> pl.Series:
        taken = {name: value for name, value in settings.items() if name in signature(function).parameters}
        flagged: pl.DataFrame = function(network, flag="kept", **taken, **own)
        return flagged["kept"]

    @cache
    def mask(name: str) -> pl.Series:
        if name in _MDL:
            return run(backbone, **_MDL[name])
        if name == "disparity_matched":
            return run(filters.disparity_filter, n_edges=mask("mdl_local").sum())
        return run(RIVALS[name.removesuffix("_0.05").replace("_", "-")])

    return lambda name: mask(name.replace("-", "_"))
