"""What the command chooses where only one choice is sensible.

It chooses only where the flags as given would be refused, so no choice changes the rows of a run that works.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from polars_backbone._cli.choosing.columns import refuse_columns, refuse_ends
from polars_backbone._cli.choosing.guesses import named_weight, numeric_columns, other_ends, rows_to_judge
from polars_backbone._cli.choosing.refusal import Refusal, Remedy
from polars_backbone._errors import BackboneError, MissingColumnError
from polars_backbone._job import Job
from polars_backbone._job.opening import Input, OpenJob
from polars_backbone._options import Model
from polars_backbone._plan import default_model
from polars_backbone._plan.algorithm import Changes
from polars_backbone._plan.plan import Plan
from polars_backbone._read.matrix.reader import MaybeMatrixError
from polars_backbone._read.options import ReadOptions

#: From this share of rows that repeat a pair, the rows are taken for events.
_REPEATS = 0.1


@dataclass(frozen=True)
class Choices:
    """The command's own changes to a plan, and the reasons for them."""

    changes: Changes = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)

    def __add__(self, other: Choices) -> Choices:
        return Choices(self.changes | other.changes, self.reasons + other.reasons)

    def applied_to(self, plan: Plan) -> Plan:
        return plan.changed(**self.changes)


def choose(opened: Input, plan: Plan) -> Choices:
    """What can be chosen before any job runs: where the weights come from, and the model for derived ones."""
    choices = _choose_weights(opened, plan)
    weighting = choices.applied_to(plan).weighting
    if model := default_model.for_derived_weights(overlap=weighting.overlap, distances=weighting.distances):
        choices += Choices(_with_model(plan, model))
    return choices


@contextmanager
def backbone_with_choices(
    opened: Input, plan: Plan, on_open: Callable[[OpenJob], None] = lambda _: None
) -> Iterator[tuple[OpenJob, Choices]]:
    """A job whose backbone is found, and what was chosen for it.

    The default model is tried first, since looking at the weights beforehand would cost every run a pass over them.
    If it refuses them, and another model would not, a second job runs with that one.
    """
    choices = choose(opened, plan)
    with opened.job(choices.applied_to(plan)) as run:
        on_open(run)
        try:
            run.job.prepare()
            run.job.report()
        except BackboneError as error:
            choices += _model_after(error, run.job)
        else:
            yield run, choices
            return
    with opened.job(choices.applied_to(plan)) as run:
        yield run, choices


def _with_model(plan: Plan, model: Model) -> Changes:
    """That model, and `connected` to go with it, as far as the plan leaves them open."""
    wanted: Changes = {"model": model, "connected": True}
    return {name: value for name, value in wanted.items() if name in plan.left_open}


def _model_after(error: BackboneError, job: Job) -> Choices:
    """Another model, if the weights explain `error` and the user named none. Else this raises."""
    plan = job.plan
    try:
        weights = job.weight_range()
    except BackboneError:
        raise error from None
    if "model" in plan.left_open and (default := default_model.for_refused_weights(weights)):
        model, reason = default
        return Choices(_with_model(plan, model), [reason])
    if weights.has_negatives and plan.named_model != "similarity":
        problem = f"column {plan.columns.weight!r} has a weight that is negative"
        raise Refusal(problem, [Remedy("judge each weight by its size", {"absolute": True})]) from None
    raise error


def _choose_weights(opened: Input, plan: Plan) -> Choices:
    """Where the weights come from, if no column evidently has them."""
    options = ReadOptions.of(plan)
    try:
        source, roles = opened.source(options)
    except MaybeMatrixError as error:
        return _choose_matrix(opened, plan, error)
    except MissingColumnError as error:
        raise refuse_columns(opened, plan, error) from None
    if roles.weight is not None or options.weight is False:
        return Choices()

    rows = rows_to_judge(source)
    distances = plan.weighting.distances
    if not distances and (ends := other_ends(rows, plan)):
        raise refuse_ends(source.name, rows, ends)
    numeric = numeric_columns(rows, [*roles.names(), *plan.columns.by])
    if name := named_weight(numeric, distances=distances):
        return Choices({"weight": name}, ["only that column has a name for weights"])
    if numeric or distances:
        raise refuse_columns(opened, plan, MissingColumnError(f"{source.name}: has no column of distances; add one"))

    with opened.job(plan.changed(merge="count", algorithm=plan.mdl)) as run:
        row_count = run.job.count_rows()
        repeats = row_count - run.job.prepare()
    if repeats >= _REPEATS * row_count and plan.weighting.merge is None:
        return Choices(
            {"merge": "count"}, [f"there are no weights, and {repeats:,} of {row_count:,} rows repeat a pair"]
        )
    return Choices({"overlap": True}, ["there are no weights"])


def _choose_matrix(opened: Input, plan: Plan, error: MaybeMatrixError) -> Choices:
    """For a file that could be a matrix or an edge list. Only its labels can decide that without the user."""
    as_matrix = Remedy("each cell is an edge", {"matrix": True})
    reasons = ["the same names stand above and at the left"]
    try:
        if _are_cells_equal(opened, plan.changed(matrix=True)):
            as_matrix = as_matrix.followed_by(Remedy("all are equal, so judge by shared neighbours", {"overlap": True}))
            reasons.append("its edges are all equal")
        matrix, _ = opened.source(ReadOptions.of(plan.changed(**as_matrix.changes)))
        if matrix.is_square_with_names:
            return Choices(as_matrix.changes, reasons)
        remedies = _completed(opened, plan, as_matrix)
    except BackboneError:
        # Its own run says what is wrong.
        remedies = [as_matrix]
    with suppress(BackboneError):
        remedies += _completed(opened, plan, Remedy("each row is an edge", {"matrix": False}))
    raise Refusal(error.problem, remedies)


def _completed(opened: Input, plan: Plan, remedy: Remedy) -> list[Remedy]:
    """`remedy`, with the first remedy of any refusal that would follow it."""
    try:
        _choose_weights(opened, plan.changed(**remedy.changes))
    except Refusal as refusal:
        return [remedy.followed_by(refusal.remedies[0])] if refusal.remedies else []
    return [remedy]


def _are_cells_equal(opened: Input, plan: Plan) -> bool:
    weighting = plan.weighting
    if weighting.overlap or weighting.distances or weighting.merge or plan.named_model:
        return False
    with opened.job(plan.changed(algorithm=plan.mdl)) as run:
        weights = run.job.weight_range()
    return weights.are_equal and not weights.has_negatives
