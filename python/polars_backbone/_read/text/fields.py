"""Splits lines into fields."""

from __future__ import annotations

import polars as pl

from polars_backbone._read.options import WHITESPACE
from polars_backbone._read.stream import MAX_LINE, InputFile

TEXT = pl.col("text")
#: A mark that a space, another mark or nothing follows. No id starts like that.
SURE_COMMENT = r"^\s*[#%]([\s#%]|$)"
MARKED = r"^\s*[#%]"

_OPEN = r'"(?:[^"]|"")*'
_QUOTED = _OPEN + '"'


def escaped(separator: str) -> str:
    return r" \t" if separator == WHITESPACE else rf"\x{{{ord(separator):x}}}"


def has_quotes(lines: pl.DataFrame) -> bool:
    return bool(lines["text"].str.contains('"', literal=True).any())


def split(lines: pl.DataFrame, separator: str) -> pl.DataFrame:
    """Adds `fields`, a list that still has its padding and quotes: see `tidy`."""
    gap, quotes = escaped(separator), has_quotes(lines)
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


class QuoteJoiner:
    """Makes one line of the lines that a quoted field spans, from one block after another."""

    def __init__(self, file: InputFile, separator: str) -> None:
        gap = escaped(separator)
        open_at_end = rf'^(?: *{_QUOTED} *[{gap}]| *(?:[^" {gap}][^{gap}]*)?[{gap}])* *{_OPEN}$'
        self._ends_open = TEXT.str.contains(open_at_end) & ~TEXT.str.contains(SURE_COMMENT)
        self._stays_open = ('"' + TEXT).str.contains(open_at_end)
        self._file, self._start, self._length, self.is_open = file, 0, 0, False
        self._pieces: list[str] = []

    def join(self, lines: pl.DataFrame) -> pl.DataFrame:
        if not self.is_open and not (has_quotes(lines) and lines.select(self._ends_open.any()).item()):
            return lines
        joined = []
        for number, text, opens, stays in lines.with_columns(opens=self._ends_open, stays=self._stays_open).iter_rows():
            if not self.is_open:
                self._start, self._pieces, self._length = number, [], 0
            self._pieces.append(text)
            self._length += len(text) + 1
            self.is_open = stays if self.is_open else opens
            if not self.is_open:
                joined.append((self._start, "\n".join(self._pieces)))
            elif self._length > MAX_LINE:
                self.finish()
        return pl.DataFrame(joined, lines.schema, orient="row")

    def finish(self) -> None:
        if self.is_open:
            problem = 'has a quote that is never closed; close it, or write it as "" inside quotes'
            raise self._file.error(problem, self._start)
