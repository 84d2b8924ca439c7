"""What the cuts mean for each row."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from functools import reduce

from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from polars_backbone.spark._columns import twin_order
from polars_backbone.spark._cuts.find import Cuts
from polars_backbone.spark._joins import joined, same_names
from polars_backbone.spark._network import Network
from polars_backbone.spark._types import comparable

_FIELDS = ["threshold", "last", "quota"]


@dataclass(frozen=True)
class _Verdict:
    """What one group says of a row. Both are null if the group keeps nothing."""

    keeps: Column
    #: How many stay of this row's twins, which have its ids and its value, where only some do.
    quota: Column

    @classmethod
    def of(cls, cuts: Cuts, threshold: Column, last: Column, quota: Column) -> _Verdict:
        value = cuts.network.value(F.col("weight"))
        tie_key = cuts.network.tie_key()
        wins_tie = last.isNull() | (tie_key < last) | ((tie_key == last) & quota.isNull())
        if cuts.method == "global" and not cuts.network.directed:
            # The global cut counts arcs, and an undirected row is two of them.
            quota = F.ceil(quota / F.when(F.col("source") != F.col("target"), 2).otherwise(1))
        keeps = (value >= threshold) & ((value > threshold) | wins_tie)
        return cls(keeps, F.when((value == threshold) & (tie_key == last), quota))


def _judge(rows: DataFrame, cuts: Cuts, label: str) -> tuple[DataFrame, list[_Verdict]]:
    """`rows` with whatever the verdicts need joined on, under names that start with `label`."""
    network = cuts.network
    table = cuts.table.where(F.col("threshold").isNotNull())
    literal = None
    if cuts.method == "global" and not network.by:
        only_cut = table.select("threshold", F.col("last").isNotNull()).collect()
        if not only_cut:
            return rows, []
        least_kept, splits_ties = only_cut[0]
        # As a literal, the threshold reaches the scan.
        literal = F.lit(least_kept).cast(table.schema["threshold"].dataType)
        if not splits_ties:
            return rows, [_Verdict(network.value(F.col("weight")) >= literal, F.lit(None))]

    verdicts = []
    for side, end in enumerate(cuts.ends if cuts.method == "local" else [None]):
        keys = same_names(network.by)
        if end is not None:
            keys["node"] = F.col(end)
        names = {name: f"{label}_{side}_{name}" for name in _FIELDS}
        labelled = table.select(*keys, *_FIELDS).withColumnsRenamed(names)
        rows = joined(rows, F.broadcast(labelled) if cuts.are_few else labelled, keys, "left")
        threshold, last, quota = map(F.col, names.values())
        verdicts.append(_Verdict.of(cuts, threshold if literal is None else literal, last, quota))
    return rows, verdicts


def _may_part_twins(cuts: Cuts) -> bool:
    """To ask of cuts that are many would be to find them twice."""
    return not (cuts.are_few and cuts.table.where(F.col("quota").isNotNull()).isEmpty())


def by_cuts(network: Network, all_cuts: list[Cuts], *, breaks_ties: bool, flagged: bool) -> DataFrame:
    """The edges that stay or, if `flagged`, all of them, with the column `kept`."""
    rows = network.table
    verdicts: list[_Verdict] = []
    for place, cuts in enumerate(all_cuts):
        rows, more = _judge(rows, cuts, f"cut_{place}")
        verdicts += more
    keeps = reduce(operator.or_, (verdict.keeps for verdict in verdicts), F.lit(False))

    if breaks_ties and any(map(_may_part_twins, all_cuts)):
        quota = F.greatest(F.lit(None), *(verdict.quota for verdict in verdicts))
        twins = Window.partitionBy(*network.by, network.tie_key(), network.value(F.col("weight")))
        order = [comparable(F.col(name), network.table.schema[name].dataType) for name in twin_order(network.table)]
        if not flagged:
            rows = rows.where(keeps | quota.isNotNull())
        rows = rows.withColumn("turn", F.row_number().over(twins.orderBy(*order)))
        keeps |= F.col("turn") <= quota
    return rows.withColumn("kept", F.coalesce(keeps, F.lit(False))) if flagged else rows.where(keeps)
