"""`compare`, and every method by its name."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from inspect import signature
from typing import Any, get_args

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError
from polars_backbone._frames import Table
from polars_backbone._graph.matching import standard_edges
from polars_backbone._graph.measures import check_direction, fitting_model, measure
from polars_backbone._messages import Message
from polars_backbone._methods import filters, skeletons
from polars_backbone._options import IDENTICAL, Direction, Method, Model, Names, OnProgress, mdl_options, names, whole
from polars_backbone._tables import backbone
from polars_backbone._warnings import warn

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
    "top-k": skeletons.top_k_filter,
}

#: The settings of `backbone` that each name stands for.
MDL: dict[str, dict[str, Any]] = {
    "mdl_global": {"method": "global"},
    "mdl_local": {"method": "local"},
    "mdl_connected": {"method": "local", "connected": True},
}
#: As `backbone` and the command's `extract` call them.
_SHORT = {name: {"method": name} for name in get_args(Method)}

PAPER = ["mdl_global", "mdl_local", "disparity_matched", "disparity_0.05", "high_salience", "percolation"]

ALL = [
    *MDL,
    "disparity_matched",
    "disparity_0.05",
    *(name.replace("-", "_") for name in RIVALS if name not in ("disparity", "top-k")),
]
#: `top_k` runs only by name, since "all" was released without it.
NAMES = [*ALL, "top_k"]


def chosen_methods(asked: list[str]) -> list[str]:
    """Hyphens may stand for underscores, and `disparity` for `disparity_0.05`."""
    for name in asked:
        if name.replace("-", "_") not in (*NAMES, *_SHORT, "disparity", "all"):
            raise ValueError(f'there is no method {name!r}; choose "all", or from {", ".join(NAMES)}')
    if not asked:
        raise ValueError("methods is empty; name a method, or pass None")
    if "all" not in asked:
        return asked
    return NAMES if {"top_k", "top-k"} & set(asked) else ALL


def masks_by_name(network: pl.DataFrame, **settings: Any) -> Callable[[str], pl.Series]:
    """Gives what a method keeps, under those of `settings` that it takes."""

    def run(function: Callable[..., Any], **own: Any) -> pl.Series:
        taken = {name: value for name, value in settings.items() if name in signature(function).parameters}
        flagged: pl.DataFrame = function(network, flag="kept", **taken, **own)
        return flagged["kept"]

    @cache
    def mask(name: str) -> pl.Series:
        if name in MDL | _SHORT:
            return run(backbone, **(MDL | _SHORT)[name])
        if name == "disparity_matched":
            return run(filters.disparity_filter, n_edges=mask("mdl_local").sum())
        return run(RIVALS[name.removesuffix("_0.05").replace("_", "-")])

    return lambda name: mask(name.replace("-", "_"))


#: These refuse some weights that the others take.
_FOR_COUNTS = ("noise_corrected", "marginal_likelihood")
_MAX_STARTS = 10_000


def compare(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    direction: Direction = "out",
    model: Model | None = None,
    max_roots: int = 10_000,
    max_starts: int = _MAX_STARTS,
    seed: int = 0,
    methods: Names = None,
    identical: float = IDENTICAL,
) -> pl.DataFrame:
    """Run several methods at their defaults, and `evaluate` them.

    The other parameters and the result are those of `evaluate`.

    Parameters
    ----------
    methods
        By default the paper's six: `mdl_global`, `mdl_local`, `disparity_matched` (as many edges
        as `mdl_local`), `disparity_0.05`, `high_salience` and `percolation`. `"all"` adds
        `mdl_connected`, `noise_corrected`, `marginal_likelihood`, `lans`, `polya`, `metric` and
        `spanning_forest`, and warns of any that refuses the weights. You can also name `top_k`,
        and the methods of `backbone`.
    max_roots
        For the salience, which takes the longest by far on a large network.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.compare(edges, methods=["mdl_local", "top_k"]).select("name", "backbone_edges").rows()
    [('mdl_local', 1), ('top_k', 4)]
    """
    asked = PAPER if methods is None else names("methods", methods)
    settings: dict[str, Any] = {
        "directed": directed,
        "direction": direction,
        "max_roots": max_roots,
        "max_starts": max_starts,
    }
    return run_methods(
        edges, Columns.of(source, target, weight), asked, model=model, seed=seed, identical=identical, **settings
    )


def run_methods(
    edges: Table,
    columns: Columns,
    asked: list[str],
    on_progress: OnProgress = lambda *_: None,
    *,
    model: Model | None,
    max_roots: int,
    seed: int,
    max_starts: int = _MAX_STARTS,
    **options: Any,
) -> pl.DataFrame:
    chosen, network = chosen_methods(asked), standard_edges(edges, columns, model=model)
    options["model"] = fitting_model(network, model)
    check_direction(options["direction"])
    mdl_options(use="summary", **options)
    # Refuses bad options before the long work.
    measure(network.clear(), {}, max_starts, seed, **options)
    mask_of, masks = masks_by_name(network, max_roots=whole("max_roots", max_roots, 1), seed=seed, **options), {}
    for number, name in enumerate(chosen, 1):
        on_progress(f"{name} ({number} of {len(chosen)})", 0, 0)
        try:
            masks[name] = mask_of(name)
        except BackboneError as error:
            if "all" not in asked or name not in _FOR_COUNTS:
                raise
            warn([Message(f"{name} is left out: ", error.message, ".")])
    on_progress("measuring", 0, 0)
    return measure(network, masks, max_starts, seed, **options)
