"""Finds the groups that are too large for one task."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone.spark._arrow import from_driver, to_driver
from polars_backbone.spark._network import Network

#: A group of more narrow rows than about this is never held by one task.
LARGE_GROUP = 2_000_000

#: The rows that a sample should take from a group that is just large.
_SAMPLED = 100


def large_groups(rows: DataFrame, keys: list[str], count: int, width: float = 1) -> pa.Table | None:
    """The `keys` of large groups, if any, among at most `count` rows that are `width` times as wide as narrow ones.

    Either path gives the same result, so a sample is enough to choose between them.
    """
    most = LARGE_GROUP / width
    if count <= most:
        return None
    share = min(1.0, _SAMPLED / most)
    sampled = rows.select(*keys).sample(fraction=share, seed=0).groupBy(*keys).count()
    found = to_driver(sampled.where(F.col("count") > most * share).drop("count"))
    return found if len(found) else None


#: A row of up to this many bytes is narrow.
_NARROW = 128


def _width(table: DataFrame) -> float:
    """How many times as wide as a narrow row the first rows are."""
    if all(isinstance(field.dataType, T.NumericType) for field in table.schema):
        return max(1, 8 * len(table.columns) / _NARROW)

    def measure(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in filter(len, batches):
            yield pa.record_batch({"bytes": [batch.nbytes / len(batch)]})

    # One partition, so that the limit stops the scan.
    found = table.coalesce(1).limit(200).mapInArrow(measure, "bytes double").collect()
    return max([1, *(row["bytes"] / _NARROW for row in found)])


def split_off_large(network: Network, keys: list[str]) -> tuple[Network | None, Network]:
    """The edges whose `keys` are too common for one task, if there are any, and the others."""
    large = large_groups(network.table, keys, network.edges, _width(network.table))
    if large is None:
        return None, network
    inside, outside = network.split(F.broadcast(from_driver(large, network.table)))
    return replace(inside, few=frozenset(keys)), outside
