"""What a user can say about how a file is written."""

from __future__ import annotations

import codecs
from collections.abc import Sequence
from dataclasses import dataclass

from polars_backbone._options import bad_value, boolean, text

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
#: The fields of `Dialect` that are arguments of `scan_edges` and flags of the command.
DIALECT_OPTIONS = (
    "separator",
    "header",
    "comments",
    "encoding",
    "decimal",
    "sheet",
    "matrix",
    "null_values",
    "labels",
)


@dataclass(frozen=True)
class Dialect:
    """Each field is detected where it is None."""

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
    #: Whether the command was told so. Then a symmetric matrix gives each pair once.
    is_undirected: bool = False
    #: Whether each row puts a node, its source, in a group, its target. Equal ids are then different things.
    is_two_mode: bool = False

    def __post_init__(self) -> None:
        for option in ("header", "comments", "matrix"):
            if getattr(self, option) is not None:
                boolean(option, getattr(self, option))
        object.__setattr__(self, "null_values", _spellings_of_null(self.null_values))
        if self.separator is not None:
            object.__setattr__(self, "separator", _separator(self.separator))
        if self.labels is not None:
            text("labels", self.labels)
        if self.decimal not in (None, ".", ","):
            raise bad_value("decimal", self.decimal, '"." or ","')
        if self.encoding is not None:
            object.__setattr__(self, "encoding", _codec_name(self.encoding))


def _spellings_of_null(given: object) -> tuple[str, ...]:
    several = given if isinstance(given, list | tuple) else [given]
    spellings = [text("null_values", spelling).strip() for spelling in several]
    # Among floats, pandas writes a code such as -999 as -999.0.
    as_floats = [f"{code}.0" for code in spellings if code.removeprefix("-").isdecimal()]
    return tuple(dict.fromkeys(spellings + as_floats))


def _separator(given: str) -> str:
    separator = _SEPARATOR_WORDS.get(text("separator", given), given)
    if separator != WHITESPACE and (len(separator) != 1 or separator in '"\r\n'):
        raise bad_value("separator", separator, 'one character, "tab" or "whitespace"')
    return separator


def _codec_name(encoding: str) -> str:
    try:
        # This also refuses codecs that are not for text, such as "hex".
        "".encode(text("encoding", encoding))
    except LookupError:
        raise bad_value("encoding", encoding, 'a name such as "utf-8" or "cp1250"') from None
    return codecs.lookup(encoding).name
