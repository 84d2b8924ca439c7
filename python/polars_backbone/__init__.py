"""Reduce a weighted network to its most important edges, with nothing to tune."""

from polars_backbone._errors import BackboneError
from polars_backbone._expressions import mdl_backbone, mdl_fit
from polars_backbone._job import Report, backbone_parquet
from polars_backbone._native import __version__
from polars_backbone._tables import backbone, merge_edges, summarize

__all__ = [
    "BackboneError",
    "Report",
    "__version__",
    "backbone",
    "backbone_parquet",
    "mdl_backbone",
    "mdl_fit",
    "merge_edges",
    "summarize",
]
