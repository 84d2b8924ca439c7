"""Which column has the nodes, and which the groups. Names such as user and film do not tell, so the user must."""

from __future__ import annotations

from dataclasses import replace

import polars as pl

from polars_backbone._cli.choosing.guesses import as_numbers, numeric_columns
from polars_backbone._cli.choosing.refusal import Refusal
from polars_backbone._cli.jobs import Flags, taken_by
from polars_backbone._cli.reporting.notices import say
from polars_backbone._errors import BackboneError, MissingColumnError
from polars_backbone._job.opening import Input
from polars_backbone._messages import Message, warning
from polars_backbone._read.matrix.reader import MaybeMatrixError
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import chosen_column, listed, usual
from polars_backbone._read.sources.kinds import Source

_AS_MATRIX: list[tuple[str, Flags]] = [
    ("it is a matrix, whose rows are the nodes", {"matrix": True, "node": 1}),
    ("it is a matrix, whose columns are the nodes", {"matrix": True, "node": 2}),
]
#: How many columns a refusal tries as nodes and groups.
_MOST_TRIED = 3


def read_options(flags: Flags) -> ReadOptions:
    roles = {"source": flags["node"], "target": flags["group"], "weight": False}
    return ReadOptions(is_two_mode=True, **taken_by(ReadOptions, flags | roles))


def checked(opened: Input, reading: ReadOptions, flags: Flags) -> ReadOptions:
    """`reading`, perhaps as a matrix. Where it leaves the columns open, this refuses with each way to go on."""
    try:
        opened.source(reading)
    except MaybeMatrixError:
        return _as_matrix(opened, reading, flags)
    except BackboneError as error:
        raise _refusal(opened, reading, flags, error) from None
    return reading


def _as_matrix(opened: Input, reading: ReadOptions, flags: Flags) -> ReadOptions:
    found, _ = opened.source(matrix := replace(reading, matrix=True))
    cells = as_numbers(found.first_rows()["weight"])
    if cells is None or cells.filter(cells != 0).n_unique() > 1:
        as_rows = ("each row is a node and its group", {"matrix": False, "node": 1, "group": 2})
        raise Refusal(f"{found.name}: looks like a matrix", [*_AS_MATRIX, as_rows]) from None
    other = "" if reading.source or reading.target else " Its rows are the nodes; --node 2 takes its columns."
    say([f"Running with --matrix, because the cells that are filled are all equal.{other}"], flags)
    return matrix


def _refusal(opened: Input, reading: ReadOptions, flags: Flags, error: BackboneError) -> Exception:
    if reading.matrix:
        return error
    try:
        by_position = replace(reading, source=1, target=2, matrix=False, header=reading.header is not False)
        found, _ = opened.source(by_position)
    except BackboneError:
        return error
    first = found.first_rows()
    given = {
        role: chosen_column(found.name, first.columns, role, flags[role]) for role in ("node", "group") if flags[role]
    }
    free = [name for name in first.columns if name not in given.values()]
    nodes, groups = ([given[role]] if role in given else free[:_MOST_TRIED] for role in ("node", "group"))
    ways: list[tuple[str, Flags]] = [
        (
            f"join each {node!r} to those that share its {group!r}",
            {role: name for role, name in [("node", node), ("group", group)] if role not in given},
        )
        for node in nodes
        for group in groups
        if node != group
    ]
    if not isinstance(error, MissingColumnError):
        ways = [(meaning, way | {"header": True}) for meaning, way in ways]
        ways.append(("the first row is no header", {"header": False}))
    if found.roles and reading.matrix is None and len(numeric_columns(first, first.columns[:1])) == first.width - 1 > 1:
        ways = _AS_MATRIX + ways
    problem = f"{found.name}: does not say which column has the nodes and which the groups"
    return Refusal(f"{problem}. Its columns are {listed(first.columns)}", ways)


def about_weights(found: Source, ends: list[str]) -> list[Message]:
    """A weight of 0 or less, such as a vote against, seldom means a membership."""
    first = found.first_rows()
    if found.roles and found.roles.weight:
        cells = as_numbers(first["weight"])
        is_doubtful = cells is not None and (cells < 0).any()
        return (
            [warning("a negative cell counts as a membership too; set it to 0 if it is none.")] if is_doubtful else []
        )
    others = [name for name in first.columns if name not in ends]
    for name in usual(others, "weight") or (others if len(others) == 1 else []):
        values, numbers = first[name].alias(""), as_numbers(first[name])
        is_false = values.dtype in (pl.Boolean, pl.String) and "false" in values.cast(pl.String).str.to_lowercase()
        if is_false or (numbers is not None and (numbers <= 0).any()):
            return [
                warning(f"every row counts as a membership, even where {name!r} is 0 or less; remove any that is none.")
            ]
    return []
