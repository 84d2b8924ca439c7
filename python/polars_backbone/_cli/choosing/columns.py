"""Refusals of a table whose columns do not say which are the ends and the weight."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from polars_backbone._cli.choosing.guesses import likely_ends, rows_to_judge, ways_to_weigh
from polars_backbone._cli.choosing.refusal import Refusal, Remedy
from polars_backbone._columns import ROLES
from polars_backbone._errors import BackboneError, MissingColumnError
from polars_backbone._job.opening import Input
from polars_backbone._plan.algorithm import Changes
from polars_backbone._plan.plan import Plan
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import chosen_column, listed, usual


def refuse_ends(file: str, rows: pl.DataFrame, ends: Changes) -> Refusal:
    """For a table without a header, whose `ends` seem to be at other positions than the first two."""
    source, target = (rows.columns[int(ends[role]) - 1] for role in ("source", "target"))
    moved = Remedy(f"edges run from column {ends['source']} to column {ends['target']}", ends)
    ways = ways_to_weigh(rows, (source, target), rows.columns, distances=False)
    problem = f"{file}: has no weights, and its first two columns do not hold the same nodes"
    return Refusal(problem, [moved.followed_by(way) for way in ways])


def refuse_columns(opened: Input, plan: Plan, error: MissingColumnError) -> Exception:
    """Names everything that is missing at once. A name that the user got wrong is left to `error`."""
    try:
        return _refusal(opened, plan) or error
    except BackboneError:
        return error


def given_columns(file: str, names: list[str], plan: Plan, roles: Sequence[str]) -> dict[str, str]:
    """The column of each of those `roles` that the user chose, by name or by position."""
    given = {}
    for role in roles:
        if name := plan.named_column(role):
            given[role] = chosen_column(file, names, role, name)
    return given


def _refusal(opened: Input, plan: Plan) -> Refusal | None:
    options = ReadOptions.of(plan)
    try:
        source, _ = opened.source(options)
    except MissingColumnError:
        source, _ = opened.source(replace(options, source=1, target=2, weight=False))
    rows = rows_to_judge(source)
    roles = ("source", "target") if options.weight is False else ROLES
    given = given_columns(source.name, rows.columns, plan, roles)
    taken = [*given.values(), *plan.columns.by]
    free = [name for name in rows.columns if name not in taken]
    # Each of these roles has no column with a usual name, or several.
    missing = {role: usual(free, role) for role in roles if role not in given and len(usual(free, role)) != 1}
    if not missing:
        return None

    remedies = []
    for ends in likely_ends(rows, given, taken):
        named = {role: name for role, name in zip(("source", "target"), ends, strict=True) if role in missing}
        of_ends = Remedy(f"edges run from {ends[0]!r} to {ends[1]!r}", named)
        if "weight" not in missing:
            remedies.append(of_ends)
            continue
        for way in ways_to_weigh(rows, ends, taken, distances=plan.weighting.distances):
            remedies.append(of_ends.followed_by(way) if named else way)
    if not remedies:
        return None
    return Refusal(f"{source.name}: {_problems(missing)}. Its columns are {listed(rows.columns)}", remedies)


def _problems(candidates: dict[str, list[str]]) -> str:
    """Given the columns that each role could have."""
    problems = []
    absent = [f"the {role}" for role, names in candidates.items() if not names]
    if len(absent) == 1:
        problems.append(f"no column looks like {absent[0]}")
    elif absent:
        problems.append(f"no column looks like {', '.join(absent[:-1])} or {absent[-1]}")
    for role, names in candidates.items():
        if names:
            problems.append(f"any of {listed(names)} could be the {role}")
    return "; ".join(problems)
