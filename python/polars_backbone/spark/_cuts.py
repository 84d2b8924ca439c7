"""The cut of every group, and what it means for each row."""

from __future__ import annotations

import uuid
from dataclasses import dataclass
from typing import Any

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from polars_backbone.spark._buckets import BUCKET_ROWS, bucket_cuts
from polars_backbone.spark._large import large_cuts
from polars_backbone.spark._network import Network, joined, same_names

#: A group with more arcs than about this is counted in rounds, and never held by one task.
LARGE_GROUP = BUCKET_ROWS


@dataclass(frozen=True)
class Cuts:
    #: The group's columns, and those of `cut_fields`.
    table: DataFrame
    method: str
    #: The ends whose groups judge a row.
    ends: list[str]
    real: bool

    @classmethod
    def find(cls, network: Network, method: str, ends: list[str], task: dict[str, Any], *, real: bool) -> Cuts:
        arcs = network.arcs(ends, real=real)
        groups = network.by + (["node"] if method == "local" else [])
        if not groups:
            return cls(
                large_cuts(arcs.withColumn("number", F.lit(0).cast("long")), 1, task, real=real).drop("number"),
                method,
                ends,
                real,
            )

        # Either path gives the same cut, so a sample is enough to choose between them.
        share = min(1.0, 100 / LARGE_GROUP)
        sampled = arcs.select(*groups).sample(fraction=share, seed=0).groupBy(*groups).count()
        keys = sampled.where(F.col("count") > LARGE_GROUP * share).drop("count").toArrow()
        rows = network.rows * len(ends)
        if len(keys):
            large = F.broadcast(arcs.sparkSession.createDataFrame(keys.append_column("number", [range(len(keys))])))
            counted = large_cuts(joined(arcs, large, same_names(groups)), len(keys), task, real=real)
            cuts = bucket_cuts(joined(arcs, large, same_names(groups), "anti"), groups, task, rows)
            cuts = cuts.unionByName(joined(counted, large, same_names(["number"])).drop("number"))
        else:
            cuts = bucket_cuts(arcs, groups, task, rows)
        # The mark keeps a later call on the same, but rewritten, files from finding this cache.
        return cls(cuts.withColumn("mark", F.lit(uuid.uuid4().int % 2**31)).persist(), method, ends, real)

    def judge(self, rows: DataFrame, network: Network, label: str) -> tuple[DataFrame, list[Verdict]]:
        """`rows` with whatever the verdicts need joined on, under names that start with `label`."""
        names = ["threshold", "last", "quota"]
        cuts = self.table.where(F.col("threshold").isNotNull())
        value, tie_key = network.value(real=self.real), network.tie_key()
        # The global cut counts arcs, and an undirected row is two of them.
        arcs = (
            F.when(F.col("source") != F.col("target"), 2).otherwise(1)
            if self.method == "global" and not network.directed
            else F.lit(1)
        )
        threshold = None
        if self.method == "global" and not network.by:
            found = cuts.select("threshold", F.col("last").isNotNull()).collect()
            if not found:
                return rows, []
            # As a literal, the threshold reaches the scan.
            threshold = F.lit(found[0][0]).cast(cuts.schema["threshold"].dataType)
            if not found[0][1]:
                return rows, [Verdict(value >= threshold, F.lit(None))]
            cuts = F.broadcast(cuts)

        verdicts = []
        for side, end in enumerate(self.ends if self.method == "local" else [None]):
            keys = same_names(network.by) | ({} if end is None else {"node": F.col(end)})
            labelled = [f"{label}_{side}_{name}" for name in names]
            rows = joined(
                rows,
                cuts.select(*keys, *(F.col(name).alias(new) for name, new in zip(names, labelled, strict=True))),
                keys,
                "left",
            )
            joined_threshold, last, quota = map(F.col, labelled)
            verdicts.append(
                Verdict.of(value, tie_key, arcs, joined_threshold if threshold is None else threshold, last, quota)
            )
        return rows, verdicts

    def splits_parallel_edges(self) -> bool:
        return not self.table.where(F.col("quota").isNotNull()).isEmpty()


@dataclass(frozen=True)
class Verdict:
    """What one group says of a row. Both are null if the group keeps nothing."""

    keeps: Column
    #: How many stay of the rows with this one's ids and weight, where only some do.
    quota: Column

    @classmethod
    def of(
        cls, value: Column, tie_key: Column, arcs: Column, threshold: Column, last: Column, quota: Column
    ) -> Verdict:
        wins_tie = last.isNull() | (tie_key < last) | ((tie_key == last) & quota.isNull())
        keeps = (value >= threshold) & ((value > threshold) | wins_tie)
        return cls(keeps, F.when((value == threshold) & (tie_key == last), F.ceil(quota / arcs)))
