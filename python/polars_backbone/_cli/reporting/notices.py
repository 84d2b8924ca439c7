"""What the command says before its result."""

from __future__ import annotations

import polars as pl
import polars.selectors as cs

from polars_backbone._cli.choosing.choices import Choices
from polars_backbone._cli.choosing.guesses import other_ends
from polars_backbone._cli.reporting.display import say
from polars_backbone._cli.reporting.spelling import as_flags
from polars_backbone._job import Job
from polars_backbone._job.opening import OpenJob
from polars_backbone._messages import Message, Setting, warning
from polars_backbone._plan.plan import Plan
from polars_backbone._tables import merge_edges

#: How many rows are searched for pairs that repeat, or that are listed both ways.
_SAMPLE_ROWS = 1 << 18
#: With fewer rows, it says little that no pair is listed both ways.
_ENOUGH_ROWS = 20


def introduce(run: OpenJob, asked: Plan, *, quiet: bool) -> None:
    """Says what was found in the input, where the user's plan was `asked`."""
    plan = run.job.plan
    notices = list(run.notices)
    if asked.directed and not plan.directed:
        notices.append(
            Message(f"{run.source.name} says that it is undirected, and was read so; --directed changes that.")
        )
    # A file without a header has numbered columns.
    if "column_4" in run.job.staged.files.column_names() and (ends := other_ends(run.source.first_rows(), asked)):
        notices.append(warning(f"the first two columns do not hold the same nodes; {as_flags(ends)} may be the ends."))
    columns = f"source {plan.columns.source!r}, target {plan.columns.target!r}"
    if plan.weighting.merge != "count":
        columns += f", weight {plan.columns.weight!r}"
    notices.append(Message(f"Columns: {columns}."))
    notices += _about_repeats(run.job)
    # A graph file says for itself whether it is directed.
    if "directed" in plan.left_open and not run.source.nodes and not quiet:
        notices += _about_orientation(run.job)
    say(notices, quiet=quiet)


def about_choices(choices: Choices) -> list[str]:
    if not choices.changes:
        return []
    because = f", because {', and '.join(choices.reasons)}" if choices.reasons else ""
    return [f"Running with {as_flags(choices.changes)}{because}."]


def _about_repeats(job: Job) -> list[Message]:
    plan = job.plan
    if plan.weighting.merge is not None or plan.weighting.overlap:
        return []
    source, target, weight = plan.columns.source, plan.columns.target, plan.columns.weight
    by = [name for name in plan.columns.by if name not in (source, target, weight)]
    sample = job.load([source, target, *by], _SAMPLE_ROWS)
    pairs = merge_edges(sample, "count", source=source, target=target, weight=weight, by=by, directed=plan.directed)
    repeated = pairs.filter(pairs[weight] > 1)
    if repeated.is_empty():
        return []
    example = f"{repeated[source][0]!r} and {repeated[target][0]!r}"
    remedy = "Each row counts as an edge of its own unless you add --merge sum, max or count."
    return [warning(f"pairs repeat, such as {example}. {remedy}")]


def _about_orientation(job: Job) -> list[Message]:
    """An undirected network is usually saved with each pair once, whichever way round. That then sways the result."""
    plan = job.plan
    ignores_direction = plan.direction == "both" or (plan.is_mdl and plan.mdl.method == "global")
    if ignores_direction or job.count_rows() < _ENOUGH_ROWS:
        return []
    source, target = job.load([plan.columns.source, plan.columns.target], _SAMPLE_ROWS)
    if source.dtype.is_nested() or source.dtype.base_type() != target.dtype.base_type():
        return []
    arcs = pl.DataFrame({"source": source, "target": target}).drop_nulls()
    arcs = arcs.with_columns((cs.categorical() | cs.enum()).cast(pl.String)).filter(
        pl.col("source") != pl.col("target")
    )
    has_two_modes = not arcs["source"].is_in(arcs["target"].implode()).any()
    both_ways = arcs.join(arcs, left_on=["source", "target"], right_on=["target", "source"], how="semi")
    if has_two_modes or not both_ways.is_empty():
        return []
    where = "" if job.count_rows() <= _SAMPLE_ROWS else " in the first rows"
    remedy = Message("If the edges have no direction, add ", Setting("directed", False), ".")
    return [Message(f"No pair is listed both ways{where}, and the result depends on which end comes first. ", remedy)]
