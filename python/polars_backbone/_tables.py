"""`backbone`, `summarize` and `merge_edges`."""

from __future__ import annotations

from collections.abc import Sequence

import polars as pl

from polars_backbone import _native
from polars_backbone._columns import Columns
from polars_backbone._frames import (
    EdgeTable,
    Frame,
    Table,
    check_summary_names,
    keeps_laziness,
    like_input,
    unpack_summaries,
)
from polars_backbone._io.paths import FilePath
from polars_backbone._job.bounded import Bounded
from polars_backbone._options import (
    IDENTICAL,
    Direction,
    IfEmpty,
    Merge,
    Method,
    Model,
    ModelOrAuto,
    Names,
    Ties,
    names,
    one_of,
)
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Plan, Weighting
from polars_backbone._plugin import column


@keeps_laziness
def backbone(
    edges: Table,
    method: Method = "local",
    *,
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    direction: Direction = "out",
    by: Names = None,
    flag: str | None = None,
    model: ModelOrAuto = "microcanonical",
    max_fraction: float = 0.5,
    ties: Ties = "break",
    if_empty: IfEmpty = "drop",
    prior_rate: float | None = None,
    connected: bool = False,
    memory_limit: int | str | None = None,
    temp_dir: FilePath | None = None,
    identical: float = IDENTICAL,
) -> Frame:
    """Keep the rows of a network's minimum description length backbone.

    These are the edges that stand out, so that describing them apart from the rest takes the fewest
    bits. Equal weights are ordered by id, so the order of the rows does not affect which edges stay.

    Parameters
    ----------
    edges
        One row for each edge. A row with a zero or null weight, or a null end, is never kept.
    method
        `"local"` judges an edge against the others at its node, and `"global"` against all.
        `"auto"` takes whichever describes the network in fewer bits.
    source, target, weight
        Column names. The weight may also be an expression, such as `pl.col("r").abs()`.
    directed
        If false, each row stands for both directions, and stays if either does.
    direction
        Which end judges a directed edge under `"local"`: its source (`"out"`), its target
        (`"in"`), or `"both"`, which keeps what either keeps.
    by
        Columns that split the table into separate networks.
    flag
        If given, all rows come back, with a Boolean column of this name.
    model
        As in `mdl_backbone`, or `"auto"` for the model with the shortest description.
    max_fraction, ties, if_empty, prior_rate, identical
        As in `mdl_backbone`.
    connected
        Whether to add the heaviest edges that join the backbone's pieces, so that it reaches every
        node and has the network's own weakly connected components.
    memory_limit, temp_dir
        With a limit, such as `"2GB"`, no more than that is held in memory. When the query runs,
        it reads `edges` once, into `temp_dir` unless they fit, and streams the result from there.

    Returns
    -------
    DataFrame or LazyFrame
        The rows in their order, with every column. It is lazy if `edges` is.

    References
    ----------
    Kirkley (2025), Fast nonparametric inference of network backbones for weighted graph
    sparsification, Physical Review X 15, 031013.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("aaaa"), "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.backbone(edges).rows()
    [('a', 'c', 90)]
    """
    mdl = Mdl(
        method=method,
        model=model,
        max_fraction=max_fraction,
        ties=ties,
        if_empty=if_empty,
        prior_rate=prior_rate,
        identical=identical,
    )
    columns = Columns.weighted_by(source, target, weight, by)
    plan = Plan(mdl, columns, directed=directed, direction=direction, connected=connected, flag=flag)
    table = EdgeTable.of(edges, columns)
    if bounded := Bounded.of(table, plan, memory_limit, temp_dir):
        return like_input(edges, bounded.backbone())
    return table.backbone(plan)


