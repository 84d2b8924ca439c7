"""CSV and its relatives, and MatrixMarket."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from polars_backbone._messages import warning
from polars_backbone._plan.dialect import WHITESPACE
from polars_backbone._read.options import Block, Reader, ReadOptions
from polars_backbone._read.stream import InputFile, as_lines, text_blocks
from polars_backbone._read.text.column_layout import ColumnLayout
from polars_backbone._read.text.fields import QuoteJoiner, has_quotes, split
from polars_backbone._read.text.grid import IS_FILLED, TextGrid
from polars_backbone._read.text.header import Row
from polars_backbone._read.text.regular import RawBlock

#: Gives the rows of a block by a faster way, or None if it cannot.
FastParser = Callable[[RawBlock], pl.DataFrame | None]
#: MatrixMarket's size as a comment: % 34 34 78
_SIZE_COMMENT = rb"(?m)^%+[ \t]*(\d+)[ \t]+(\d+)[ \t]+(\d+)\s*$"


class Delimited(Reader):
    is_untyped = True

    def __init__(self, grid: TextGrid) -> None:
        self.grid = grid
        self.file = grid.file
        self.name = grid.file.name
        self.separator = grid.separator
        self.layout = self._find_layout()
        self.roles = self.layout.roles
        self.nameless = self.layout.nameless
        self.notices = self.layout.notices
        self.notices += grid.notices
        # The grid may add to them while the rows are read.
        grid.notices = self.notices

    def _find_layout(self) -> ColumnLayout:
        grid = self.grid
        return ColumnLayout.find(self.file, grid.lines, grid.rows, grid.options, grid.commented_header)

    def _header_line(self) -> int | None:
        if self.layout.header is None:
            return None
        if self.layout.header == self.grid.commented_header:
            return self.grid.commented_header_line
        return self.layout.last_skipped

    def blocks(self) -> Iterator[Block]:
        return (block for block in self.blocks_or_parsed(lambda _: None) if isinstance(block, Block))

    def blocks_or_parsed(self, parse: FastParser) -> Iterator[Block | pl.DataFrame]:
        """Offers each block to `parse`, unless it is the first, has titles or the header, or starts inside quotes."""
        grid = self.grid
        joiner = QuoteJoiner(self.file, grid.delimiter)
        for first_line, text in text_blocks(self.file, grid.encoding, grid.options.block_size):
            if first_line > max(1, self.layout.last_skipped) and not joiner.is_open:
                rows = parse(RawBlock(text, grid.delimiter, self.layout.names, self.layout.header))
                if rows is not None:
                    yield rows
                    continue
            lines = joiner.join(as_lines(self.file, first_line, text))
            lines = grid.data_lines(lines.filter(IS_FILLED), self._header_line(), len(self.layout.names))
            yield self.layout.block(split(lines, grid.delimiter), grid.delimiter, quotes=has_quotes(lines))
        joiner.check_closed()


class _MatrixSize(NamedTuple):
    height: int
    width: int
    entries: int


class MatrixMarket(Delimited):
    """Whitespace-separated entries, below a banner and a line that gives the matrix's size."""

    def __init__(self, file: InputFile, encoding: str, options: ReadOptions, banner: str) -> None:
        self._banner_words = banner.lower().split()
        if "coordinate" not in self._banner_words or "complex" in self._banner_words:
            raise file.error("is dense or complex MatrixMarket; in Python, use from_matrix(abs(scipy.io.mmread(path)))")
        self.is_undirected = "general" not in self._banner_words
        options = replace(options, separator=WHITESPACE, header=False, comments=True, decimal=".")
        super().__init__(TextGrid(file, encoding, options))

    def _find_layout(self) -> ColumnLayout:
        size, last_skipped = self._find_size()
        self._stated_entries = size.entries
        # The banner says which columns there are, so a made-up entry stands in for the sample.
        entry = ["1", "1"] if "pattern" in self._banner_words else ["1", "1", "1"]
        layout = ColumnLayout.find(self.file, [1], [entry], self.grid.options)
        if size.height != size.width and not self.grid.options.is_two_mode:
            doubt = f"{self.name} is not square, but a row and a column of one number are one node here. "
            layout.notices.append(warning(doubt, "If they are two kinds of node, use `project`."))
        return replace(layout, last_skipped=last_skipped)

    def _find_size(self) -> tuple[_MatrixSize, int]:
        """The size, and the line of the row that gives it, or 0 if a comment does."""
        rows = self.grid.rows
        # Some collections turn the size into a comment, and then the first row is an entry.
        size_comments = re.findall(_SIZE_COMMENT, self.file.start)
        if rows and len(rows[0]) == 3 and all(str(field).isdecimal() for field in rows[0]):
            size = _MatrixSize(*(int(str(field)) for field in rows[0]))
            if not size_comments or self._could_hold(size, rows[1:]):
                return size, self.grid.lines[0]
        if not size_comments:
            raise self.file.error("lacks the line that gives its rows, columns and entries; write it again")
        return _MatrixSize(*map(int, size_comments[-1])), 0

    def _could_hold(self, size: _MatrixSize, entries: list[Row]) -> bool:
        for entry in entries:
            for index, limit in zip(entry, (size.height, size.width), strict=False):
                if index and index.isdecimal() and int(index) > limit:
                    return False
        if self.is_undirected and size.height != size.width:
            return False
        return len(entries) <= size.entries <= size.height * size.width

    def blocks_or_parsed(self, parse: FastParser) -> Iterator[Block | pl.DataFrame]:
        entries = 0
        for block in super().blocks_or_parsed(parse):
            entries += len(block)
            yield block
        if entries != self._stated_entries:
            raise self.file.error(
                f"has {entries:,} entries but announces {self._stated_entries:,}; if it is cut short, copy it again"
            )
