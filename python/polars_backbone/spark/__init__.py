"""The backbone of a PySpark DataFrame, on classic Spark or Spark Connect. Needs the `spark` extra.

Where a task can hold all the rows that bear on each other, one shuffle brings them there and the
one-machine function does the rest. Elsewhere the Rust kernels find a cut for each group, and the
cuts are joined to the rows.
"""

from polars_backbone._extras import need_extra

need_extra("pyspark", "spark")
need_extra("pyarrow", "spark")

from polars_backbone.spark._backbone import backbone  # noqa: E402

__all__ = ["backbone"]
