"""Delimited text as rows of fields."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import polars as pl

from polars_backbone._messages import Message, either
from polars_backbone._read.options import WHITESPACE, ReadOptions
from polars_backbone._read.roles import is_header
from polars_backbone._read.stream import InputFile, line_blocks
from polars_backbone._read.text.column_layout import MAX_COLUMNS, SAMPLE_ROWS, check_width
from polars_backbone._read.text.fields import MARKED, SURE_COMMENT, TEXT, QuoteJoiner, as_rows, has_quotes, split, tidy
from polars_backbone._read.text.header import Row, number_columns, usual_width
from polars_backbone._read.text.numbers import is_number, pattern

#: The earlier wins a tie: the later are likelier to be part of a name or a number.
_CANDIDATES = ["\t", ";", "|", ",", WHITESPACE]


def _merit(rows: Sequence[Row], options: ReadOptions) -> tuple[bool, bool, float, bool]:
    width = usual_width(rows)
    if width < 2:
        return any(is_header(row, options) for row in rows[:20]), False, 0, False
    body = rows[next(place for place, row in enumerate(rows) if len(row) == width) :]
    # Titles come first, so the rows before the first of the usual width count for less.
    agreeing = sum(len(row) == width for row in body) / (len(body) + max(0, len(rows) - len(body) - 5))
    has_header = any(is_header(row, options) and len(row) - width in (-1, 0) for row in rows[:20])
    has_weights = 3 <= width <= MAX_COLUMNS and bool(number_columns(rows))
    # Names such as "Route 66" would pass for an id and a weight if they were split at spaces.
    has_names = all(re.match(r"[^\W\d].* ", field or "") for row in body[1:] or body for field in row[:2])
    is_likely = has_weights or has_names
    return has_header, is_likely and agreeing > 0.6, agreeing, is_likely


def _find_separator(lines: pl.DataFrame, options: ReadOptions) -> str:
    present = [
        mark for mark in _CANDIDATES if mark == WHITESPACE or lines["text"].str.contains(mark, literal=True).any()
    ]
    # Columns past the limit are not weighed, so that a file with too many is refused quickly.
    rows = {separator: [row[: MAX_COLUMNS + 1] for row in as_rows(lines, separator)] for separator in present}
    best = max(rows, key=lambda separator: _merit(rows[separator], options))
    # KONECT puts a space between the ids and tabs between the rest.
    spaced = rows[WHITESPACE]
    only_numbers = all(len(row) == len(spaced[0]) and all(map(is_number, row)) for row in spaced)
    has_spaces = any(" " in (field or "") for row in rows[best] for field in row)
    return WHITESPACE if best == "\t" and only_numbers and has_spaces else best


IS_FILLED = TEXT.str.contains(r"\S")
_IS_MARKED = TEXT.str.contains(MARKED)
#: A sample stops growing at this size, even if it has few lines.
_SAMPLE_BYTES = 1 << 18


class TextGrid:
    """Lines less their comments, and what separates their fields."""

    def __init__(self, file: InputFile, encoding: str, options: ReadOptions) -> None:
        self.file, self.encoding, self.options = file, encoding, options
        sample = self._sample()
        unmarked = sample.filter(~_IS_MARKED)
        clear = (
            unmarked
            if len(unmarked) > 1 and options.comments is not False
            else sample.filter(~TEXT.str.contains(SURE_COMMENT))
        )
        self.gap = options.separator or (
            _find_separator(clear if len(clear) else sample.tail(1), options) if len(sample) else ","
        )
        self.separator: str | None = self.gap
        sample = self._sample(self.gap)
        for line, width in split(sample, self.gap).select("line", pl.col("fields").list.len()).rows():
            check_width(file, line, width)

        # Ids such as hashtags start with a mark too. Then they also do so in other columns.
        edges = as_rows(sample.filter(~TEXT.str.contains(SURE_COMMENT)), self.gap)
        self.has_marked_ids = options.comments is False or (
            options.comments is None and any(re.match(r"[#%]\w", field or "") for row in edges for field in row[1:2])
        )
        self.numeric = number_columns(edges) if edges else []
        self.width = len(edges[-1]) if edges else 0
        data = self.without_comments(sample)
        rows = [(line, row) for line, row in zip(data["line"], as_rows(data, self.gap), strict=True) if any(row)]
        above = sample.filter(pl.col("line") < rows[0][0]) if rows else sample
        self.lines: list[int] = [line for line, _ in rows]
        self.rows: list[Row] = [row for _, row in rows]
        self.remark = self._header_among(above)

    def _lines(self, separator: str | None) -> Iterator[pl.DataFrame]:
        joiner = None if separator is None else QuoteJoiner(self.file, separator)
        for lines in line_blocks(self.file, self.encoding, self.options.block_size):
            yield (joiner.join(lines) if joiner else lines).filter(IS_FILLED)
        if joiner:
            joiner.finish()

    def _sample(self, separator: str | None = None) -> pl.DataFrame:
        """The first lines, of which sure comments do not count towards the size."""
        blocks = self._lines(separator)
        sample = next(blocks, pl.DataFrame(schema={"line": pl.Int64, "text": pl.String}))
        counts = ~TEXT.str.contains(SURE_COMMENT)
        while sample.select(counts.sum()).item() < 2 and (more := next(blocks, None)) is not None:
            sample = pl.concat([sample.filter(counts | (pl.int_range(pl.len()) >= pl.len() - 20)), more])
        is_early = (counts.cum_sum() <= SAMPLE_ROWS) & ((TEXT.str.len_bytes() * counts).cum_sum() <= _SAMPLE_BYTES)
        return sample.filter(is_early | (counts.cum_sum() <= 2))

    def _header_among(self, comments: pl.DataFrame) -> Row | None:
        unmarked = comments.tail(20).reverse().with_columns(TEXT.str.replace(r"^\s*[#%]+", ""))
        readings = (row for separator in (self.gap, WHITESPACE, ",") for row in as_rows(unmarked, separator))
        return next(
            (
                row
                for row in readings
                if is_header(row, self.options) and self.width in (0, len(row)) and not any(map(is_number, row))
            ),
            None,
        )

    def without_comments(self, lines: pl.DataFrame) -> pl.DataFrame:
        marked = lines.filter(_IS_MARKED)
        if marked.is_empty() or self.options.comments is False:
            return lines
        fields = pl.col("fields")
        numbers = [tidy(fields.list.get(column, null_on_oob=True)) for column in self.numeric if column > 0]
        like_edges = split(marked, self.gap).filter(
            ~TEXT.str.contains(SURE_COMMENT),
            fields.list.len() == self.width,
            *(number.str.contains(f"{pattern('.')}|{pattern(',')}").fill_null(True) for number in numbers),
        )
        if self.options.comments or like_edges.is_empty():
            return lines.filter(~_IS_MARKED)
        if self.has_marked_ids:
            return lines.filter(~_IS_MARKED | pl.col("line").is_in(like_edges["line"].implode()))
        line, text = like_edges.select("line", "text").row(0)
        if len(like_edges) == 1 and self._header_among(like_edges.drop("fields")):
            return lines.filter(~_IS_MARKED)
        raise self.file.error(Message(f"{text[:60]!r} could be a comment or an edge; add ", either("comments")), line)

    def cells(self) -> Iterator[pl.DataFrame]:
        for lines in map(self.without_comments, self._lines(self.gap)):
            tidied = pl.col("fields").list.eval(tidy(pl.element(), quotes=has_quotes(lines)))
            yield split(lines, self.gap).select("line", tidied)
