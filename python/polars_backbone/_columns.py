"""Which of a table's columns make it a network."""

from __future__ import annotations

from dataclasses import dataclass

from polars_backbone import _native
from polars_backbone._errors import MissingColumnError, OptionError
from polars_backbone._messages import Message, listing
from polars_backbone._options import Names, names, text


@dataclass(frozen=True)
class Columns:
    """The names of the columns that make a table a network, or several."""

    source: str
    target: str
    weight: str
    by: list[str]

    @classmethod
    def of(cls, source: str, target: str, weight: str, by: Names = None) -> Columns:
        roles = [text("source", source), text("target", target), text("weight", weight)]
        if len(set(roles)) < len(roles):
            problem = f" must be three different columns, not {roles}"
            raise OptionError(Message(listing(["source", "target", "weight"]), problem))
        return cls(source, target, weight, names("by", by))

    def all_names(self) -> list[str]:
        return list(dict.fromkeys([*self.by, self.source, self.target, self.weight]))


DEFAULT_COLUMNS = Columns.of("source", "target", "weight")


def check_present(present: list[str], columns: Columns, *, weighted: bool = True, table: str = "the table") -> None:
    roles = [("source", columns.source), ("target", columns.target), *(("by", name) for name in columns.by)]
    check_roles(present, [*roles, ("weight", columns.weight)] if weighted else roles, table)


def check_roles(present: list[str], roles: list[tuple[str, str]], table: str = "the table") -> None:
    for role, name in roles:
        if name not in present:
            count = ', or count the rows of each pair with merge_edges(edges, "count")' if role == "weight" else ""
            raise MissingColumnError(f"{table} has no column {name!r}; set {role} to one of {present}{count}")


def check_new_columns(present: list[str], flag: str | None, score: str | None = None) -> None:
    names = (None if name is None else text(option, name) for option, name in [("flag", flag), ("score", score)])
    _native.check_new_columns(present, *names)
