"""From what a user names to a job that is ready to run: the one way for `backbone_parquet` and the command."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import polars as pl

from polars_backbone._io.attributes import unique_names
from polars_backbone._io.listing import Listing, list_inputs
from polars_backbone._io.paths import FilePath, as_path
from polars_backbone._io.spool import Staged
from polars_backbone._io.stores import Stores
from polars_backbone._io.workspace import Workspace
from polars_backbone._job.native import Job
from polars_backbone._messages import Message
from polars_backbone._options import OnProgress, parse_size
from polars_backbone._read.options import ReadOptions, Roles
from polars_backbone._read.resolve import Opener, resolve
from polars_backbone._read.roles import columns_of, find_roles
from polars_backbone._read.sources.kinds import Query, Source
from polars_backbone._write.destination import Destination


class Input:
    """What a user named. It is listed and copied once, however many jobs run on it. Use it in a `with`."""

    def __init__(
        self,
        inputs: list[str] | pl.LazyFrame,
        outputs: Sequence[Destination],
        stores: Stores,
        memory_limit: int | str | None = None,
        temp_dir: FilePath | None = None,
        on_progress: OnProgress = lambda *_: None,
    ) -> None:
        self._inputs, self._outputs, self._stores, self.on_progress = inputs, outputs, stores, on_progress
        self._limit = None if memory_limit is None else parse_size(memory_limit)
        self._workspace = Workspace(None if temp_dir is None else as_path("temp_dir", temp_dir))
        self._listing = Listing([], [], [], [])
        self._sources: dict[str, Source] = {}
        self._staged: dict[tuple[Source, bool], Staged] = {}

    def __enter__(self) -> Input:
        return self

    def __exit__(self, *failure: Any) -> None:
        self._staged.clear()
        self._workspace.__exit__(*failure)

    @cached_property
    def _open(self) -> Opener:
        if isinstance(inputs := self._inputs, list):
            self._listing = list_inputs(inputs, self._stores, [output.path for output in self._outputs])
        for output in self._outputs:
            output.prepare(self._listing.files, self._workspace.parent)
        if isinstance(inputs, list):
            return resolve(self._listing, self._stores, self._workspace)
        return lambda *_: Query("the query", inputs)

    def source(self, reading: ReadOptions) -> tuple[Source, Roles]:
        if (key := repr(reading)) not in self._sources:
            self._sources[key] = self._open(reading.within(self._limit), self.on_progress)
        found = self._sources[key]
        return found, found.roles or find_roles(found.name, found.column_names(), reading)

    @contextmanager
    def job(
        self,
        reading: ReadOptions,
        options: dict[str, Any],
        *,
        by: Sequence[str],
        heeds_undirected: bool = False,
        **settings: Any,
    ) -> Iterator[tuple[Job, Source, list[Message]]]:
        """The job, with the other `settings` of `Job`, its input, and notices.

        If it `heeds_undirected`, a file that says that it is undirected is read so.
        """
        overlap, counts = settings.get("overlap"), options["merge"] == "count"
        reading = replace(reading, weight=reading.weight or False) if overlap else reading
        found, roles = self.source(replace(reading, weight=False) if counts else reading)
        made = None
        if overlap:
            made, settings["presence"] = unique_names([*found.column_names(), "overlap"])[-1], roles.weight
        elif counts:
            name = reading.weight if isinstance(reading.weight, str) else "weight"
            made = unique_names([*roles.names(), *by, name])[-1]
        columns = columns_of(found.name, found.column_names, roles, by, made)
        # Text is staged whole either way.
        merges = options["merge"] is not None and found.roles is None and not overlap
        if (found, merges) not in self._staged:
            self._staged[found, merges] = found.stage(columns, self._workspace, merges=merges)
        if heeds_undirected and found.is_undirected:
            options = options | {"directed": False}
        settings |= {"memory_limit": self._limit, "on_progress": self.on_progress}
        with Job(self._staged[found, merges], columns, options, self._workspace, **settings) as job:
            yield job, found, self._listing.notices + found.notices + _about_units(job)


def _about_units(job: Job) -> list[Message]:
    names = job.staged.files.columns_in_seconds() if job.format == "parquet" else []
    written = [name for name in names if job.options["merge"] is None or name in job.columns.all_names()]
    return [
        Message(f"Parquet has no unit of seconds, so column {name!r} is written in milliseconds.") for name in written
    ]
