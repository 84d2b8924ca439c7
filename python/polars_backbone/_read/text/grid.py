"""Delimited text as rows of fields."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from polars_backbone._messages import Message, Setting, either, warning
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


class _CommentedHeader(NamedTuple):
    line: int
    text: str
    row: Row


class TextGrid:
    """The lines of a file without its comments, split into fields. It is a `Grid`."""

    def __init__(self, file: InputFile, encoding: str, options: ReadOptions) -> None:
        self.file = file
        self.encoding = encoding
        self.options = options
        #: Doubts about the separator and the comments. Reading the rows may add to them.
        self.notices: list[Message] = []
        self._has_warned_of_comment = False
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
        header = self._header_among(above_rows)
        self.commented_header = header.row if header else None
        self.commented_header_line = header.line if header else None
        self._commented_header_text = header.text if header else None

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
        separator, doubts = find_separator(self.file, lines, self.options)
        self.notices += doubts
        return separator

    def _filled_lines(self, separator: str | None, *, is_matrix: bool = False) -> Iterator[pl.DataFrame]:
        """Blocks of the lines that are not blank. Given a separator, the lines of a quoted field are joined."""
        joiner = None if separator is None else QuoteJoiner(self.file, separator)
        cell_separator = separator if is_matrix else None
        for lines in line_blocks(self.file, self.encoding, self.options.block_size, cell_separator):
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

    def _header_among(self, comments: pl.DataFrame) -> _CommentedHeader | None:
        """The last comment that names the columns, such as SNAP's `# FromNodeId ToNodeId`."""
        comments = comments.tail(HEADER_SEARCH_ROWS).reverse()
        unmarked = comments.with_columns(TEXT.str.replace(r"^\s*[#%]+", ""))
        for separator in (self.delimiter, WHITESPACE, ","):
            for line, text, row in zip(comments["line"], comments["text"], as_rows(unmarked, separator), strict=True):
                has_right_width = self._width == 0 or len(row) == self._width
                if has_right_width and is_header(row, self.options) and not any(map(is_number, row)):
                    return _CommentedHeader(line, text, row)
        return None

    def _shaped_like_edges(self, marked: pl.DataFrame) -> pl.DataFrame:
        """The marked lines that are as wide as an edge, and have numbers where an edge does."""
        fields = pl.col("fields")
        conditions = [fields.list.len() == self._width]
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
        like_edges = self._shaped_like_edges(marked.filter(_COULD_BE_DATA))
        if self.options.comments or like_edges.is_empty():
            return lines.filter(~_IS_MARKED)
        if self._has_marked_ids:
            return lines.filter(~_IS_MARKED | pl.col("line").is_in(like_edges["line"].implode()))
        if len(like_edges) == 1 and self._header_among(like_edges.drop("fields")):
            return lines.filter(~_IS_MARKED)
        line, text = like_edges.select("line", "text").row(0)
        raise self.file.error(Message(f"{text[:60]!r} could be a comment or an edge; add ", either("comments")), line)

    def data_lines(self, lines: pl.DataFrame, header_line: int | None, width: int) -> pl.DataFrame:
        """As `without_comments`, but warns once of a comment that could be a row, such as `# 2 pencil,1`."""
        data = self.without_comments(lines)
        if len(data) == len(lines) or self.options.comments or self._has_warned_of_comment:
            return data
        comments = lines.filter(~pl.col("line").is_in(data["line"].implode()))
        like_rows = self._comments_like_rows(comments, header_line, width)
        if not like_rows.is_empty():
            line, text = like_rows.select("line", "text").row(0)
            doubt = f"Line {line} of {self.file.name}, {text[:60]!r}, has the fields of a row, but it and any like it "
            doubt += "were skipped as comments; "
            keep = Message(Setting("comments", False), " reads them as rows, and ")
            self.notices.append(warning(doubt, keep, Setting("comments", True), " confirms that they are none."))
            self._has_warned_of_comment = True
        return data

    def _comments_like_rows(self, comments: pl.DataFrame, header_line: int | None, width: int) -> pl.DataFrame:
        if header_line is not None:
            # Files that were joined end to end repeat their header.
            below = comments.filter(pl.col("line") > header_line, TEXT.ne_missing(self._commented_header_text))
            return split(below, self.delimiter).filter(pl.col("fields").list.len().is_in([width, self._width]))
        # Any remark of a few words would pass for a row, and so would KONECT's "% 5 3".
        if self.delimiter == WHITESPACE:
            return comments.clear()
        return self._shaped_like_edges(comments)

    def cells(self) -> Iterator[pl.DataFrame]:
        """Those of a matrix, whose first row serves as a header."""
        first_line = self.lines[0] if self.lines else None
        for filled in self._filled_lines(self.delimiter, is_matrix=True):
            lines = self.data_lines(filled, first_line, self._width)
            tidied = pl.col("fields").list.eval(tidy(pl.element(), quotes=has_quotes(lines)))
            yield split(lines, self.delimiter).select("line", tidied)


def _has_marked_target(row: Row) -> bool:
    """If ids such as hashtags start with a mark, they do so in the second column too, where no comment starts."""
    return len(row) > 1 and re.match(_MARKED_ID, row[1] or "") is not None
