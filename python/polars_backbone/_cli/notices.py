"""What the command says before its result."""

from __future__ import annotations

from polars_backbone._cli.display import notice
from polars_backbone._cli.guesses import other_ends
from polars_backbone._cli.jobs import Flags, Run
from polars_backbone._cli.refusal import spelled
from polars_backbone._errors import WARNING
from polars_backbone._job import Job
from polars_backbone._tables import merge_edges

#: How many rows are searched for repeated pairs.
_SAMPLE_ROWS = 1 << 18


def introduce(run: Run, flags: Flags) -> None:
    """Says what was found."""
    job, lines = run.job, list(run.notices)
    if not (flags["undirected"] or job.options["directed"]):
        lines.append(f"{run.found.name} says that it is undirected, and was read so; --directed changes that.")
    if "column_4" in job.staged.files.column_names() and (ends := other_ends(run.found.first_rows(), flags)):
        lines.append(f"{WARNING}the first two columns do not hold the same nodes; {spelled(ends)} may be the ends.")
    weight = "" if job.options["merge"] == "count" else f", weight {job.columns.weight!r}"
    lines.append(f"Columns: source {job.columns.source!r}, target {job.columns.target!r}{weight}.")
    say(lines if flags["quiet"] else lines + _about_repeats(job), flags)


def say(lines: list[str], flags: Flags) -> None:
    for line in lines:
        if line.startswith(WARNING) or not flags["quiet"]:
            notice(line)


def choices_of(run: Run) -> list[str]:
    because = f", because {', and '.join(run.reasons)}" if run.reasons else ""
    return [f"Running with {spelled(run.chosen)}{because}."] * bool(run.chosen)


def _about_repeats(job: Job) -> list[str]:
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
    return [f"{WARNING}pairs repeat, such as {example}. {remedy}"]
