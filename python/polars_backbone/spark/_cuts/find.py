"""The cut of every group, for rows that are judged where they are.

Nothing is cached, since the result may be used long after the call. Cuts that are few come to the
driver, and the others are part of the result's plan.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from polars_backbone.spark._arrow import from_driver, on_driver
from polars_backbone.spark._cuts.large import NUMBER, large_cuts
from polars_backbone.spark._cuts.ordinary import ordinary_cuts
from polars_backbone.spark._hubs import large_groups
from polars_backbone.spark._joins import joined, same_names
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
    def find(cls, network: Network, method: str, ends: list[str], task: dict[str, Any]) -> Cuts:
        cuts = _of_groups(network, network.by + (["node"] if method == "local" else []), ends, task)
        are_few = {*network.by, *(ends if method == "local" else [])} <= network.few
        return cls(on_driver(cuts) if are_few else cuts, network, method, ends, are_few)


def _of_groups(network: Network, groups: list[str], ends: list[str], task: dict[str, Any]) -> DataFrame:
    def ordinary(arcs: DataFrame) -> DataFrame:
        return ordinary_cuts(arcs, groups, task).withColumn("threshold", network.value(F.col("threshold")))

    arcs = network.arcs(ends)
    if not groups:
        return large_cuts(arcs.withColumn("number", F.lit(0).cast("long")), 1, task).drop("number")
    keys = large_groups(arcs, groups, network.edges * len(ends))
    if keys is None:
        return ordinary(arcs)
    large = F.broadcast(from_driver(keys.append_column("number", [range(len(keys))]), arcs, NUMBER))
    counted = large_cuts(joined(arcs, large, same_names(groups)), len(keys), task)
    return ordinary(joined(arcs, large, same_names(groups), "anti")).unionByName(
        joined(counted, large, same_names(["number"])).drop("number")
    )
