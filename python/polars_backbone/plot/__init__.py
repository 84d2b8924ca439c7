"""Pictures, as matplotlib figures. They need the `plot` extra. Labels are always plain text."""

from polars_backbone.plot._charts import comparison, description_length
from polars_backbone.plot._network import network

__all__ = ["comparison", "description_length", "network"]
