"""What the command says before its result."""

from __future__ import annotations

from collections.abc import Iterable

import click

from polars_backbone._cli.choosing.guesses import other_ends
from polars_backbone._cli.choosing.refusal import spelled
from polars_backbone._cli.jobs import Flags, Run
from polars_backbone._cli.reporting.display import notice
from polars_backbone._cli.reporting.spelling import FlagSpelling
from polars_backbone._job import Job
from polars_backbone._messages import Message, warning
from polars_backbone._tables import merge_edges

#: How many rows are searched for repeated pairs.
_SAMPLE_ROWS = 1 << 18


def introduce(run: Run, flags: Flags) -> None:
    """Says what was found."""
    job, lines = run.job, list[str | Message](run.notices)
    if not (flags["undirected"] or job.options["directed"]):
        lines.append(f"{run.found.name} says that it is undirected, and was read so; --directed changes that.")
    if "column_4" in job.staged.files.column_names() and (ends := other_ends(run.found.first_rows(), flags)):
        lines.append(warning(f"the first two columns do not hold the same nodes; {spelled(ends)} may be the ends."))
    weight = "" if job.options["merge"] == "count" else f", weight {job.columns.weight!r}"
    lines.append(f"Columns: source {job.columns.source!r}, target {job.columns.target!r}{weight}.")
    say(lines if flags["quiet"] else [*lines, *_about_repeats(job)], flags)


def say(lines: Iterable[str | Message], flags: Flags) -> None:
    spelling = FlagSpelling(click.get_current_context().command.name)
    for line in lines:
        message = line if isinstance(line, Message) else Message(line)
        if message.is_warning or not flags["quiet"]:
            notice(spelling.spell(message))


def choices_of(run: Run) -> list[str]:
    because = f", because {', and '.join(run.reasons)}" if run.reasons else ""
    return [f"Running with {spelled(run.chosen)}{because}."] * bool(run.chosen)


def _about_repeats(job: Job) -> list[Message]:
    source, target, weight = job.columns.source, job.columns.target, job.columns.weight
    by = [name for name in job.columns.by if name not in (source, target, weight)]
    if job.options["merge"] is not None or job.overlap:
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
    return [warning(f"pairs repeat, such as {example}. {remedy}")]
