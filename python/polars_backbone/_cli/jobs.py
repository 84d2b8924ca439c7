"""Turns the flags into a job."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from polars_backbone._cli.display import progress_bar
from polars_backbone._job import Job, parse_size
from polars_backbone._options import Columns, mdl_options


@contextmanager
def open_job(
    *,
    inputs: tuple[str, ...],
    source: str,
    target: str,
    weight: str,
    by: tuple[str, ...],
    undirected: bool,
    memory_limit: str | None,
    temp_dir: str | None,
    quiet: bool,
    **options: Any,
) -> Iterator[Job]:
    checked = mdl_options(directed=not undirected, **options)
    limit = None if memory_limit is None else parse_size(memory_limit)
    with progress_bar(quiet=quiet) as on_progress:
        yield Job(list(inputs), Columns.of(source, target, weight, by), checked, limit, temp_dir, on_progress)
