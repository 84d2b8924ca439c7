"""Turns the flags into a job."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from polars_backbone._cli.display import notice, progress_bar
from polars_backbone._columns import check_present
from polars_backbone._io.listing import list_inputs
from polars_backbone._io.paths import as_path
from polars_backbone._io.spool import Staged
from polars_backbone._io.stores import Stores
from polars_backbone._io.workspace import Workspace
from polars_backbone._job import Job
from polars_backbone._options import mdl_options, parse_size
from polars_backbone._read.options import WARNING, ReadOptions
from polars_backbone._read.resolve import resolve
from polars_backbone._read.roles import columns_of, find_roles
from polars_backbone._read.sources.kinds import Query, Source
from polars_backbone._tables import merge_edges
from polars_backbone._write.destination import Destination

#: How many rows are searched for repeated pairs.
_SAMPLE_ROWS = 1 << 18


@contextmanager
def open_job(
    *,
    inputs: tuple[str, ...],
    undirected: bool,
    directed: bool,
    absolute: bool,
    quiet: bool,
    by: tuple[str, ...] = (),
    memory_limit: int | str | None = None,
    rival: str | None = None,
    temp_dir: str | None = None,
    outputs: Sequence[Destination | None] = (),
    **flags: Any,
) -> Iterator[tuple[Job, Staged, Workspace, Source]]:
    """The job, its files, a folder that lasts as long as it does, and its input. Bad usage fails first."""
    if directed and undirected:
        raise ValueError("give --directed or --undirected, not both")
    form = ReadOptions(
        is_undirected=undirected,
        **{field.name: flags.pop(field.name) for field in fields(ReadOptions) if field.name in flags},
    )
    options = mdl_options(directed=not undirected, **flags)
    limit = None if memory_limit is None else parse_size(memory_limit)
    temp_dir = None if temp_dir is None else as_path("temp_dir", temp_dir)
    form, counted = form.within(limit), None
    if options["merge"] == "count":
        counted, form.weight = form.weight if isinstance(form.weight, str) else "weight", False

    stores = Stores()
    listing = list_inputs([as_path("INPUT", given) for given in inputs], stores)
    for output in filter(None, outputs):
        output.check(listing)
    with Workspace(temp_dir) as workspace, progress_bar(quiet=quiet) as on_progress:
        found = resolve(listing, form, stores, workspace, on_progress)
        roles = found.roles or find_roles(found.name, found.column_names(), form)
        columns = columns_of(found.name, found.column_names, roles, by, counted)
        if options["merge"] is not None:
            columns.check_mergeable()
        if isinstance(found, Query):
            check_present(found.column_names(), columns, weighted=counted is None, table=found.name)
        staged = found.stage(columns, workspace, merges=options["merge"] is not None)
        notices = list(found.notices)
        if found.is_undirected and not (directed or undirected):
            options = options | {"directed": False}
            notices.append(f"{found.name} says that it is undirected, and was read so; --directed changes that.")
        job = Job(staged.files, columns, options, limit, temp_dir, on_progress, absolute, rival=rival)
        for line in notices:
            if not quiet or line.startswith(WARNING):
                notice(line)
        if not quiet:
            chosen = f"source {roles.source!r}, target {roles.target!r}" + (
                f", weight {roles.weight!r}" if roles.weight else ""
            )
            for line in [f"Columns: {chosen}.", *_about_repeats(job, staged)]:
                notice(line)
        yield job, staged, workspace, found


def _about_repeats(job: Job, staged: Staged) -> list[str]:
    source, target, weight = job.columns.source, job.columns.target, job.columns.weight
    by = [name for name in job.columns.by if name not in (source, target, weight)]
    if job.options["merge"] is not None:
        return []
    sample = staged.decode(job.load([source, target, *by], _SAMPLE_ROWS))
    pairs = merge_edges(
        sample, "count", source=source, target=target, weight=weight, by=by, directed=job.options["directed"]
    )
    repeated = pairs.filter(pairs[weight] > 1)
    if repeated.is_empty():
        return []
    example = f"{repeated[source][0]!r} and {repeated[target][0]!r}"
    remedy = "Each row counts as an edge of its own unless you add --merge sum, max or count."
    return [f"Warning: pairs repeat, such as {example}. {remedy}"]