@keeps_laziness
def summarize(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    direction: Direction = "out",
    by: Names = None,
    models: Model | Sequence[Model] | None = None,
    max_fraction: float = 0.5,
    prior_rate: float | None = None,
    memory_limit: int | str | None = None,
    temp_dir: FilePath | None = None,
    identical: float = IDENTICAL,
) -> Frame:
    """Compare how well each method and model describes a network.

    The other parameters are those of `backbone`.

    Parameters
    ----------
    models
        The models to compare. The default is the three whole-number ones, or `"exponential"` if
        a weight has a fraction.

    Returns
    -------
    DataFrame or LazyFrame
        One row for each network, method and model, shortest description first: the `by` columns,
        `method`, `model`, `nodes`, `edges`, `ignored_rows`, `backbone_edges`, `weight_share`,
        `description_length`, `empty_description_length` and `compression_ratio`. The lengths of
        `"exponential"` and `"normal"` compare only with each other, so their rows follow those of
        the whole-number models. Those of `"similarity"` come last.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("aaaa"), "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.summarize(edges).select("method", "model", "backbone_edges").row(0)
    ('global', 'microcanonical', 1)
    """
    named = names("models", models)
    if models is not None and not named:
        raise ValueError("models is empty; name a model, or pass None")
    plan = Plan(
        Mdl(max_fraction=max_fraction, prior_rate=prior_rate, identical=identical),
        Columns.weighted_by(source, target, weight, by),
        directed=directed,
        direction=direction,
        models=tuple(one_of("model", name, Model) for name in named),
    )
    table = EdgeTable.of(edges, plan.columns)
    check_summary_names(plan.columns.by)
    # Until they are unpacked, the lists and the keys go under names that no key can have: those of the summary.
    summaries = table.call("summarize", plan, changes_length=True).alias("method")
    if plan.columns.by:
        networks = pl.struct(*map(column, plan.columns.by)).unique(maintain_order=True).alias("model")
        rows = unpack_summaries(table.frame.lazy().select(networks, summaries).unnest("model"))
    else:
        rows = unpack_summaries(table.frame.lazy().select(summaries))
    if bounded := Bounded.of(table, plan, memory_limit, temp_dir):
        return like_input(edges, bounded.summarize(rows.collect_schema()))
    return like_input(edges, rows)


@keeps_laziness
def merge_edges(
    edges: Table,
    how: Merge = "sum",
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    by: Names = None,
) -> Frame:
    """Make one edge of all the rows that join one pair of nodes.

    The other parameters are those of `backbone`.

    Parameters
    ----------
    how
        `"sum"` adds the weights, `"max"` takes the greatest, and `"count"` counts the rows into
        a new column named by `weight`. Weights may be negative.

    Returns
    -------
    DataFrame or LazyFrame
        The `by`, source, target and weight columns, with pairs in order of first appearance.
        An undirected pair has its smaller id first, if both ends have one dtype. Rows that are
        not edges are dropped, and so is a pair whose weights cancel. Weights are
        Int64 (UInt64 if they were), or else Float64.

    Examples
    --------
    >>> calls = pl.DataFrame({"source": list("bab"), "target": list("abc")})
    >>> pb.merge_edges(calls, "count", directed=False).rows()
    [('a', 'b', 2), ('b', 'c', 1)]
    """
    plan = Plan(
        columns=Columns.of(source, target, weight, by),
        weighting=Weighting(merge=one_of("how", how, Merge)),
        directed=directed,
    )
    _native.check_mergeable(plan.for_core())
    table = EdgeTable.of(edges, plan.columns, weighted=how != "count")
    merged = column(weight).struct
    first = column(source)
    second = column(target)
    if not directed and table.schema[source] == table.schema[target]:
        if_swapped = pl.when(merged.field("swap"))
        first = if_swapped.then(column(target)).otherwise(column(source))
        second = if_swapped.then(column(source)).otherwise(column(target))
    pairs = (
        table.frame.lazy()
        .with_columns(table.call("merge_edges", plan).alias(weight))
        .filter(merged.field("weight").is_not_null())
        .select(
            *map(column, plan.columns.by),
            first.alias(source),
            second.alias(target),
            merged.field("weight").alias(weight),
        )
    )
    return like_input(edges, pairs)
