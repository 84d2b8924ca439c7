"""Turns the flags into a job."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from polars_backbone._cli.display import notice, progress_bar
from polars_backbone._cli.inputs import find_files, prepare
from polars_backbone._cli.outputs import Output
from polars_backbone._errors import BackboneError
from polars_backbone._job import Job
from polars_backbone._options import Columns, mdl_options, parse_size
from polars_backbone._read.form import Form
from polars_backbone._read.roles import unique_names
from polars_backbone._tables import merge_edges

#: How many rows are searched for repeated pairs.
_SAMPLE_ROWS = 1 << 18


@contextmanager
def open_job(
    *,
    inputs: tuple[str, ...],
    undirected: bool,
    absolute: bool,
    quiet: bool,
    by: tuple[str, ...] = (),
    memory_limit: str | None = None,
    temp_dir: str | None = None,
    output: Output | None = None,
    **flags: Any,
) -> Iterator[tuple[Job, Path]]:
    """The job, and a folder that lasts as long as it does. Bad usage fails first, then a bad output."""
    form = Form(**{field.name: flags.pop(field.name) for field in fields(Form) if field.name in flags})
    options = mdl_options(directed=not undirected, **flags)
    limit = None if memory_limit is None else parse_size(memory_limit)
    if limit is not None:
        # A block of text takes some thirty times its size while it is split and checked.
        form.block_size = min(form.block_size, max(limit // 64, 1 << 18))
    counted = form.weight if isinstance(form.weight, str) else "weight"
    if options["merge"] == "count":
        form.weight = False

    paths = find_files(inputs)
    if output is not None:
        output.check(list(inputs), paths)
    with _folder(temp_dir) as name, progress_bar(quiet=quiet) as on_progress:
        found = prepare(inputs, paths, form, Path(name), on_progress)
        source, target = found.roles.source, found.roles.target
        weight = found.roles.weight or unique_names([source, target, *by, counted])[-1]
        columns = Columns.of(source, target, weight, by)
        if options["merge"] is not None:
            columns.check_mergeable()
        job = Job(found.columnar, columns, options, limit, temp_dir, on_progress, absolute)
        if not quiet:
            chosen = f"source {source!r}, target {target!r}" + (f", weight {weight!r}" if found.roles.weight else "")
            for line in [*found.notices, f"Columns: {chosen}.", *_about_repeats(job)]:
                notice(line)
        yield job, Path(name)


def _folder(temp_dir: str | None) -> tempfile.TemporaryDirectory[str]:
    try:
        return tempfile.TemporaryDirectory(prefix="polars-backbone-", dir=temp_dir)
    except OSError as error:
        problem = f"cannot hold temporary files: {error.strerror}; choose another folder with --temp-dir"
        raise BackboneError(f"{temp_dir or 'the temporary folder'}: {problem}") from error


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
