"""`backbone_parquet`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import polars as pl

from polars_backbone import _native
from polars_backbone._columns import DEFAULT_COLUMNS, ROLES, Columns, check_present
from polars_backbone._errors import MessageError
from polars_backbone._frames import Table, as_frame
from polars_backbone._io.paths import TEXT_SUFFIXES, FilePath, as_path, as_paths, shown
from polars_backbone._io.stores import Stores
from polars_backbone._job.native import Report
from polars_backbone._job.opening import Input, OpenJob
from polars_backbone._messages import Message, Setting, Spelling, warning
from polars_backbone._options import IDENTICAL, Direction, IfEmpty, Merge, Method, ModelOrAuto, Names, Ties
from polars_backbone._plan.dialect import DIALECT_OPTIONS
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Plan, Weighting
from polars_backbone._read.sources.kinds import about_direction
from polars_backbone._warnings import warn
from polars_backbone._write.destination import Destination


class _Default(str):
    """A column's name that the caller did not give."""


SOURCE = _Default("source")
TARGET = _Default("target")
WEIGHT = _Default("weight")


def backbone_parquet(
    input: FilePath | Sequence[FilePath] | Table,
    output: FilePath,
    method: Method = "local",
    *,
    source: str = SOURCE,
    target: str = TARGET,
    weight: str = WEIGHT,
    directed: bool = True,
    direction: Direction = "out",
    by: Names = None,
    flag: str | None = None,
    model: ModelOrAuto = "microcanonical",
    max_fraction: float = 0.5,
    ties: Ties = "break",
    if_empty: IfEmpty = "drop",
    prior_rate: float | None = None,
    merge: Merge | None = None,
    memory_limit: int | str | None = None,
    temp_dir: FilePath | None = None,
    connected: bool = False,
    storage_options: Mapping[str, Any] | None = None,
    identical: float = IDENTICAL,
) -> Report:
    """Write the rows that `backbone` would keep, from a table of any size.

    The other parameters are those of `backbone`.

    Parameters
    ----------
    input
        Anything that `scan_edges` reads, or a LazyFrame. Local Parquet and Arrow IPC are read in
        place. The rest is read once, into `temp_dir`.
    output
        A file or a URL. It is Arrow IPC if it ends in `.arrow`, `.ipc` or `.feather`, and else
        Parquet. It appears whole or not at all.
    source, target, weight
        In a file, a column that is left at its default is detected, as in `scan_edges`. So is one
        that is given its default name and is missing, with a warning.
    merge
        If given, the rows of each pair first become one edge, as in `merge_edges`.
    memory_limit
        Bytes, or a size such as `"2GB"`. The default is half of the memory available.
    temp_dir
        Where to spill what does not fit. The default is the system's temporary folder.
    storage_options
        For object stores, as in Polars. The environment supplies the rest.

    Raises
    ------
    BackboneError
        On bad data, a failed read or write, or a memory limit too small to work in.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> edges.write_parquet("edges.parquet")
    >>> report = pb.backbone_parquet("edges.parquet", "backbone.parquet", memory_limit="1GB")
    >>> report.backbone_edges, report.edges
    (1, 4)
    """
    mdl = Mdl(
        method=method,
        model=model,
        max_fraction=max_fraction,
        ties=ties,
        if_empty=if_empty,
        prior_rate=prior_rate,
        identical=identical,
    )
    columns = Columns.of(source, target, weight, by)
    stores = Stores(storage_options)
    destination = _destination(as_path("output", output), stores)
    given = {"source": source, "target": target, "weight": weight}
    plan = Plan(
        mdl,
        columns,
        Weighting(merge=merge),
        directed=directed,
        direction=direction,
        connected=connected,
        flag=flag,
        format="ipc" if destination.suffix in _native.IPC_SUFFIXES else "parquet",
        left_open=frozenset(role for role in ROLES if given[role] == getattr(DEFAULT_COLUMNS, role)),
    )
    inputs: list[str] | pl.LazyFrame
    if isinstance(input, str | os.PathLike | list | tuple):
        inputs = as_paths("input", input)
    else:
        inputs = as_frame(input, columns).lazy()  # type: ignore[arg-type]
        check_present(inputs.collect_schema().names(), columns, weighted=merge != "count", table="the query")
    with (
        _spelling_errors(),
        Input(inputs, [destination], stores, memory_limit, temp_dir) as opened,
        opened.job(plan) as run,
    ):
        notices = run.notices + _about_stand_ins(given, run) + about_direction(run.source, directed=directed)
        warn(notices, _JobSpelling())
        report = run.job.write(destination)
    warn(destination.notices)
    return report


def _destination(path: str, stores: Stores) -> Destination:
    if shown(path).lower().removesuffix(".gz").removesuffix(".zst").endswith(TEXT_SUFFIXES):
        raise ValueError(
            f"output must be a Parquet or Arrow IPC file, not {shown(path)!r}; the command writes text too"
        )
    # Only the command takes "-" for standard output.
    return Destination(os.path.join(".", path) if path == "-" else path, stores)


def _about_stand_ins(given: dict[str, str], run: OpenJob) -> list[Message]:
    """A default name has always meant "detect it". If the caller typed that name, another column is a surprise."""
    plan = run.job.plan
    notices = []
    for role, name in given.items():
        used = getattr(plan.columns, role)
        is_made = role == "weight" and plan.weighting.merge == "count"
        if isinstance(name, _Default) or name != role or is_made or used.strip().casefold() == name:
            continue
        problem = f"{run.source.name} has no column {name!r}, so {used!r} was used as the {role}; "
        notices.append(warning(problem, Setting(role, used), " says so."))
    return notices


class _JobSpelling(Spelling):
    """Names only remedies that a caller of `backbone_parquet` can follow."""

    def spell(self, message: Message) -> str:
        text = super().spell(message)
        if message.option_names().intersection(DIALECT_OPTIONS):
            return f"{text.removesuffix('.')}. Give that to scan_edges(path, ...), and its result to backbone_parquet."
        return text

    def setting(self, setting: Setting) -> str:
        return super().setting(Setting("merge", "count") if setting == Setting("weight", False) else setting)


@contextmanager
def _spelling_errors() -> Iterator[None]:
    try:
        yield
    except MessageError as error:
        error.args = (_JobSpelling().spell(error.message),)
        raise
