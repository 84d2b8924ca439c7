"""Pictures. `interactive` needs the `interactive` extra, and the rest the `plot` extra. Ids are always plain text."""

from polars_backbone.plot._charts import comparison, description_length
from polars_backbone.plot._interactive import interactive
from polars_backbone.plot._network import network

__all__ = ["comparison", "description_length", "interactive", "network"]
