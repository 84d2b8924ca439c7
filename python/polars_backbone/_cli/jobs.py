"""Turns the flags into a job."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from inspect import signature
from typing import Any

import polars as pl

from polars_backbone._cli.display import notice, progress_bar
from polars_backbone._errors import WARNING
from polars_backbone._graph.matching import positive_scores, sizes
from polars_backbone._io.paths import as_paths
from polars_backbone._io.stores import Stores
from polars_backbone._job import Job
from polars_backbone._job.opening import open_job
from polars_backbone._options import mdl_options
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.sources.kinds import Source
from polars_backbone._tables import merge_edges
from polars_backbone._write.destination import Destination

#: How many rows are searched for repeated pairs.
_SAMPLE_ROWS = 1 << 18


@contextmanager
def job_from_flags(
    *,
    inputs: tuple[str, ...],
    undirected: bool,
    directed: bool,
    quiet: bool,
    by: tuple[str, ...] = (),
    outputs: Sequence[Destination | None] = (),
    **flags: Any,
) -> Iterator[tuple[Job, Source]]:
    """As `open_job`, with a progress bar, and after saying what was found."""
    if directed and undirected:
        raise ValueError("give --directed or --undirected, not both")

    def taken_by(function: Callable[..., Any]) -> dict[str, Any]:
        return {name: flags.pop(name) for name in signature(function).parameters if name in flags}

    reading = ReadOptions(is_undirected=undirected, **taken_by(ReadOptions))
    options = mdl_options(directed=not undirected, **taken_by(mdl_options))
    paths, written = as_paths("INPUT", inputs), list(filter(None, outputs))
    flags |= {"by": by, "stores": Stores(), "heeds_undirected": not directed}
    with (
        progress_bar(quiet=quiet) as on_progress,
        open_job(paths, written, reading, options, on_progress=on_progress, **flags) as (job, found, lines),
    ):
        columns = job.columns
        if not (undirected or job.options["directed"]):
            lines.append(f"{found.name} says that it is undirected, and was read so; --directed changes that.")
        weight = "" if options["merge"] == "count" else f", weight {columns.weight!r}"
        lines.append(f"Columns: source {columns.source!r}, target {columns.target!r}{weight}.")
        for line in [line for line in lines if line.startswith(WARNING)] if quiet else lines + _about_repeats(job):
            notice(line)
        yield job, found


def load_edges(job: Job, *, with_mask: bool = False) -> pl.DataFrame:
    """The ends and the weights as the job judges them, merged and without signs, and perhaps its mask."""
    job.prepare()
    edges = job.load([job.columns.source, job.columns.target, weight := job.columns.weight])
    edges = edges.with_columns(sizes(edges[weight])) if job.absolute else edges
    edges = edges.with_columns(job.mask().alias("_".join(edges.columns))) if with_mask else edges
    return edges.filter(positive_scores(edges.schema, weight)) if job.options["model"] == "similarity" else edges


def _about_repeats(job: Job) -> list[str]:
    source, target, weight = job.columns.source, job.columns.target, job.columns.weight
    by = [name for name in job.columns.by if name not in (source, target, weight)]
    if job.options["merge"] is not None:
        return []
    sample = job.load([source, target, *by], _SAMPLE_ROWS)
    pairs = merge_edges(
        sample, "count", source=source, target=target, weight=weight, by=by, directed=job.options["directed"]
    )
    repeated = pairs.filter(pairs[weight] > 1)
    if repeated.is_empty():
        return []
    example = f"{repeated[source][0]!r} and {repeated[target][0]!r}"
    remedy = "Each row counts as an edge of its own unless you add --merge sum, max or count."
    return [f"Warning: pairs repeat, such as {example}. {remedy}"]
