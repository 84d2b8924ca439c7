"""What the command chooses where only one choice is sensible, and how it refuses elsewhere.

It chooses only where the flags as given would be refused, so no choice changes the rows of a run that works.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from polars_backbone._cli.choosing.guesses import likely_ends, named_weight, numeric_columns, other_ends, ways_to_weigh
from polars_backbone._cli.choosing.refusal import Refusal
from polars_backbone._cli.jobs import Flags, Run, job_for, reading_of
from polars_backbone._errors import BackboneError, MissingColumnError
from polars_backbone._job import Job
from polars_backbone._job.opening import Input
from polars_backbone._read.matrix.reader import MaybeMatrixError
from polars_backbone._read.roles import chosen_column, listed, usual

#: Flags, and the reasons for them.
Choice = tuple[Flags, list[str]]

#: From this share of rows that repeat a pair, the rows are taken for events.
_REPEATS = 0.1


@contextmanager
def settled(opened: Input, flags: Flags, on_open: Callable[[Run], None] = lambda _: None) -> Iterator[Run]:
    """The job for `flags` and whatever they leave to choose. If they have a `format`, its backbone is found."""
    chosen, reasons = _choose_reading(opened, flags)
    if (flags | chosen)["overlap"]:
        chosen |= _model("similarity", flags)
    elif flags["distances"]:
        # Of the models for fractions, this one does not care about the unit of distance.
        chosen |= _model("exponential", flags)
    with job_for(opened, flags | chosen) as run:
        on_open(run)
        if (model := _choose_model(run.job, flags | chosen) if "format" in flags else None) is None:
            yield replace(run, chosen=chosen, reasons=reasons)
            return
    with job_for(opened, flags | chosen | model[0]) as run:
        yield replace(run, chosen=chosen | model[0], reasons=reasons + model[1])


def _model(model: str, flags: Flags) -> Flags:
    """That model and `--connected`, as far as the command has these flags and the user left them out."""
    return {name: value for name, value in [("model", model), ("connected", True)] if flags.get(name, 0) is None}


def _choose_model(job: Job, flags: Flags) -> Choice | None:
    """Tries the job as it is, which costs nothing if that works."""
    try:
        job.prepare()
        job.report()
    except BackboneError as error:
        try:
            weights = job.survey()
        except BackboneError:
            raise error from None
        is_open = flags.get("model", "") is None
        if is_open and weights.are_scores:
            return _model("similarity", flags), ["the weights are fractions within ±1"]
        if weights.has_negatives and flags.get("model") != "similarity":
            problem = f"column {job.columns.weight!r} has a weight that is negative"
            raise Refusal(problem, [("judge each weight by its size", {"absolute": True})]) from None
        if is_open and weights.has_fractions:
            return _model("exponential", flags), ["the weights have fractions"]
        raise
    return None


def _choose_reading(opened: Input, flags: Flags) -> Choice:
    reading = reading_of(flags)
    try:
        found, roles = opened.source(reading)
    except MaybeMatrixError as error:
        return _choose_matrix(opened, flags, error)
    except MissingColumnError as error:
        raise _refuse_columns(opened, flags, error) from None
    if roles.weight is not None or reading.weight is False:
        return {}, []
    numeric = numeric_columns(first := found.first_rows(), [*roles.names(), *flags.get("by", ())])
    if not flags["distances"] and (ends := other_ends(first, flags)):
        names, meaning = tuple(first.columns[end - 1] for end in ends.values()), "edges run from column {} to column {}"
        ways = ways_to_weigh(first, (names[0], names[1]), first.columns, flags)
        readings = [(f"{meaning.format(*ends.values())}; {words}", ends | way) for words, way in ways]
        raise Refusal(f"{found.name}: has no weights, and its first two columns do not hold the same nodes", readings)
    if name := named_weight(numeric, distances=flags["distances"]):
        return {"weight": name}, ["only that column has a name for weights"]
    if numeric or flags["distances"]:
        raise _refuse_columns(opened, flags, MissingColumnError(f"{found.name}: has no column of distances; add one"))
    with job_for(opened, flags | {"merge": "count", "distances": False, "rival": None}) as run:
        rows, pairs = run.job.count_rows(), run.job.prepare()
    if rows - pairs >= _REPEATS * rows and flags["merge"] is None:
        return {"merge": "count"}, [f"there are no weights, and {rows - pairs:,} of {rows:,} rows repeat a pair"]
    return {"overlap": True}, ["there are no weights"]


def _choose_matrix(opened: Input, flags: Flags, error: MaybeMatrixError) -> Choice:
    readings = []
    for is_matrix, meaning in [(True, "each cell is an edge"), (False, "each row is an edge")]:
        way: Flags = {"matrix": is_matrix}
        try:
            if is_matrix and _are_cells_equal(opened, flags | way):
                way, meaning = way | {"overlap": True}, f"{meaning}; all are equal, so judge by shared neighbours"
            if is_matrix and opened.source(reading_of(flags | way))[0].is_square_with_names:
                return way, ["the same names stand above and at the left"] + ["its edges are all equal"] * (
                    len(way) > 1
                )
            _choose_reading(opened, flags | way)
            readings.append((meaning, way))
        except Refusal as refusal:
            readings += [(f"{meaning}; {rest}", way | more) for rest, more in refusal.readings[:1]]
        except BackboneError:
            # Its own run says what is wrong.
            readings += [(meaning, way)] * is_matrix
    raise Refusal(error.problem, readings)


def _are_cells_equal(opened: Input, flags: Flags) -> bool:
    if flags["overlap"] or flags["distances"] or flags["merge"] or flags.get("model"):
        return False
    with job_for(opened, flags | {"rival": None}) as run:
        weights = run.job.survey()
    return weights.least == weights.greatest and not weights.has_negatives


def _refuse_columns(opened: Input, flags: Flags, error: MissingColumnError) -> Exception:
    """Everything that is missing at once. A name that the user got wrong is left to `error`."""
    with suppress(BackboneError):
        reading = reading_of(flags)
        try:
            found, _ = opened.source(reading)
        except MissingColumnError:
            found, _ = opened.source(replace(reading, source=1, target=2, weight=False))
        rows, roles = found.first_rows(), ["source", "target", "weight"][: 2 if reading.weight is False else 3]
        given = {role: chosen_column(found.name, rows.columns, role, flags[role]) for role in roles if flags[role]}
        taken = [*given.values(), *flags.get("by", ())]
        free = [name for name in rows.columns if name not in taken]
        missing = [role for role in roles if role not in given and len(usual(free, role)) != 1]
        readings = []
        for ends in likely_ends(rows, given, taken) if missing else []:
            named = {role: name for role, name in zip(roles, ends, strict=False) if role in missing}
            meaning = [f"edges run from {ends[0]!r} to {ends[1]!r}"] * bool(named)
            ways = ways_to_weigh(rows, ends, taken, flags) if "weight" in missing else [("", {})]
            readings += [("; ".join(filter(None, [*meaning, words])), named | way) for words, way in ways]
        if readings:
            absent = [f"the {role}" for role in missing if not usual(free, role)]
            problems = "; ".join(
                [f"no column looks like {', '.join([*absent[:-2], ' or '.join(absent[-2:])])}"] * bool(absent)
                + [f"any of {listed(names)} could be the {role}" for role in missing if (names := usual(free, role))]
            )
            return Refusal(f"{found.name}: {problems}. Its columns are {listed(rows.columns)}", readings)
    return error
