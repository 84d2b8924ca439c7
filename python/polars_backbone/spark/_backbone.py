"""`polars_backbone.spark.backbone`."""

from __future__ import annotations

import operator
from functools import reduce
from typing import Any

from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone import _native
from polars_backbone._frames import check_flag
from polars_backbone._options import (
    Columns,
    Direction,
    IfEmpty,
    Method,
    ModelOrAuto,
    Names,
    Ties,
    mdl_options,
    wrong_type,
)
from polars_backbone.spark._choice import winners
from polars_backbone.spark._cuts import Cuts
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
) -> DataFrame:
    """Keep the rows that `polars_backbone.backbone` would keep, in no particular order.

    The parameters are the same. The call runs Spark jobs to find the cuts, and reads `edges`
    several times, so `edges` must give the same rows each time. Of tied rows with the same ends,
    those that sort first by their other columns stay.
    """
    options = mdl_options(
        method=method,
        model=model,
        directed=directed,
        direction=direction,
        max_fraction=max_fraction,
        ties=ties,
        if_empty=if_empty,
        prior_rate=prior_rate,
    )
    if model not in ("auto", *_native.model_names(False), *_native.model_names(True)):
        raise ValueError(f"the {model} model does not run on Spark; use backbone_parquet, or another model")
    if not isinstance(edges, DataFrame):
        raise wrong_type("edges", type(edges), "a PySpark DataFrame")
    check_flag(edges.columns, flag)
    network = Network.of(edges, Columns.of(source, target, weight, by), directed=directed, method=method, model=model)
    result = _apply(network, _find_cuts(network, options), flagged=flag is not None)
    return result.toDF(*edges.columns, *([] if flag is None else [flag]))


def _find_cuts(network: Network, options: dict[str, Any]) -> list[Cuts]:
    model, is_automatic = options["model"], "auto" in (options["method"], options["model"])
    if model != "auto":
        shares = {model in _native.model_names(True): network}
    elif network.has_fractions and network.by:
        shares = network.split_by_fractions()
    else:
        shares = {network.has_fractions: network}

    directed_sides = {"out": [["source"]], "in": [["target"]], "both": [["source"], ["target"]]}[options["direction"]]
    sides = directed_sides if network.directed else [["source", "target"]]
    found = []
    for real, share in shares.items():
        models = _native.model_names(real) if model == "auto" else [model]
        task = {"options": {**options, "models": models}, "with_lengths": is_automatic}
        entrants = []
        for method in ["global", "local"] if options["method"] == "auto" else [options["method"]]:
            for ends in sides if method == "local" else sides[:1]:
                entrants.append(Cuts.find(share, method, ends, task, real=real))
        found += winners(share, entrants, models) if is_automatic else entrants
    return found


def _apply(network: Network, all_cuts: list[Cuts], *, flagged: bool) -> DataFrame:
    rows, verdicts = network.table, []
    for place, cuts in enumerate(all_cuts):
        rows, more = cuts.judge(rows, network, f"cut_{place}")
        verdicts += more

    def finish(rows: DataFrame, keeps: Column) -> DataFrame:
        columns = network.table.columns
        return rows.select(*columns, F.coalesce(keeps, F.lit(False))) if flagged else rows.where(keeps).select(*columns)

    keeps = is_edge() & reduce(operator.or_, (verdict.keeps for verdict in verdicts), F.lit(False))
    if not any(cuts.splits_parallel_edges() for cuts in all_cuts):
        return finish(rows, keeps)

    quota = F.when(is_edge(), F.greatest(F.lit(None), *(verdict.quota for verdict in verdicts)))
    twins = Window.partitionBy(*network.by, network.tie_key(), "weight").orderBy(*_other_columns(network.table))
    contested = rows.where(quota.isNotNull()).withColumn("turn", F.row_number().over(twins))
    return finish(rows.where(quota.isNull()), keeps).union(finish(contested, keeps | (F.col("turn") <= quota)))


def _other_columns(table: DataFrame) -> list[Column]:
    """An order that depends only on what rows hold, so that a retried task keeps the same ones."""
    others = [field for field in table.schema if field.name not in ("source", "target", "weight")]
    sortable = T.NumericType | T.StringType | T.BinaryType | T.BooleanType | T.DateType | T.TimestampType
    return [
        *(
            F.col(field.name) if isinstance(field.dataType, sortable) else F.col(field.name).cast("string")
            for field in others
        ),
        F.col("source"),
    ]
