"""Hands whole groups to Python, many at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

#: Spark's batches are small, and each call to a kernel has a fixed cost.
BATCH_BYTES = 8 << 20
#: A task sorts its rows into this many buckets of whole groups, so that a batch is small even if a partition is huge.
_BUCKETS = 1 << 12


def large_batches(batches: Iterable[pa.RecordBatch], together: str | None = None) -> Iterator[pa.Table]:
    """Joins batches into tables of about `BATCH_BYTES`.

    Rows that have the same value in the sorted column `together` stay in one table.
    """
    pending: list[pa.RecordBatch] = []
    pending_bytes = 0
    for batch in batches:
        if len(batch) == 0:
            continue
        if pending_bytes >= BATCH_BYTES:
            cut = _rows_continuing(pending[-1], batch, together)
            if cut < len(batch):
                yield pa.Table.from_batches([*pending, batch[:cut]])
                pending = []
                pending_bytes = 0
                batch = batch[cut:]
        pending.append(batch)
        pending_bytes += batch.nbytes
    if pending:
        yield pa.Table.from_batches(pending)


def _rows_continuing(previous: pa.RecordBatch, batch: pa.RecordBatch, together: str | None) -> int:
    """How many rows at the start of `batch` must stay with the last row of `previous`."""
    if together is None:
        return 0
    last_value = previous[together][-1]
    count: int = pc.sum(pc.equal(batch[together], last_value)).as_py()
    return count


def map_groups(
    rows: DataFrame, keys: list[str], work: Callable[[pa.Table], pa.Table], schema: T.StructType
) -> DataFrame:
    """One shuffle, and then `work` on batches that hold whole groups of `keys`."""

    def each_batch(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for table in large_batches(batches, "bucket"):
            yield from work(table.drop_columns("bucket")).to_batches()

    bucket = F.pmod(F.xxhash64(*keys), F.lit(_BUCKETS)).cast("short")
    return (
        rows.repartition(*keys)
        .withColumn("bucket", bucket)
        .sortWithinPartitions("bucket")
        .mapInArrow(each_batch, schema)
    )
