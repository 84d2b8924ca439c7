"""Turns the flags into a job."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from inspect import signature
from typing import Any

import polars as pl

from polars_backbone._cli.reporting.display import progress_bar
from polars_backbone._graph.matching import positive_scores, sizes
from polars_backbone._io.paths import as_paths
from polars_backbone._io.stores import Stores
from polars_backbone._job import Job
from polars_backbone._job.opening import Input
from polars_backbone._messages import Message
from polars_backbone._options import mdl_options
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.sources.kinds import Source
from polars_backbone._write.destination import Destination

#: By the names of the command's parameters. None is a flag that was not given.
Flags = dict[str, Any]


@dataclass
class Run:
    job: Job
    found: Source
    notices: list[Message]
    #: The flags that the command chose itself, and why.
    chosen: Flags = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)


def taken_by(function: Callable[..., Any], flags: Flags) -> Flags:
    return {name: flags[name] for name in signature(function).parameters if flags.get(name) is not None}


def reading_of(flags: Flags) -> ReadOptions:
    is_weighted = flags["weight"] is not None if flags["overlap"] else flags["merge"] != "count"
    weight = {} if is_weighted else {"weight": False}
    return ReadOptions(is_undirected=flags["undirected"], **taken_by(ReadOptions, flags | weight))


def _options_of(flags: Flags) -> dict[str, Any]:
    # The rows of a pair all have the same overlap.
    merge = "max" if flags["overlap"] and flags["merge"] else flags["merge"]
    return mdl_options(**taken_by(mdl_options, flags | {"directed": not flags["undirected"], "merge": merge}))


def check_usage(flags: Flags) -> None:
    """So that it fails before anything is read."""
    for one, other in [("directed", "undirected"), ("overlap", "distances")]:
        if flags[one] and flags[other]:
            raise ValueError(f"give --{one} or --{other}, not both")
    if flags["distances"] and flags["merge"] == "count":
        raise ValueError("give --merge count or --distances, not both")
    reading_of(flags), _options_of(flags)


@contextmanager
def open_input(flags: Flags, outputs: Sequence[Destination | None] = ()) -> Iterator[Input]:
    """With a progress bar."""
    paths, limits = as_paths("INPUT", flags["inputs"]), (flags.get("memory_limit"), flags.get("temp_dir"))
    with (
        progress_bar(quiet=flags["quiet"]) as on_progress,
        Input(paths, list(filter(None, outputs)), Stores(), *limits, on_progress) as opened,
    ):
        yield opened


@contextmanager
def job_for(opened: Input, flags: Flags) -> Iterator[Run]:
    reading = ReadOptions(is_undirected=flags["undirected"], **taken_by(ReadOptions, flags))
    settings = {each.name: flags[each.name] for each in fields(Job) if each.name in flags.keys() - {"memory_limit"}}
    by, heeds = flags.get("by", ()), not flags["directed"]
    with opened.job(reading, _options_of(flags), by=by, heeds_undirected=heeds, **settings) as parts:
        yield Run(*parts)


def load_edges(
    job: Job, rows: int | None = None, *, with_mask: bool = False, with_values: bool = False
) -> pl.DataFrame:
    """The ends and the weights as the job judges them, of all rows or of the first.

    They may be followed by its mask, and by the weights as they were read.
    """
    job.prepare()
    source, target, values = job.load([job.columns.source, job.columns.target, job.columns.weight], rows)
    weights = sizes(values) if job.absolute else values
    weights = (
        (1 / weights.alias("").cast(pl.Float64).replace(0, None)).alias(weights.name) if job.distances else weights
    )
    edges = pl.DataFrame([source, target, weights])
    for more in ([job.mask().head(len(edges))] if with_mask else []) + [values] * with_values:
        edges = edges.with_columns(more.alias("_".join(edges.columns)))
    edges = edges.filter(~are_loops(source, target)) if job.no_self_loops else edges
    return edges.filter(positive_scores(edges.schema, weights.name)) if job.options["model"] == "similarity" else edges


def are_loops(source: pl.Series, target: pl.Series) -> pl.Series:
    # Polars would read a name such as `^a$` as a pattern.
    ends = [end.alias("") for end in (source, target)]
    ends = [end.cast(pl.String) if end.dtype in (pl.Categorical, pl.Enum) else end for end in ends]
    are_alike = ends[0].dtype == ends[1].dtype or all(end.dtype.is_numeric() for end in ends)
    return (ends[0] == ends[1]).fill_null(False) if are_alike else pl.repeat(False, len(source), eager=True)
