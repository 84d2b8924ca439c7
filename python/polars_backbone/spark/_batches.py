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
#: A task sorts its rows into this many buckets of whole groups. So a batch is small even if a partition is huge.
_BUCKETS = 1 << 12


def large_batches(batches: Iterable[pa.RecordBatch], together: str | None = None) -> Iterator[pa.Table]:
    """Batches joined to about `BATCH_BYTES`. Rows that agree in the sorted column `together` are not parted."""
    held, size = list[pa.RecordBatch](), 0
    for batch in filter(len, batches):
        if size >= BATCH_BYTES:
            more = 0 if together is None else pc.sum(pc.equal(batch[together], held[-1][together][-1])).as_py()
            if more < len(batch):
                yield pa.Table.from_batches([*held, batch[:more]])
                held, size, batch = [], 0, batch[more:]
        held.append(batch)
        size += batch.nbytes
    if held:
        yield pa.Table.from_batches(held)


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
