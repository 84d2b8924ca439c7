"""`evaluate` and `jaccard`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import polars as pl

from polars_backbone._columns import DEFAULT_COLUMNS, Columns
from polars_backbone._errors import OptionError
from polars_backbone._frames import EdgeTable, Table
from polars_backbone._graph.matching import ENDS, mask_of, pairs, sizes, standard_edges
from polars_backbone._messages import Message, Setting
from polars_backbone._options import IDENTICAL, Direction, Model, boolean, mdl_options, text, whole, wrong_type


def fitting_model(network: pl.DataFrame, model: Model | None) -> Model:
    """`model`, or else the paper's, unless the weights need the real one."""
    if model is not None:
        return model
    return "exponential" if any(EdgeTable.of(network, DEFAULT_COLUMNS).needs_real_model()) else "microcanonical"


def check_direction(direction: str) -> None:
    if direction == "both":
        raise OptionError(
            Message(
                Setting("direction", "both"),
                " has no single strength or description length; use ",
                Setting("direction", "out"),
                " or ",
                Setting("direction", "in"),
            )
        )


def measure(
    network: pl.DataFrame, masks: Mapping[str, pl.Series], max_starts: int, seed: int, **options: Any
) -> pl.DataFrame:
    own = {"masks": len(masks), "max_starts": whole("max_starts", max_starts, 1), "seed": whole("seed", seed, 0)}
    arguments = {"options": mdl_options(use="expression", **options), "own": own}
    check_direction(options["direction"])
    flags = [mask.alias(str(place)) for place, mask in enumerate(masks.values())]
    table = EdgeTable.of(network.with_columns(flags), DEFAULT_COLUMNS)
    measures = table.compute("evaluate", arguments, *(pl.col(flag.name) for flag in flags))
    return pl.DataFrame([pl.Series("name", list(masks), pl.String), *measures.struct.unnest()])


def evaluate(
    edges: Table,
    backbones: Mapping[str, Table],
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    direction: Direction = "out",
    model: Model | None = None,
    max_starts: int = 10_000,
    seed: int = 0,
    identical: float = IDENTICAL,
) -> pl.DataFrame:
    """Measure how much of a network each of some backbones preserves.

    Parameters
    ----------
    backbones
        Rows of `edges`, by name. They are matched by their ends and, if they have one, their weight.
        Every row counts, so filter a table that has a `flag` column first.
    direction
        Whether strengths and local description lengths follow out-edges or in-edges.
    model
        For the compression ratios. The default is `"microcanonical"`; with fractional weights it
        is `"exponential"`, which gives none. A negative weight counts by its size, but under
        `"similarity"` it is no edge.
    max_starts, seed
        Reachability is exact unless more than `max_starts` strongly connected components lead
        to others. Then it is estimated from that many nodes, and `reachability_sampled` is true.

    Returns
    -------
    DataFrame
        For each backbone: `name`, `backbone_edges`, `edge_share`, `weight_share`, `node_share`,
        `reachability`, `reachability_sampled`, `hellinger`, `global_compression_ratio`,
        `local_compression_ratio` and `largest_component_share`. A measure that is undefined is null.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.evaluate(edges, {"mine": edges.head(2)}).select("name", "edge_share", "node_share").rows()
    [('mine', 0.5, 0.6)]
    """
    if not isinstance(backbones, Mapping):
        raise wrong_type("backbones", type(backbones), "a mapping from names to tables")
    columns, directed = Columns.of(source, target, weight), boolean("directed", directed)
    network = standard_edges(edges, columns, model=model)
    masks = {
        text("a backbone's name", name): mask_of(
            name, standard_edges(kept, columns, needs_weight=False, model=model), network, directed=directed
        )
        for name, kept in backbones.items()
    }
    network = network.with_columns(sizes(network["weight"]))
    options = {"directed": directed, "direction": direction, "identical": identical}
    return measure(network, masks, max_starts, seed, model=fitting_model(network, model), **options)


def jaccard(
    first: Table,
    second: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
) -> float:
    """The pairs of nodes that both tables join, as a share of those that either joins.

    Weights are optional, and only tell which rows are edges. Two empty tables give 1.

    Examples
    --------
    >>> path = pl.DataFrame({"source": [1, 2, 3], "target": [2, 3, 4]})
    >>> pb.jaccard(path.head(2), path.tail(2)) == 1 / 3
    True
    """
    columns, directed = Columns.of(source, target, weight), boolean("directed", directed)
    tables = (standard_edges(table, columns, needs_weight=False).select(ENDS) for table in (first, second))
    ours, theirs = (table.unique() for table in pairs(*tables, directed=directed))
    if ours.is_empty() or theirs.is_empty():
        return float(len(ours) == len(theirs))
    shared = len(ours.join(theirs, on=ENDS, how="semi"))
    return shared / (len(ours) + len(theirs) - shared)
