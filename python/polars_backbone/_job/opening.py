"""From what a user names to a job that is ready to run: the one way for `backbone_parquet` and the command."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._io.attributes import unique_names
from polars_backbone._io.listing import list_inputs
from polars_backbone._io.paths import FilePath, as_path
from polars_backbone._io.spool import Staged
from polars_backbone._io.stores import Stores
from polars_backbone._io.workspace import Workspace
from polars_backbone._job.native import Job
from polars_backbone._messages import Message
from polars_backbone._options import OnProgress, parse_size
from polars_backbone._plan.algorithm import Changes
from polars_backbone._plan.plan import Plan
from polars_backbone._read.options import ReadOptions, Roles
from polars_backbone._read.resolve import Opener, resolve
from polars_backbone._read.roles import no_weight_column
from polars_backbone._read.sources.kinds import Query, Source, roles_of
from polars_backbone._write.destination import Destination


@dataclass(frozen=True)
class OpenJob:
    job: Job
    source: Source
    #: What was detected in the input.
    notices: list[Message]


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
        self.on_progress = on_progress
        self._inputs = inputs
        self._outputs = outputs
        self._stores = stores
        self._limit = None if memory_limit is None else parse_size(memory_limit)
        self._workspace = Workspace(None if temp_dir is None else as_path("temp_dir", temp_dir))
        self._notices: list[Message] = []
        self._sources: dict[ReadOptions, Source] = {}
        self._staged: dict[tuple[Source, bool], Staged] = {}

    def __enter__(self) -> Input:
        return self

    def __exit__(self, *failure: Any) -> None:
        self._staged.clear()
        self._workspace.__exit__(*failure)

    @cached_property
    def _open(self) -> Opener:
        if isinstance(self._inputs, pl.LazyFrame):
            for output in self._outputs:
                output.prepare([], self._workspace.parent)
            query = Query("the query", self._inputs)
            return lambda *_: query
        listing = list_inputs(self._inputs, self._stores, [output.path for output in self._outputs])
        self._notices = listing.notices
        for output in self._outputs:
            output.prepare(listing.files, self._workspace.parent, is_within_input=output.path in listing.outputs_within)
        return resolve(listing, self._stores, self._workspace)

    def source(self, options: ReadOptions) -> tuple[Source, Roles]:
        if options not in self._sources:
            self._sources[options] = self._open(options.within(self._limit), self.on_progress)
        source = self._sources[options]
        return source, roles_of(source, options)

    @contextmanager
    def job(self, plan: Plan) -> Iterator[OpenJob]:
        """The job's own plan has the columns and the direction that were left open filled in."""
        source, roles = self.source(ReadOptions.of(plan))
        plan = _filled_in(plan, source, roles)
        # Text is staged whole either way.
        merges = plan.weighting.merge is not None and source.roles is None and not plan.weighting.overlap
        if (source, merges) not in self._staged:
            self._staged[source, merges] = source.stage(plan.columns, self._workspace, merges=merges)
        with Job(self._staged[source, merges], plan, self._workspace, self._limit, self.on_progress) as job:
            yield OpenJob(job, source, self._notices + source.notices + _about_units(job))


def _filled_in(plan: Plan, source: Source, roles: Roles) -> Plan:
    changes: Changes = {}
    if plan.weighting.overlap:
        weight = unique_names([*source.column_names(), "overlap"])[-1]
        changes["presence"] = roles.weight
        if plan.weighting.merge is not None:
            # The rows of a pair all have the same overlap.
            changes["merge"] = "max"
    elif plan.weighting.merge == "count":
        weight = unique_names([*roles.names(), *plan.columns.by, plan.columns.weight])[-1]
    elif roles.weight is not None:
        weight = roles.weight
    else:
        raise no_weight_column(source.name, source.column_names())
    if "directed" in plan.left_open and source.is_undirected:
        changes["directed"] = False
    columns = Columns.of(roles.source, roles.target, weight, plan.columns.by)
    return plan.changed(source=columns.source, target=columns.target, weight=columns.weight, **changes)


def _about_units(job: Job) -> list[Message]:
    plan = job.plan
    if plan.format != "parquet":
        return []
    return [
        Message(f"Parquet has no unit of seconds, so column {name!r} is written in milliseconds.")
        for name in job.staged.files.columns_in_seconds()
        if plan.weighting.merge is None or name in plan.columns.all_names()
    ]
