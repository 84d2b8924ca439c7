"""What a user can say about a file, and what the readers hand back."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import polars as pl

from polars_backbone._errors import OptionError
from polars_backbone._io.attributes import Attributes
from polars_backbone._messages import Message, Setting
from polars_backbone._plan.dialect import Dialect
from polars_backbone._plan.plan import Plan

#: A column's name, or its position counted from 1.
NameOrPosition = str | int | None
_LEAST_BLOCK = 1 << 18


@dataclass(frozen=True)
class ReadOptions(Dialect):
    """With the columns to look for. Each is detected where it is None."""

    source: NameOrPosition = None
    target: NameOrPosition = None
    #: False if no weights are wanted.
    weight: NameOrPosition | Literal[False] = None
    block_size: int = 1 << 22

    @classmethod
    def of(cls, plan: Plan) -> ReadOptions:
        weight: str | Literal[False] | None = plan.named_column("weight")
        if plan.weighting.overlap:
            # A column that the user names then tells which rows are edges.
            weight = weight or False
        elif plan.weighting.merge == "count":
            weight = False
        return cls(
            **vars(plan.dialect), source=plan.named_column("source"), target=plan.named_column("target"), weight=weight
        )

    def within(self, memory_limit: int | None) -> ReadOptions:
        """With blocks small enough. One takes some thirty times its size while it is split and checked."""
        if memory_limit is None:
            return self
        return replace(self, block_size=min(self.block_size, max(memory_limit // 64, _LEAST_BLOCK)))

    def refuse_labels(self, name: str) -> None:
        """For an input that has only edges."""
        if self.labels is not None:
            raise OptionError(
                Message(f"{name} is a table, and only a graph file lists its nodes; leave out ", Setting("labels"))
            )

    def names(self) -> list[str]:
        """The column names that the user gave."""
        choices = (self.source, self.target, self.weight)
        return [choice for choice in choices if isinstance(choice, str) and not choice.isdecimal()]


@dataclass(frozen=True)
class Roles:
    """The columns that hold the edges."""

    source: str
    target: str
    weight: str | None

    def names(self) -> list[str]:
        return [name for name in (self.source, self.target, self.weight) if name is not None]


@dataclass(frozen=True)
class Block:
    """Some rows, with the ids and weights as text, and the number of the line that each came from."""

    rows: pl.DataFrame
    lines: pl.Series

    def __len__(self) -> int:
        return len(self.rows)


class Reader(Protocol):
    """One file, whose dialect is known."""

    name: str
    roles: Roles
    #: What was detected, where the user would want to know.
    notices: list[Message]
    #: The character between fields, which hints at how numbers are written.
    separator: str | None
    #: Whether every column is text only because the format has no types.
    is_untyped: bool
    #: Columns to drop if they turn out to be empty throughout.
    nameless: set[str]
    #: Whether the file says so.
    is_undirected: bool = False
    #: Those of a graph file, by their ids.
    nodes: dict[str, Attributes] | None = None

    def blocks(self) -> Iterator[Block]:
        """From the start of the file each time. There is at least one."""
        ...
