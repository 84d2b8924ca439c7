"""Splits lines into fields."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import polars as pl

from polars_backbone._read.form import WHITESPACE
from polars_backbone._read.stream import MAX_LINE, InputFile

TEXT = pl.col("text")
#: A mark that a space, another mark or nothing follows. No id starts like that.
PLAIN_COMMENT = r"^\s*[#%]([\s#%]|$)"
MARKED = r"^\s*[#%]"

_OPEN = r'"(?:[^"]|"")*'
_QUOTED = _OPEN + '"'


def _escaped(separator: str) -> str:
    return r" \t" if separator == WHITESPACE else rf"\x{{{ord(separator):x}}}"


def has_quotes(lines: pl.DataFrame) -> bool:
    return bool(lines["text"].str.contains('"', literal=True).any())


def split(lines: pl.DataFrame, separator: str) -> pl.DataFrame:
    """Adds `fields`, a list that still has its padding and quotes: see `tidy`."""
    gap, quotes = _escaped(separator), has_quotes(lines)
    if separator == WHITESPACE and quotes:
        fields = (TEXT + " ").str.extract_all(rf"{_QUOTED}[{gap}]|[^{gap}]+")
    elif separator == WHITESPACE:
        spaced = TEXT.str.replace_all("\t", " ", literal=True).str.strip_chars(" ")
        fields = spaced.str.replace_all("  +", " ").str.split(" ")
    elif quotes:
        fields = (TEXT + separator).str.extract_all(rf" *{_QUOTED} *[{gap}]|[^{gap}]*[{gap}]")
        fields = fields.list.eval(pl.element().str.strip_suffix(separator))
    else:
        fields = TEXT.str.split(separator)
    return lines.with_columns(fields=fields)


def tidy(field: pl.Expr, *, quotes: bool = True) -> pl.Expr:
    """A field less its padding and quotes, or null if nothing is left."""
    field = field.str.strip_chars()
    if quotes:
        inner = field.str.slice(1).str.strip_suffix('"').str.replace_all('""', '"', literal=True).str.strip_chars()
        field = pl.when(field.str.contains(f"^{_QUOTED}$")).then(inner).otherwise(field)
    return pl.when(field != "").then(field)


def as_rows(lines: pl.DataFrame, separator: str) -> list[list[str | None]]:
    return split(lines, separator).select(pl.col("fields").list.eval(tidy(pl.element()))).to_series().to_list()


def join_quoted(file: InputFile, blocks: Iterable[pl.DataFrame], separator: str) -> Iterator[pl.DataFrame]:
    """Makes one line of the lines that a quoted field spans."""
    gap = _escaped(separator)
    open_at_end = rf'^(?: *{_QUOTED} *[{gap}]| *(?:[^" {gap}][^{gap}]*)?[{gap}])* *{_OPEN}$'
    ends_open = TEXT.str.contains(open_at_end) & ~TEXT.str.contains(PLAIN_COMMENT)
    stays_open = ('"' + TEXT).str.contains(open_at_end)
    pieces: list[str] = []
    start, length, is_open = 0, 0, False
    for lines in blocks:
        if not is_open and not (has_quotes(lines) and lines.select(ends_open.any()).item()):
            yield lines
            continue
        joined = []
        for number, text, opens, stays in lines.with_columns(opens=ends_open, stays=stays_open).iter_rows():
            if not is_open:
                start, pieces, length = number, [], 0
            pieces.append(text)
            length += len(text) + 1
            is_open = stays if is_open else opens
            if not is_open:
                joined.append((start, "\n".join(pieces)))
            elif length > MAX_LINE:
                break
        if is_open and length > MAX_LINE:
            break
        yield pl.DataFrame(joined, lines.schema, orient="row")
    if is_open:
        raise file.error('has a quote that is never closed; close it, or write it as "" inside quotes', start)
