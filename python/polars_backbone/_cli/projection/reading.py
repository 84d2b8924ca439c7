"""Which column has the nodes, and which the groups. Names such as user and film do not tell, so the user must."""

from __future__ import annotations

from dataclasses import replace

import polars as pl

from polars_backbone._cli.guesses import numeric_columns
from polars_backbone._cli.jobs import Flags, taken_by
from polars_backbone._cli.notices import say
from polars_backbone._cli.refusal import Refusal
from polars_backbone._errors import WARNING, BackboneError, MissingColumnError
from polars_backbone._job.opening import Input
from polars_backbone._read.matrix.reader import MaybeMatrixError
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import chosen_column, listed
from polars_backbone._read.sources.kinds import Source

_AS_MATRIX: list[tuple[str, Flags]] = [
    ("it is a matrix, whose rows are the nodes", {"matrix": True}),
    ("it is a matrix, whose columns are the nodes", {"matrix": True, "node": 2}),
]
_OTHER_POSITION = {"1": "2", "2": "1"}
#: How many columns a refusal tries as nodes and groups.
_MOST_TRIED = 3


def reading_of(flags: Flags) -> ReadOptions:
    node, group = flags["node"], flags["group"]
    roles = {"source": node or _OTHER_POSITION.get(group), "target": group or _OTHER_POSITION.get(node)}
    return ReadOptions(is_two_mode=True, **taken_by(ReadOptions, flags | roles | {"weight": False}))


def settled(opened: Input, reading: ReadOptions, flags: Flags) -> ReadOptions:
    try:
        opened.source(reading)
    except MaybeMatrixError as error:
        return _as_matrix(opened, reading, flags, error)
    except BackboneError as error:
        return _by_other_names(opened, reading, flags, error)
    return reading


def _as_matrix(opened: Input, reading: ReadOptions, flags: Flags, error: BackboneError) -> ReadOptions:
    found, _ = opened.source(matrix := replace(reading, matrix=True))
    if found.first_rows()["weight"].n_unique() > 1:
        ways = [*_AS_MATRIX, ("each row is a node and its group", {"matrix": False, "node": 1, "group": 2})]
        raise Refusal(str(error).rpartition("; add ")[0], ways) from None
    other = "" if reading.source else " Its rows are the nodes; --node 2 takes its columns."
    say([f"Running with --matrix, because the cells that are filled are all equal.{other}"], flags)
    return matrix


def _by_other_names(opened: Input, reading: ReadOptions, flags: Flags, error: BackboneError) -> ReadOptions:
    try:
        found, _ = opened.source(replace(reading, source=1, target=2, header=reading.header is not False))
    except BackboneError:
        raise error from None
    first = found.first_rows()
    given = {
        role: chosen_column(found.name, first.columns, role, flags[role]) for role in ("node", "group") if flags[role]
    }
    free = [name for name in first.columns if name not in given.values()]
    is_header_sure = isinstance(error, MissingColumnError)
    if given and len(free) == 1 and is_header_sure:
        return replace(reading, source=given.get("node", free[0]), target=given.get("group", free[0]))
    nodes, groups = ([given[role]] if role in given else free[:_MOST_TRIED] for role in ("node", "group"))
    ways: list[tuple[str, Flags]] = [
        (f"join each {node!r} to those that share its {group!r}", {"node": node, "group": group})
        for node in nodes
        for group in groups
        if node != group
    ]
    ways += [("the first row is no header", {"header": False})] * (not is_header_sure)
    could_be_matrix = found.roles and reading.matrix is None and not given
    if could_be_matrix and len(numeric_columns(first, free[:1])) == len(free) - 1 > 1:
        ways += _AS_MATRIX
    problem = f"{found.name}: does not say which column has the nodes and which the groups"
    raise Refusal(f"{problem}. Its columns are {listed(first.columns)}", ways) from None


def about_zeros(found: Source, ends: list[str]) -> list[str]:
    """A matrix that was melted into three columns has a row for each node that is not in a group, too."""
    others = [values for values in found.first_rows() if values.name not in ends]
    if len(others) != 1 or not (others[0].dtype.is_numeric() or others[0].dtype in (pl.Boolean, pl.String)):
        return []
    marks = {str(value).lower().removesuffix(".0") for value in others[0].alias("").unique()}
    warning = f"every row counts as a membership, even where {others[0].name!r} is 0; remove those that are none."
    return [WARNING + warning] * (marks in ({"0", "1"}, {"false", "true"}))
