"""The backbone of a PySpark DataFrame. Needs the `spark` extra.

Spark brings each group's weights together, and the Rust kernels turn them into one cut for the
group. The cuts are then joined to the edges, whose other columns never leave Spark.
"""

from polars_backbone._errors import need_extra

need_extra("pyspark", "spark")
need_extra("pyarrow", "spark")

from polars_backbone.spark._backbone import backbone  # noqa: E402

__all__ = ["backbone"]
