"""Lets Polars' CSV reader parse the blocks for which it gives the careful reader's rows.

One regular expression over a whole block shows that: each line has every field, nothing is padded or
a comment, and no value could change the type that its column has so far. So the checking pass need
not split such a block at all.
"""

from __future__ import annotations

from collections.abc import Sequence

import polars as pl

from polars_backbone._read.form import WHITESPACE, PlainText
from polars_backbone._read.stream import MAX_LINE
from polars_backbone._read.text.fields import escaped

#: Matches no value.
NOTHING = r"[^\s\S]"
#: Beyond this the expression gets too large to be quick.
_MOST_COLUMNS = 200
#: The careful reader strips these from a line's ends.
_MARKS = r"\x{feff}\x1a"


def _separator(block: PlainText) -> str:
    if block.separator != WHITESPACE:
        return block.separator
    return " " if " " in block.text else "\t"


def _text(block: PlainText, *, can_start_line: bool) -> str:
    gap, mark = escaped(_separator(block)), "#%" if can_start_line else ""
    if block.separator == WHITESPACE:
        return rf'[^\s"{_MARKS}{mark}][^\s"{_MARKS}]*'
    bare = rf'[^\s"{gap}{_MARKS}{mark}](?:[^\n"{gap}]*[^\s"{gap}{_MARKS}])?'
    return rf'{bare}|"(?:[^\s"]|"")(?:(?:[^\n"]|"")*(?:[^\s"]|""))?"'


def is_plain(block: PlainText, patterns: Sequence[str | None]) -> bool:
    """`patterns` match what each column may hold. None is any text."""
    text, separator = block.text, _separator(block)
    has_long_line = any(text.find("\n", at, at + MAX_LINE // 2) < 0 for at in range(0, len(text), MAX_LINE // 2))
    if (
        len(patterns) > _MOST_COLUMNS
        or not separator.isascii()
        or separator.isalnum()
        or separator in "+-."
        or has_long_line
    ):
        return False
    # The careful reader drops rows of empty fields, and headers that repeat.
    empty = separator * (len(patterns) - 1) + "\n"
    if text.startswith(empty) or (empty in text and "\n" + empty in text):
        return False
    if block.header and all(name.replace('"', '""') in text for name in block.header if name):
        return False
    fields = []
    for place, pattern in enumerate(patterns):
        field = _text(block, can_start_line=place == 0 or separator.isspace()) if pattern is None else pattern
        if block.separator == WHITESPACE:
            fields.append(f"(?:{field})")
        else:
            fields.append(f"(?:{field})?" if pattern is None else f'(?:{field}|"(?:{field})")?')
    row = escaped(separator).join(fields)
    return bool(pl.Series([text]).str.contains(rf"^(?:{row}\n)*$").item())


def read_plain(block: PlainText, dtypes: Sequence[pl.DataType]) -> pl.DataFrame:
    # A header of our own keeps Polars from taking the first bytes for a sign of compression.
    names, separator = [f"c{place}" for place in range(len(dtypes))], _separator(block)
    rows = pl.read_csv(
        (separator.join(names) + "\n" + block.text).encode(),
        separator=separator,
        schema=dict(zip(names, dtypes, strict=True)),
        # All that can fail to parse is a word for a missing number.
        ignore_errors=True,
    )
    rows.columns = block.names
    return rows
