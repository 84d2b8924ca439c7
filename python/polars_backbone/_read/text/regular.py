"""Hands regular blocks of text to the core, which parses them faster: see `src/text.rs`.

A block is regular if the core is sure to give the same rows as `fields.split` would.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from polars_backbone import _native
from polars_backbone._plan.dialect import WHITESPACE
from polars_backbone._read.stream import MAX_LINE

#: What a column may hold without that changing its type, as the core's `Allowed` spells it.
Allowed = dict[str, Any]


def only_words(words: Sequence[str]) -> Allowed:
    return {"kind": "text", "words": words}


def any_text() -> Allowed:
    return {"kind": "text", "words": None}


@dataclass(frozen=True)
class RawBlock:
    """Whole lines of delimited text."""

    #: UTF-8.
    text: bytes
    separator: str
    names: list[str]
    header: Sequence[str | None] | None


def parse_regular(block: RawBlock, columns: Sequence[Allowed]) -> pl.DataFrame | None:
    """The block's rows, or None if it is not regular."""
    separator = block.separator
    is_whitespace = separator == WHITESPACE
    if is_whitespace:
        separator = " " if b" " in block.text else "\t"
    if not separator.isascii():
        return None
    grammar = {
        "columns": columns,
        "separator": ord(separator),
        "is_whitespace": is_whitespace,
        "header": block.header and [name or "" for name in block.header[:2]],
        "longest_line": MAX_LINE,
    }
    parsed = _native.parse_regular(block.text, json.dumps(grammar))
    if parsed is None:
        return None
    rows = pl.DataFrame(parsed)
    rows.columns = block.names
    return rows
