"""Which of a table's columns make it a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import MissingColumnError, OptionError
from polars_backbone._messages import Message, listing
from polars_backbone._options import Names, names, text

ROLES = ("source", "target", "weight")


@dataclass(frozen=True)
class Columns:
    """The names of the columns that make a table a network, or several."""

    source: str
    target: str
    weight: str
    by: tuple[str, ...] = ()
    #: If the table has no column `weight`, the user's expression that gives it.
    weight_expression: pl.Expr | None = field(default=None, compare=False)

    @classmethod
    def of(cls, source: str, target: str, weight: str, by: Names = None) -> Columns:
        """From a user's arguments, which it checks."""
        roles = [text("source", source), text("target", target), text("weight", weight)]
        if len(set(roles)) < len(roles):
            raise OptionError(Message(listing(ROLES), f" must be three different columns, not {roles}"))
        return cls(roles[0], roles[1], roles[2], tuple(names("by", by)))

    @classmethod
    def weighted_by(cls, source: str, target: str, weight: str | pl.Expr, by: Names = None) -> Columns:
        """As `of`, where the weight may be an expression."""
        if not isinstance(weight, pl.Expr):
            return cls.of(source, target, weight, by)
        if weight.meta.has_multiple_outputs():
            raise ValueError(f"weight must give one column, but {weight} can give several")
        # Errors about weights show this name.
        name = str(weight)[:200] + " "
        return replace(cls.of(source, target, name, by), weight_expression=weight)

    def all_names(self) -> list[str]:
        return list(dict.fromkeys([*self.by, self.source, self.target, self.weight]))

    def for_core(self) -> dict[str, Any]:
        return {"source": self.source, "target": self.target, "weight": self.weight, "by": self.by}


DEFAULT_COLUMNS = Columns("source", "target", "weight")


def check_present(present: list[str], columns: Columns, *, weighted: bool = True, table: str = "the table") -> None:
    roles = [("source", columns.source), ("target", columns.target)]
    roles += [("by", name) for name in columns.by]
    if weighted:
        roles.append(("weight", columns.weight))
    check_roles(present, roles, table)


def check_roles(present: list[str], roles: Sequence[tuple[str, str]], table: str = "the table") -> None:
    for role, name in roles:
        if name not in present:
            count = ', or count the rows of each pair with merge_edges(edges, "count")' if role == "weight" else ""
            raise MissingColumnError(f"{table} has no column {name!r}; set {role} to one of {present}{count}")


def check_new_columns(present: list[str], flag: str | None, score: str | None = None) -> None:
    _native.check_new_columns(present, flag, score)
