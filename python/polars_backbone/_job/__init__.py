"""Backbones in bounded memory: to a file, or as a lazy query."""

# A pickled `Report` names this module.
from polars_backbone._job.native import Job, Report

__all__ = ["Job", "Report"]
