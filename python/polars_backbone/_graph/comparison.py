"""`compare`."""

from __future__ import annotations

from typing import Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError, warn
from polars_backbone._frames import Table
from polars_backbone._graph.matching import standard_edges
from polars_backbone._graph.measures import fitting_model, measure
from polars_backbone._graph.methods import PAPER, chosen_methods, masks_by_name
from polars_backbone._options import Direction, Model, Names, mdl_options, names, whole

#: These refuse some weights that the others take.
_FOR_COUNTS = ("noise_corrected", "marginal_likelihood")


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
    max_starts: int = 10_000,
    seed: int = 0,
    methods: Names = None,
) -> pl.DataFrame:
    """Run several methods at their defaults, and `evaluate` them.

    Parameters
    ----------
    methods
        By default the paper's six: `mdl_global`, `mdl_local`, `disparity_matched` (as many edges
        as `mdl_local`), `disparity_0.05`, `high_salience` and `percolation`. The others are
        `mdl_connected`, `noise_corrected`, `marginal_likelihood`, `lans`, `polya`, `metric` and
        `spanning_forest`. `"all"` runs every one that takes the weights, and warns of the rest.
    max_roots
        For the salience, which takes the longest by far on a large network.
        The other parameters and the result are those of `evaluate`.
    """
    asked = PAPER if methods is None else names("methods", methods)
    chosen, network = chosen_methods(asked), standard_edges(edges, Columns.of(source, target, weight), model=model)
    options: dict[str, Any] = {"directed": directed, "direction": direction, "model": fitting_model(network, model)}
    mdl_options(use="summary", **options)
    # Refuses bad options before the long work.
    measure(network.clear(), {}, max_starts, seed, **options)
    mask_of, masks = masks_by_name(network, max_roots=whole("max_roots", max_roots, 1), seed=seed, **options), {}
    for name in chosen:
        try:
            masks[name] = mask_of(name)
        except BackboneError as error:
            if "all" not in asked or name not in _FOR_COUNTS:
                raise
            warn([f"{name} is left out: {error}."])
    return measure(network, masks, max_starts, seed, **options)
