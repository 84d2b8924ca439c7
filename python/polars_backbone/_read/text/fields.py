"""Splits lines into fields."""

from __future__ import annotations

import polars as pl

from polars_backbone._plan.dialect import WHITESPACE
from polars_backbone._read.stream import MAX_LINE, InputFile

TEXT = pl.col("text")
#: A line that starts with # or %. It may be a comment, or an edge from an id such as #python.
MARKED = r"^\s*[#%]"
#: A line whose mark is followed by a space, another mark or nothing. No id starts like that.
SURE_COMMENT = r"^\s*[#%]([\s#%]|$)"

#: A quoted field without its closing quote: "say ""so
_UNCLOSED = r'"(?:[^"]|"")*'
_QUOTED = _UNCLOSED + '"'


def _escaped(separator: str) -> str:
    """The separator as it is written in a regular expression's square brackets."""
    return r" \t" if separator == WHITESPACE else rf"\x{{{ord(separator):x}}}"


def has_quotes(lines: pl.DataFrame) -> bool:
    return bool(lines["text"].str.contains('"', literal=True).any())


def split(lines: pl.DataFrame, separator: str) -> pl.DataFrame:
    """Adds `fields`, a list that still has its padding and quotes: see `tidy`."""
    gap = _escaped(separator)
    quotes = has_quotes(lines)
    if separator == WHITESPACE and quotes:
        fields = (TEXT + " ").str.extract_all(rf"{_QUOTED}[{gap}]|[^{gap}]+")
    elif separator == WHITESPACE:
        spaced = TEXT.str.replace_all("\t", " ", literal=True).str.strip_chars(" ")
        fields = spaced.str.replace_all("  +", " ").str.split(" ")
    elif quotes:
        # With a separator after the last field too, each field is matched with the one that ends it.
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
    """Joins the lines that a quoted field spans, even across blocks."""

    def __init__(self, file: InputFile, separator: str) -> None:
        gap = _escaped(separator)
        quoted_field = rf" *{_QUOTED} *[{gap}]"
        bare_field = rf' *(?:[^" {gap}][^{gap}]*)?[{gap}]'
        # a,"b","c and
        ends_in_quotes = rf"^(?:{quoted_field}|{bare_field})* *{_UNCLOSED}$"
        #: Whether a line ends inside quotes if it starts outside them, and if it starts inside them.
        self._opens = TEXT.str.contains(ends_in_quotes) & ~TEXT.str.contains(SURE_COMMENT)
        self._stays_open = ('"' + TEXT).str.contains(ends_in_quotes)
        self._file = file
        #: Whether the last line ended inside quotes.
        self.is_open = False
        #: The lines that are being joined, the number of the first, and their total length.
        self._pieces: list[str] = []
        self._first_line = 0
        self._length = 0

    def join(self, lines: pl.DataFrame) -> pl.DataFrame:
        needs_joining = self.is_open or (has_quotes(lines) and lines.select(self._opens.any()).item())
        if not needs_joining:
            return lines
        joined = []
        for line, text, opens, stays_open in lines.with_columns(opens=self._opens, stays=self._stays_open).iter_rows():
            if not self.is_open:
                self._pieces = []
                self._first_line = line
                self._length = 0
            self._pieces.append(text)
            self._length += len(text) + 1
            self.is_open = stays_open if self.is_open else opens
            if not self.is_open:
                joined.append((self._first_line, "\n".join(self._pieces)))
            elif self._length > MAX_LINE:
                self.check_closed()
        return pl.DataFrame(joined, lines.schema, orient="row")

    def check_closed(self) -> None:
        if self.is_open:
            problem = 'has a quote that is never closed; close it, or write it as "" inside quotes'
            raise self._file.error(problem, self._first_line)
