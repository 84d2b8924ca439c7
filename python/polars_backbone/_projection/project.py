"""`project`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Concatenate, Protocol, cast, overload

import polars as pl

from polars_backbone._columns import Columns, check_roles
from polars_backbone._frames import ArrowTable, Frame, Options, Table, as_frame, refuse_objects
from polars_backbone._methods.skeletons import TopK
from polars_backbone._options import Correction, Measure, ProjectionMethod, text
from polars_backbone._plugin import column, lazy_frame
from polars_backbone._projection.memberships import Memberships
from polars_backbone._projection.plan import ProjectionPlan, Sdsm
from polars_backbone._warnings import warn


class MembershipsFunction(Protocol[Options]):
    """As `TableFunction`. A protocol cannot take a parameter's name from the function, so this name needs its own."""

    @overload
    def __call__(self, memberships: pl.LazyFrame, *args: Options.args, **kwargs: Options.kwargs) -> pl.LazyFrame: ...
    @overload
    def __call__(
        self, memberships: pl.DataFrame | ArrowTable, *args: Options.args, **kwargs: Options.kwargs
    ) -> pl.DataFrame: ...


def _keeps_laziness(function: Callable[Concatenate[Table, Options], Frame]) -> MembershipsFunction[Options]:
    return cast("MembershipsFunction[Options]", function)


@_keeps_laziness
def project(
    memberships: Table,
    method: ProjectionMethod = "local",
    *,
    node: str = "node",
    group: str = "group",
    measure: Measure = "cosine",
    k: int = 10,
    alpha: float = 0.05,
    correction: Correction | None = "fdr",
    max_group_size: int | None = None,
) -> Frame:
    """Join the nodes that share groups, such as products in baskets, and keep the backbone of that network.

    The pairs that are dropped are never stored. The memberships and the result must fit in memory,
    and the time follows the sum of the squares of the groups' sizes.

    Parameters
    ----------
    memberships
        One row for each node in each group. Repeated rows count once, and rows with a null are left out.
    method
        `"local"`: each node keeps its MDL backbone, or else its heaviest pair. `"top_k"`: each node
        keeps its `k` heaviest, with ties to the smaller id. A pair stays if either end keeps it.
        `"sdsm"`: pairs that share more groups than chance allows, under the stochastic degree
        sequence model. `"all"`: every pair.
    node, group
        Column names. A node and a group may have equal ids, and are still different things.
    measure
        The weight of two nodes that are in `a` and `b` groups and share `w`: `"cosine"` is
        `w / sqrt(a * b)`, `"jaccard"` is `w / (a + b - w)`, and `"count"` is `w`.
    k
        For `"top_k"`.
    alpha, correction
        For `"sdsm"`: the significance level, and the correction for testing every possible pair:
        `"fdr"`, `"holm"`, `"bonferroni"` or None.
    max_group_size
        Groups with more members are left out, as if their rows were not there.

    Returns
    -------
    DataFrame or LazyFrame
        `source`, `target`, `weight`, `shared` (the groups in common) and, under `"sdsm"`, the
        uncorrected `p_value`. Each pair comes once, with its smaller id first, in order.

    Raises
    ------
    BackboneError
        If the result would not fit in memory.

    Warns
    -----
    BackboneWarning
        Before the work starts, if a few huge groups cause most of it.

    References
    ----------
    Neal (2014), The backbone of bipartite projections: inferring relationships from co-authorship,
    co-sponsorship, co-attendance and other co-behaviors, Social Networks 39, 84.

    Examples
    --------
    >>> baskets = pl.DataFrame({"item": ["tea", "milk", "tea", "milk", "jam"], "basket": [1, 1, 2, 2, 2]})
    >>> pb.project(baskets, "all", node="item", group="basket", measure="jaccard").rows()
    [('jam', 'milk', 0.5, 1), ('jam', 'tea', 0.5, 1), ('milk', 'tea', 1.0, 2)]
    """
    # An argument at its default may have been left out, so it is no fault if the method lacks it.
    defaults = TopK().settings() | Sdsm().settings()
    settings = {"k": k, "alpha": alpha, "correction": correction}
    given = {name: value for name, value in settings.items() if value != defaults[name]}
    plan = ProjectionPlan.of(method, given, measure, max_group_size)
    rows = _two_columns(memberships, text("node", node), text("group", group))

    def batches(_wanted: list[str]) -> Iterator[pl.DataFrame]:
        nodes, groups = rows.lazy().collect()
        table = Memberships(nodes, groups, plan)
        warn(table.about_huge_groups())
        return table.project(in_query=isinstance(rows, pl.LazyFrame))

    if isinstance(rows, pl.DataFrame):
        return pl.concat(batches([]), rechunk=False)
    ids = rows.collect_schema()[node]
    schema = pl.Schema({"source": ids, "target": ids, "weight": pl.Float64(), "shared": pl.Int64()})
    if plan.algorithm.has_scores:
        schema["p_value"] = pl.Float64()
    return lazy_frame(schema, batches)


def _two_columns(table: Table, node: str, group: str) -> Frame:
    if node == group:
        raise ValueError(f"node and group must be different columns, not both {node!r}")
    frame = as_frame(table, Columns(node, group, ""))
    schema = frame.collect_schema()
    check_roles(schema.names(), [("node", node), ("group", group)])
    refuse_objects(schema, [node, group])
    return frame.select(column(node), column(group))
