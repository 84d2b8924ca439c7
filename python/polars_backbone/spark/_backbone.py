"""`polars_backbone.spark.backbone`."""

from __future__ import annotations

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from polars_backbone._columns import Columns
from polars_backbone._options import IDENTICAL, Direction, IfEmpty, Method, ModelOrAuto, Names, Ties, wrong_type
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Plan
from polars_backbone.spark._columns import Renamed
from polars_backbone.spark._cuts.find import find_cuts
from polars_backbone.spark._cuts.verdicts import by_cuts
from polars_backbone.spark._hubs import split_off_large
from polars_backbone.spark._in_task import in_task, task_keys
from polars_backbone.spark._joins import union
from polars_backbone.spark._network import Network, is_edge


def backbone(
    edges: DataFrame,
    method: Method = "local",
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    direction: Direction = "out",
    by: Names = None,
    flag: str | None = None,
    model: ModelOrAuto = "microcanonical",
    max_fraction: float = 0.5,
    ties: Ties = "break",
    if_empty: IfEmpty = "drop",
    prior_rate: float | None = None,
    identical: float = IDENTICAL,
) -> DataFrame:
    """Keep the rows that `polars_backbone.backbone` would keep, in no particular order.

    The parameters mean the same, but `weight` is always a name. The call runs Spark jobs, and
    `edges` is read several times, so it must give the same rows each time. Of tied rows with the
    same ends, those that sort first by their other columns stay.

    Examples
    --------
    >>> from polars_backbone.spark import backbone
    >>> edges = spark.createDataFrame(zip("aaaa", "bcde", [1, 90, 2, 1]), ["source", "target", "weight"])
    >>> backbone(edges).collect()
    [Row(source='a', target='c', weight=90)]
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
    plan = Plan(mdl, Columns.of(source, target, weight, by), directed=directed, direction=direction, flag=flag)
    if not isinstance(edges, DataFrame):
        raise wrong_type("edges", type(edges), "a PySpark DataFrame")
    if edges.isStreaming:
        raise ValueError("a backbone needs all the edges at once; for a stream, call this in foreachBatch")
    renamed = Renamed.of(edges, plan.columns, plan.flag)
    network = Network.of(renamed, plan)
    parts = _judge(network, plan) if network.edges else []
    if plan.flag is None:
        no_rows = renamed.table.where(F.lit(False))
        return union(part.select(*renamed.originals) for part in parts or [no_rows]).toDF(*edges.columns)
    if network.ignored_rows or not parts:
        parts.append(renamed.table.where(~is_edge()).withColumn("kept", F.lit(False)))
    return union(part.select(*renamed.originals, "kept") for part in parts).toDF(*edges.columns, plan.flag)


def _judge(network: Network, plan: Plan) -> list[DataFrame]:
    """In tasks as far as the edges allow, and the rest by cuts."""
    parts = []
    rest = network
    if keys := task_keys(network, plan):
        large, ordinary = split_off_large(network, keys)
        parts.append(in_task(ordinary, keys, plan))
        if large is None:
            return parts
        rest = large
    for share in rest.by_domain(plan.mdl.model):
        cuts = find_cuts(share, plan)
        parts.append(by_cuts(share, cuts, breaks_ties=plan.mdl.ties == "break", flagged=plan.flag is not None))
    return parts
