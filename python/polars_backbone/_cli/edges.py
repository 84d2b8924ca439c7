"""A job's edges in memory, for pictures and measures."""

from __future__ import annotations

from dataclasses import replace

import polars as pl

from polars_backbone import _native
from polars_backbone._graph.matching import positive_scores
from polars_backbone._job import Job


def load_edges(job: Job, scratch: str) -> pl.DataFrame:
    """The ends and the weights as the job judges them: merged, in a file at `scratch`, and without signs."""
    weight, are_scores = job.columns.weight, job.options["model"] == "similarity"
    names = [job.columns.source, job.columns.target, weight]
    if job.options["merge"] is not None:
        cheapest = {"method": "global", "model": "similarity" if are_scores else "exponential", "connected": False}
        replace(job, options=job.options | cheapest, rival=None).extract(scratch, "_".join(names))
        job = replace(job, inputs=_native.Files([scratch]))
    edges = job.load(names)
    if job.absolute and (weights := edges[weight].alias("")).dtype.is_numeric():
        # The least integer of a type has no opposite in it.
        sizes = weights.cast(pl.Int128).abs().cast(pl.UInt64) if weights.dtype.is_integer() else weights.abs()
        edges = edges.with_columns(sizes.alias(weight))
    return edges.filter(positive_scores(edges.schema, weight)) if are_scores else edges


def load_backbone(job: Job, scratch: str) -> pl.DataFrame:
    """Those of `load_edges` that are kept."""
    job.extract(scratch, None)
    return load_edges(replace(job, inputs=_native.Files([scratch]), options=job.options | {"merge": None}), scratch)
