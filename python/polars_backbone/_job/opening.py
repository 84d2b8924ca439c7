"""From what a user names to a job that is ready to run: the one way for `backbone_parquet` and the command."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import polars as pl

from polars_backbone._io.listing import Listing, list_inputs
from polars_backbone._io.paths import FilePath, as_path
from polars_backbone._io.stores import Stores
from polars_backbone._io.workspace import Workspace
from polars_backbone._job.native import Job
from polars_backbone._options import OnProgress, parse_size
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.resolve import resolve
from polars_backbone._read.roles import columns_of, find_roles
from polars_backbone._read.sources.kinds import Query, Source
from polars_backbone._write.destination import Destination


@contextmanager
def open_job(
    inputs: list[str] | pl.LazyFrame,
    outputs: Sequence[Destination],
    reading: ReadOptions,
    options: dict[str, Any],
    *,
    by: Sequence[str],
    stores: Stores,
    memory_limit: int | str | None = None,
    temp_dir: FilePath | None = None,
    heeds_undirected: bool = False,
    on_progress: OnProgress = lambda *_: None,
    **settings: Any,
) -> Iterator[tuple[Job, Source, list[str]]]:
    """The job, with the other `settings` of `Job`, its input, and notices. Bad usage fails before anything is read.

    If it `heeds_undirected`, a file that says that it is undirected is read so.
    """
    limit = None if memory_limit is None else parse_size(memory_limit)
    reading, counted = reading.within(limit), None
    if options["merge"] == "count":
        counted = reading.weight if isinstance(reading.weight, str) else "weight"
        reading = replace(reading, weight=False)

    with Workspace(None if temp_dir is None else as_path("temp_dir", temp_dir)) as workspace:
        paths = [output.path for output in outputs]
        listing = list_inputs(inputs, stores, paths) if isinstance(inputs, list) else Listing([], [], [], [])
        for output in outputs:
            output.prepare(listing.files, workspace.parent)
        found = (
            Query("the query", inputs)
            if isinstance(inputs, pl.LazyFrame)
            else resolve(listing, reading, stores, workspace, on_progress)
        )
        roles = found.roles or find_roles(found.name, found.column_names(), reading)
        columns = columns_of(found.name, found.column_names, roles, by, counted)
        staged = found.stage(columns, workspace, merges=options["merge"] is not None)
        if heeds_undirected and found.is_undirected:
            options = options | {"directed": False}
        with Job(staged, columns, options, workspace, memory_limit=limit, on_progress=on_progress, **settings) as job:
            yield job, found, listing.notices + found.notices + _about_units(job)


def _about_units(job: Job) -> list[str]:
    names = job.staged.files.columns_in_seconds() if job.format == "parquet" else []
    written = [name for name in names if job.options["merge"] is None or name in job.columns.all_names()]
    return [f"Parquet has no unit of seconds, so column {name!r} is written in milliseconds." for name in written]
