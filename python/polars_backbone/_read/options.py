"""What a user can say about a file, and what the readers hand back."""

from __future__ import annotations

import codecs
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import polars as pl

from polars_backbone._errors import OptionError
from polars_backbone._io.attributes import Attributes
from polars_backbone._messages import Message, Setting
from polars_backbone._options import bad_value, boolean, text

#: A column's name, or its position counted from 1.
Choice = str | int | None
WHITESPACE = "whitespace"
_SEPARATOR_WORDS = {
    "tab": "\t",
    "\\t": "\t",
    "comma": ",",
    "semicolon": ";",
    "pipe": "|",
    "space": WHITESPACE,
    " ": WHITESPACE,
}


@dataclass
class ReadOptions:
    """Each field is detected where it is None."""

    source: Choice = None
    target: Choice = None
    #: False if no weights are wanted.
    weight: Choice | Literal[False] = None
    separator: str | None = None
    header: bool | None = None
    comments: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    matrix: bool | None = None
    null_values: Sequence[str] = ()
    #: The node attribute to use as the ids. It is never detected, only offered.
    labels: str | None = None
    #: Whether the user says so. Then a symmetric matrix gives each pair once.
    is_undirected: bool = False
    #: Whether each row puts a node, its source, in a group, its target. Equal ids are then different things.
    is_two_mode: bool = False
    block_size: int = 1 << 22

    def __post_init__(self) -> None:
        for option in ("header", "comments", "matrix"):
            if getattr(self, option) is not None:
                boolean(option, getattr(self, option))
        spellings = self.null_values if isinstance(self.null_values, list | tuple) else [self.null_values]
        self.null_values = [text("null_values", spelling).strip() for spelling in spellings]
        # That is how pandas writes such a code among floats.
        self.null_values += [f"{code}.0" for code in self.null_values if code.removeprefix("-").isdecimal()]
        if self.separator is not None:
            self.separator = _SEPARATOR_WORDS.get(text("separator", self.separator), self.separator)
            if self.separator != WHITESPACE and (len(self.separator) != 1 or self.separator in '"\r\n'):
                raise bad_value("separator", self.separator, 'one character, "tab" or "whitespace"')
        if self.labels is not None:
            text("labels", self.labels)
        if self.decimal not in (None, ".", ","):
            raise bad_value("decimal", self.decimal, '"." or ","')
        if self.encoding is not None:
            try:
                "".encode(text("encoding", self.encoding))
                self.encoding = codecs.lookup(self.encoding).name
            except LookupError:
                raise bad_value("encoding", self.encoding, 'a name such as "utf-8" or "cp1250"') from None

    def within(self, memory_limit: int | None) -> ReadOptions:
        """With blocks small enough. One takes some thirty times its size while it is split and checked."""
        return (
            self
            if memory_limit is None
            else replace(self, block_size=min(self.block_size, max(memory_limit // 64, 1 << 18)))
        )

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
        return [self.source, self.target] + ([] if self.weight is None else [self.weight])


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
