"""Lets Polars' CSV reader parse the blocks for which it gives the careful reader's rows.

One regular expression over a whole block shows that: each line has every field, nothing is padded or
a comment, and no value could change the type that its column has so far. So the checking pass need
not split such a block at all.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import polars as pl

from polars_backbone._read.options import WHITESPACE
from polars_backbone._read.stream import MAX_LINE
from polars_backbone._read.text.fields import escaped
from polars_backbone._read.text.numbers import MISSING

#: Matches no value.
NOTHING = r"[^\s\S]"
#: Beyond this the expression gets too large to be quick.
_MOST_COLUMNS = 200
#: Fewer bytes are not worth a thread.
_LEAST_PIECE = 1 << 19
#: The careful reader strips these from a line's ends.
_MARKS = r"\x{feff}\x1a"


@dataclass(frozen=True)
class RawBlock:
    """Whole lines of delimited text, which Polars' own reader may be able to take."""

    first_line: int
    #: UTF-8.
    text: bytes
    count: int
    separator: str
    names: list[str]
    header: Sequence[str | None] | None


def _separator(block: RawBlock) -> str:
    if block.separator != WHITESPACE:
        return block.separator
    return " " if b" " in block.text else "\t"


def _text(block: RawBlock, *, can_start_line: bool) -> str:
    gap, mark = escaped(_separator(block)), "#%" if can_start_line else ""
    if block.separator == WHITESPACE:
        return rf'[^\s"{_MARKS}{mark}][^\s"{_MARKS}]*'
    bare = rf'[^\s"{gap}{_MARKS}{mark}](?:[^\n"{gap}]*[^\s"{gap}{_MARKS}])?'
    return rf'{bare}|"(?:[^\s"]|"")(?:(?:[^\n"]|"")*(?:[^\s"]|""))?"'


def is_regular(block: RawBlock, patterns: Sequence[str | None]) -> bool:
    """`patterns` match what each column may hold. None is any text."""
    text, separator = block.text, _separator(block)
    has_long_line = any(text.find(b"\n", at, at + MAX_LINE // 2) < 0 for at in range(0, len(text), MAX_LINE // 2))
    if (
        not text
        or len(patterns) > _MOST_COLUMNS
        or not separator.isascii()
        or separator.isalnum()
        or separator in "+-."
        or has_long_line
        # The patterns would take N/A for one field, even where / separates two.
        or any(separator in word and word.encode() in text for word in MISSING)
    ):
        return False
    gap, fields = escaped(separator), []
    for place, pattern in enumerate(patterns):
        if pattern is None:
            fields.append(f"(?:{_text(block, can_start_line=place == 0 or separator.isspace())})")
        else:
            fields.append(f"(?:{pattern})" if block.separator == WHITESPACE else f'(?:{pattern}|"(?:{pattern})")')
    row = gap.join(fields)
    if block.separator != WHITESPACE:
        # Any field may be empty, but the careful reader drops a row in which all are.
        first, second, *others = fields
        row = f"(?:{first}{gap}{second}?|{gap}{second})" + "".join(f"{gap}{field}?" for field in others)
    verdict = pl.col("lines").str.contains(rf"^(?:{row}\n)*$")
    if block.header is not None:
        # It drops a header that repeats, too.
        names = (pl.escape_regex((name or "").replace('"', '""')) for name in block.header)
        verdict &= ~pl.col("lines").str.contains(f'"?{gap}"?'.join(names))

    # One text is searched by one thread, so each gets a query of its own.
    threads = min(pl.thread_pool_size(), 1 + len(text) // _LEAST_PIECE)
    ends = [0, *(text.find(b"\n", len(text) * piece // threads) + 1 for piece in range(1, threads)), len(text)]
    pieces = (pl.Series("lines", [text[start:end]]).cast(pl.String).to_frame().lazy() for start, end in pairwise(ends))
    return all(
        found.item() for found in pl.collect_all([piece.select(verdict) for piece in pieces], engine="streaming")
    )


def read_regular(block: RawBlock, dtypes: Sequence[pl.DataType]) -> pl.DataFrame:
    # Polars would take a first x for the start of zlib, unless a header goes before it.
    has_header = block.text.startswith(b"x")
    names, separator = [f"c{place}" for place in range(len(dtypes))], _separator(block)
    text = (separator.join(names) + "\n").encode() + block.text if has_header else block.text
    read = partial(
        pl.read_csv, text, has_header=has_header, separator=separator, schema=dict(zip(names, dtypes, strict=True))
    )
    try:
        rows = read()
    except pl.exceptions.ComputeError:
        # All that can fail to parse is a word for a missing number. Allowing for those is slower.
        rows = read(ignore_errors=True)
    rows.columns = block.names
    return rows
