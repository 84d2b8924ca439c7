"""Delimited text as rows of fields."""

from __future__ import annotations

import re
from collections.abc import Iterator

import polars as pl

from polars_backbone._messages import Message, either
from polars_backbone._plan.dialect import WHITESPACE
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import is_header
from polars_backbone._read.stream import InputFile, line_blocks
from polars_backbone._read.text.column_layout import SAMPLE_ROWS, check_width
from polars_backbone._read.text.fields import MARKED, SURE_COMMENT, TEXT, QuoteJoiner, as_rows, has_quotes, split, tidy
from polars_backbone._read.text.header import HEADER_SEARCH_ROWS, Row, number_columns
from polars_backbone._read.text.numbers import ANY_NUMBER, is_number
from polars_backbone._read.text.separator import find_separator

IS_FILLED = TEXT.str.contains(r"\S")
_IS_MARKED = TEXT.str.contains(MARKED)
_COULD_BE_DATA = ~TEXT.str.contains(SURE_COMMENT)
#: An id such as #python.
_MARKED_ID = r"[#%]\w"
#: A sample stops growing at this size, even if it has few lines.
_SAMPLE_BYTES = 1 << 18
#: A sample has at least this many lines that could be data, however long they are.
_MIN_SAMPLE_ROWS = 2


class TextGrid:
    """The lines of a file without its comments, split into fields. It is a `Grid`."""

    def __init__(self, file: InputFile, encoding: str, options: ReadOptions) -> None:
        self.file = file
        self.encoding = encoding
        self.options = options
        #: The same as `separator`, which a `Grid` in general may lack.
        self.delimiter = self._choose_separator(self._sample(None))
        self.separator: str | None = self.delimiter
        # Only now can the lines of a quoted field be joined.
        sample = self._sample(self.delimiter)
        for line, width in split(sample, self.delimiter).select("line", pl.col("fields").list.len()).rows():
            check_width(file, line, width)

        # What an edge looks like here, to tell one from a comment.
        edges = as_rows(sample.filter(_COULD_BE_DATA), self.delimiter)
        self._has_marked_ids = options.comments is None and any(map(_has_marked_target, edges))
        self._number_columns = number_columns(edges) if edges else []
        self._width = len(edges[-1]) if edges else 0

        self.lines: list[int] = []
        self.rows: list[Row] = []
        data = self.without_comments(sample)
        for line, row in zip(data["line"], as_rows(data, self.delimiter), strict=True):
            if any(row):
                self.lines.append(line)
                self.rows.append(row)
        above_rows = sample.filter(pl.col("line") < self.lines[0]) if self.lines else sample
        self.commented_header = self._header_among(above_rows)

    def _choose_separator(self, sample: pl.DataFrame) -> str:
        if self.options.separator:
            return self.options.separator
        if sample.is_empty():
            return ","
        lines = sample.filter(~_IS_MARKED)
        if len(lines) < _MIN_SAMPLE_ROWS or self.options.comments is False:
            lines = sample.filter(_COULD_BE_DATA)
        if lines.is_empty():
            lines = sample.tail(1)
        return find_separator(lines, self.options)

    def _filled_lines(self, separator: str | None) -> Iterator[pl.DataFrame]:
        """Blocks of the lines that are not blank. Given a separator, the lines of a quoted field are joined."""
        joiner = None if separator is None else QuoteJoiner(self.file, separator)
        for lines in line_blocks(self.file, self.encoding, self.options.block_size):
            if joiner:
                lines = joiner.join(lines)
            yield lines.filter(IS_FILLED)
        if joiner:
            joiner.check_closed()

    def _sample(self, separator: str | None) -> pl.DataFrame:
        """The first lines. Sure comments do not count towards the sample's size."""
        blocks = self._filled_lines(separator)
        sample = next(blocks, pl.DataFrame(schema={"line": pl.Int64, "text": pl.String}))
        while sample.select(_COULD_BE_DATA.sum()).item() < _MIN_SAMPLE_ROWS:
            more = next(blocks, None)
            if more is None:
                break
            # Of a long run of comments, only the last can hold the header.
            is_recent = pl.int_range(pl.len()) >= pl.len() - HEADER_SEARCH_ROWS
            sample = pl.concat([sample.filter(_COULD_BE_DATA | is_recent), more])
        rows_so_far = _COULD_BE_DATA.cum_sum()
        bytes_so_far = (TEXT.str.len_bytes() * _COULD_BE_DATA).cum_sum()
        is_within_limits = (rows_so_far <= SAMPLE_ROWS) & (bytes_so_far <= _SAMPLE_BYTES)
        return sample.filter(is_within_limits | (rows_so_far <= _MIN_SAMPLE_ROWS))

    def _header_among(self, comments: pl.DataFrame) -> Row | None:
        """The last comment that names the columns, such as SNAP's `# FromNodeId ToNodeId`."""
        unmarked = comments.tail(HEADER_SEARCH_ROWS).reverse().with_columns(TEXT.str.replace(r"^\s*[#%]+", ""))
        for separator in (self.delimiter, WHITESPACE, ","):
            for row in as_rows(unmarked, separator):
                has_right_width = self._width == 0 or len(row) == self._width
                if has_right_width and is_header(row, self.options) and not any(map(is_number, row)):
                    return row
        return None

    def _shaped_like_edges(self, marked: pl.DataFrame) -> pl.DataFrame:
        """The marked lines that are as wide as an edge, and have numbers where an edge does."""
        fields = pl.col("fields")
        conditions = [_COULD_BE_DATA, fields.list.len() == self._width]
        for column in self._number_columns:
            # The first field has the mark, so it is never a number.
            if column > 0:
                field = tidy(fields.list.get(column, null_on_oob=True))
                conditions.append(field.str.contains(ANY_NUMBER).fill_null(True))
        return split(marked, self.delimiter).filter(conditions)

    def without_comments(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Raises if a line could be either a comment or an edge."""
        marked = lines.filter(_IS_MARKED)
        if marked.is_empty() or self.options.comments is False:
            return lines
        like_edges = self._shaped_like_edges(marked)
        if self.options.comments or like_edges.is_empty():
            return lines.filter(~_IS_MARKED)
        if self._has_marked_ids:
            return lines.filter(~_IS_MARKED | pl.col("line").is_in(like_edges["line"].implode()))
        if len(like_edges) == 1 and self._header_among(like_edges.drop("fields")):
            return lines.filter(~_IS_MARKED)
        line, text = like_edges.select("line", "text").row(0)
        raise self.file.error(Message(f"{text[:60]!r} could be a comment or an edge; add ", either("comments")), line)

    def cells(self) -> Iterator[pl.DataFrame]:
        for lines in map(self.without_comments, self._filled_lines(self.delimiter)):
            tidied = pl.col("fields").list.eval(tidy(pl.element(), quotes=has_quotes(lines)))
            yield split(lines, self.delimiter).select("line", tidied)


def _has_marked_target(row: Row) -> bool:
    """If ids such as hashtags start with a mark, they do so in the second column too, where no comment starts."""
    return len(row) > 1 and re.match(_MARKED_ID, row[1] or "") is not None
