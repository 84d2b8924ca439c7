"""CSV and its relatives, and MatrixMarket."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import polars as pl

from polars_backbone._messages import Message
from polars_backbone._read.options import WHITESPACE, Block, Reader, ReadOptions
from polars_backbone._read.stream import InputFile, as_lines, text_blocks
from polars_backbone._read.text.column_layout import ColumnLayout
from polars_backbone._read.text.fields import QuoteJoiner, has_quotes, split
from polars_backbone._read.text.grid import IS_FILLED, TextGrid
from polars_backbone._read.text.header import Row
from polars_backbone._read.text.regular import RawBlock

Parse = Callable[[RawBlock], pl.DataFrame | None]


class Delimited(Reader):
    is_untyped = True

    def __init__(self, grid: TextGrid) -> None:
        self.grid, self.file, self.name, self.separator = grid, grid.file, grid.file.name, grid.separator
        self.layout = self._find_layout()
        self.roles, self.nameless, self.notices = self.layout.roles, self.layout.nameless, self.layout.notices

    def _find_layout(self) -> ColumnLayout:
        return ColumnLayout.find(self.file, self.grid.lines, self.grid.rows, self.grid.options, self.grid.remark)

    def blocks(self) -> Iterator[Block]:
        return (block for block in self.blocks_or_parsed(lambda _: None) if isinstance(block, Block))

    def blocks_or_parsed(self, parse: Parse) -> Iterator[Block | pl.DataFrame]:
        """Any block but the first is first offered to `parse`."""
        grid, joiner = self.grid, QuoteJoiner(self.file, self.grid.gap)
        for number, text in text_blocks(self.file, grid.encoding, grid.options.block_size):
            raw = RawBlock(text, grid.gap, self.layout.names, self.layout.header)
            if number > max(1, self.layout.last_skipped) and not joiner.is_open and (rows := parse(raw)) is not None:
                yield rows
                continue
            lines = grid.without_comments(joiner.join(as_lines(self.file, number, text)).filter(IS_FILLED))
            yield self.layout.block(split(lines, grid.gap), grid.gap, quotes=has_quotes(lines))
        joiner.finish()


class MatrixMarket(Delimited):
    """Whitespace-separated entries, below a banner and a line that gives the matrix's size."""

    def __init__(self, file: InputFile, encoding: str, options: ReadOptions, banner: str) -> None:
        self.kind = banner.lower().split()
        if "coordinate" not in self.kind or "complex" in self.kind:
            raise file.error("is dense or complex MatrixMarket; in Python, use from_matrix(abs(scipy.io.mmread(path)))")
        super().__init__(
            TextGrid(file, encoding, replace(options, separator=WHITESPACE, header=False, comments=True, decimal="."))
        )
        self.is_undirected = "general" not in self.kind

    def _find_layout(self) -> ColumnLayout:
        lines, rows = self.grid.lines, self.grid.rows
        has_size = bool(rows) and len(rows[0]) == 3 and all(str(field).isdecimal() for field in rows[0])
        size, last_skipped = ([int(str(field)) for field in rows[0]], lines[0]) if has_size else ([], 0)
        # Some collections turn the size into a comment, and then the first row is an entry.
        remarks = re.findall(rb"(?m)^%+[ \t]*(\d+)[ \t]+(\d+)[ \t]+(\d+)\s*$", self.file.start)
        if remarks and not (size and self._could_hold(size, rows[1:])):
            size, last_skipped = list(map(int, remarks[-1])), 0
        if not size:
            raise self.file.error("lacks the line that gives its rows, columns and entries; write it again")
        height, width, self.entries = size
        example = ["1", "1"] if "pattern" in self.kind else ["1", "1", "1"]
        layout = ColumnLayout.find(self.file, [1], [example], self.grid.options)
        if height != width:
            layout.notices.append(
                Message(f"{self.name} is not square, but a row and a column of one number are one node here.")
            )
        return replace(layout, last_skipped=last_skipped)

    def _could_hold(self, size: list[int], rows: list[Row]) -> bool:
        places = (zip(row, size[:2], strict=False) for row in rows)
        fits = all(int(place) <= most for row in places for place, most in row if place and place.isdecimal())
        is_shaped = size[0] == size[1] or "general" in self.kind
        return fits and is_shaped and len(rows) <= size[2] <= size[0] * size[1]

    def blocks_or_parsed(self, parse: Parse) -> Iterator[Block | pl.DataFrame]:
        entries = 0
        for block in super().blocks_or_parsed(parse):
            entries += len(block)
            yield block
        if entries != self.entries:
            raise self.file.error(
                f"has {entries:,} entries but announces {self.entries:,}; if it is cut short, copy it again"
            )
