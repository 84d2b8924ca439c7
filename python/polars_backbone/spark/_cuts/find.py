"""The cut of every group, for rows that are judged where they are.

Nothing is cached, since the result may be used long after the call. Cuts that are few come to the
driver, and the others are part of the result's plan.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone import _native
from polars_backbone._plan.plan import Plan
from polars_backbone.spark._arrow import from_driver, on_driver, to_driver
from polars_backbone.spark._cuts.fitting import Fitting
from polars_backbone.spark._cuts.large import NUMBER, large_cuts
from polars_backbone.spark._cuts.ordinary import ordinary_cuts
from polars_backbone.spark._hubs import large_groups
from polars_backbone.spark._joins import joined, same_names, union
from polars_backbone.spark._network import Network


@dataclass(frozen=True)
class Cuts:
    #: The group's columns, and those of `cut_fields`, with values as thresholds.
    table: DataFrame
    network: Network
    method: str
    #: The ends whose groups judge a row.
    ends: list[str]
    are_few: bool

    @classmethod
    def find(cls, network: Network, method: str, ends: list[str], fitting: Fitting) -> Cuts:
        if method == "local":
            cuts = _of_groups(network, [*network.by, "node"], ends, fitting)
            are_few = {*network.by, *ends} <= network.few
        else:
            cuts = _of_groups(network, network.by, ends, fitting)
            are_few = set(network.by) <= network.few
        return cls(on_driver(cuts) if are_few else cuts, network, method, ends, are_few)


def find_cuts(network: Network, plan: Plan) -> list[Cuts]:
    fitting = Fitting.of(plan, network.domain)
    sides = network.sides(plan.direction)
    candidates = []
    if plan.mdl.method in ("global", "auto"):
        candidates.append(Cuts.find(network, "global", sides[0], fitting))
    if plan.mdl.method in ("local", "auto"):
        candidates += [Cuts.find(network, "local", ends, fitting) for ends in sides]
    return _winners(candidates, fitting.models) if fitting.with_lengths else candidates


def _of_groups(network: Network, groups: list[str], ends: list[str], fitting: Fitting) -> DataFrame:
    def ordinary(arcs: DataFrame) -> DataFrame:
        return ordinary_cuts(arcs, groups, fitting).withColumn("threshold", network.value(F.col("threshold")))

    arcs = network.arcs(ends)
    if not groups:
        return large_cuts(arcs.withColumn("number", F.lit(0).cast("long")), 1, fitting).drop("number")
    keys = large_groups(arcs, groups, network.edges * len(ends))
    if keys is None:
        return ordinary(arcs)
    large = F.broadcast(from_driver(keys.append_column("number", [range(len(keys))]), arcs, NUMBER))
    counted = large_cuts(joined(arcs, large, same_names(groups)), len(keys), fitting)
    return ordinary(joined(arcs, large, same_names(groups), "anti")).unionByName(
        joined(counted, large, same_names(["number"])).drop("number")
    )


def _winners(candidates: list[Cuts], models: list[str]) -> list[Cuts]:
    """`"auto"`: keeps each network's cuts under its shortest description.

    `candidates` hold one method each, under all of `models`. The driver holds a few numbers for each network.
    """
    network = candidates[0].network
    by = network.by
    # Decimals add up to the same in any order.
    length = F.sum(F.col("length").cast("decimal(38, 12)")).cast("double").alias("length")
    totals = [
        cuts.table.groupBy(*by, "model").agg(length).withColumn("is_local", F.lit(cuts.method == "local"))
        for cuts in candidates
    ]
    entries = union(totals).groupBy(*by).agg(F.collect_list(F.struct("is_local", "model", "length")).alias("entries"))
    weight = F.sum(F.col("amount").cast("decimal(38, 0)")) if network.domain == "whole" else F.lit(0)
    sizes = network.arcs(candidates[-1].ends).groupBy(*by).agg(F.count("*").alias("arcs"), weight.alias("total"))
    for facts in (sizes, network.count_nodes()):
        entries = joined(entries, facts, same_names(by))

    networks = to_driver(entries.where(F.size("entries") > 0))
    won = [_winner(row, models) for row in networks.drop_columns(by).to_pylist()]
    chosen = pa.table({**{name: networks[name] for name in by}, "model": [entry["model"] for entry in won]})
    kept = []
    for cuts in candidates:
        has_won = [entry["is_local"] == (cuts.method == "local") for entry in won]
        if any(has_won):
            keys = from_driver(chosen.filter(has_won), entries, T.StructField("model", T.LongType()))
            kept.append(replace(cuts, table=joined(cuts.table, F.broadcast(keys), same_names(keys.columns), "semi")))
    return kept


def _winner(network: dict[str, Any], models: list[str]) -> Any:
    # In the order in which one machine breaks a tie.
    ranked = sorted(network["entries"], key=lambda entry: (entry["is_local"], entry["model"]))
    lengths = [(entry["is_local"], models[entry["model"]], entry["length"]) for entry in ranked]
    return ranked[_native.shortest(lengths, network["nodes"], network["arcs"], int(network["total"] or 0))]
