"""Which column has the nodes, and which the groups. Names such as user and film do not tell, so the user must."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import polars as pl

from polars_backbone._cli.choosing.columns import given_columns
from polars_backbone._cli.choosing.guesses import as_numbers, numeric_columns
from polars_backbone._cli.choosing.refusal import Refusal, Remedy
from polars_backbone._errors import BackboneError, MissingColumnError
from polars_backbone._job.opening import Input
from polars_backbone._messages import Message, warning
from polars_backbone._plan.plan import Plan
from polars_backbone._read.matrix.reader import MaybeMatrixError
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import listed, usual
from polars_backbone._read.sources.kinds import Source

# Readers take a node for a source, and its group for a target.
_AS_MATRIX = [
    Remedy("it is a matrix, whose rows are the nodes", {"matrix": True, "source": "1"}),
    Remedy("it is a matrix, whose columns are the nodes", {"matrix": True, "source": "2"}),
]
_AS_ROWS = Remedy("each row is a node and its group", {"matrix": False, "source": "1", "target": "2"})
#: How many columns a refusal tries as nodes and groups.
_MOST_TRIED = 3


def choose_shape(opened: Input, plan: Plan) -> tuple[Plan, list[Message]]:
    """`plan`, perhaps for a matrix, and any notice of that. Where it leaves the columns open, this refuses."""
    try:
        opened.source(ReadOptions.of(plan))
    except MaybeMatrixError:
        return _as_matrix(opened, plan)
    except BackboneError as error:
        raise _refusal(opened, plan, error) from None
    return plan, []


def _as_matrix(opened: Input, plan: Plan) -> tuple[Plan, list[Message]]:
    as_matrix = plan.changed(matrix=True)
    source, _ = opened.source(ReadOptions.of(as_matrix))
    cells = as_numbers(source.first_rows()["weight"])
    if cells is None or cells.filter(cells != 0).n_unique() > 1:
        raise Refusal(f"{source.name}: looks like a matrix", [*_AS_MATRIX, _AS_ROWS]) from None
    notice = "Running with --matrix, because the cells that are filled are all equal."
    if not plan.named_column("source") and not plan.named_column("target"):
        notice += " Its rows are the nodes; --node 2 takes its columns."
    return as_matrix, [Message(notice)]


def _refusal(opened: Input, plan: Plan, error: BackboneError) -> Exception:
    options = ReadOptions.of(plan)
    if options.matrix:
        return error
    try:
        source, _ = opened.source(
            replace(options, source=1, target=2, matrix=False, header=options.header is not False)
        )
    except BackboneError:
        return error
    rows = source.first_rows()
    remedies = _pairs_of_columns(source.name, rows.columns, plan)
    if not isinstance(error, MissingColumnError):
        # The reader's doubt was whether the first row is a header.
        remedies = [Remedy(remedy.meaning, remedy.changes | {"header": True}) for remedy in remedies]
        remedies.append(Remedy("the first row is no header", {"header": False}))
    could_be_matrix = rows.width > 2 and numeric_columns(rows, rows.columns[:1]) == rows.columns[1:]
    if source.roles and options.matrix is None and could_be_matrix:
        remedies = _AS_MATRIX + remedies
    problem = f"{source.name}: does not say which column has the nodes and which the groups"
    return Refusal(f"{problem}. Its columns are {listed(rows.columns)}", remedies)


def _pairs_of_columns(file: str, names: list[str], plan: Plan) -> list[Remedy]:
    given = given_columns(file, names, plan, ("source", "target"))
    free = [name for name in names if name not in given.values()][:_MOST_TRIED]
    nodes, groups = ([given[role]] if role in given else free for role in ("source", "target"))
    remedies = []
    for node, group in product(nodes, groups):
        if node != group:
            changes = {role: name for role, name in [("source", node), ("target", group)] if role not in given}
            remedies.append(Remedy(f"join each {node!r} to those that share its {group!r}", changes))
    return remedies


def about_weights(source: Source, ends: list[str]) -> list[Message]:
    """A weight of 0 or less, such as a vote against, seldom means a membership."""
    rows = source.first_rows()
    if source.roles and source.roles.weight:
        cells = as_numbers(rows["weight"])
        if cells is not None and (cells < 0).any():
            return [warning("a negative cell counts as a membership too; set it to 0 if it is none.")]
        return []
    others = [name for name in rows.columns if name not in ends]
    for name in others if len(others) == 1 else usual(others, "weight"):
        if _has_denials(rows[name]):
            problem = f"every row counts as a membership, even where {name!r} is 0 or less"
            return [warning(f"{problem}; remove any that is none.")]
    return []


def _has_denials(values: pl.Series) -> bool:
    if values.dtype in (pl.Boolean, pl.String) and "false" in values.alias("").cast(pl.String).str.to_lowercase():
        return True
    numbers = as_numbers(values)
    return numbers is not None and bool((numbers <= 0).any())
