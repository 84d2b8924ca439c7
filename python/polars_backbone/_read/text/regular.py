"""Lets the core parse the blocks for which it gives the careful reader's rows: see `src/text.rs`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from polars_backbone import _native
from polars_backbone._read.options import WHITESPACE
from polars_backbone._read.stream import MAX_LINE

#: What a column may hold without that changing its type, as the core's `Allowed` spells it.
Allowed = dict[str, Any]


def only_words(words: Sequence[str] | None) -> Allowed:
    """None is any text."""
    return {"kind": "text", "words": words}


@dataclass(frozen=True)
class RawBlock:
    """Whole lines of delimited text."""

    #: UTF-8.
    text: bytes
    separator: str
    names: list[str]
    header: Sequence[str | None] | None


def parse_regular(block: RawBlock, columns: Sequence[Allowed]) -> pl.DataFrame | None:
    """None unless the block is regular."""
    is_whitespace = block.separator == WHITESPACE
    separator = (" " if b" " in block.text else "\t") if is_whitespace else block.separator
    if not separator.isascii():
        return None
    grammar = {
        "columns": columns,
        "separator": ord(separator),
        "is_whitespace": is_whitespace,
        "header": block.header and [name or "" for name in block.header[:2]],
        "longest_line": MAX_LINE,
    }
    if (found := _native.parse_regular(block.text, json.dumps(grammar))) is None:
        return None
    rows = pl.DataFrame(found)
    rows.columns = block.names
    return rows
