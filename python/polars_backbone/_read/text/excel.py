"""Excel workbooks."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._extras import need_extra
from polars_backbone._messages import Message, Setting
from polars_backbone._read.options import Block, Reader, ReadOptions
from polars_backbone._read.packed import check_workbook
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.column_layout import SAMPLE_ROWS, ColumnLayout, check_width
from polars_backbone._read.text.header import Row

_BLOCK_CELLS = 1 << 16


def _text(cell: object) -> str | None:
    """A cell as the sheet shows it, with every digit."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if cell is None:
        return None
    return str(cell).strip() or None


def _has_table(sheet: Any) -> bool:
    """A sheet of notes has one cell in each row, so it cannot hold the edges."""
    return any(len(row) - row.count(None) >= 2 for row in sheet.iter_rows(max_row=SAMPLE_ROWS, values_only=True))


class Sheet:
    """The chosen worksheet of a workbook. It is a `Grid`."""

    separator: str | None = None

    def __init__(self, file: InputFile, options: ReadOptions) -> None:
        self.file = file
        self._wanted_title = options.sheet
        check_workbook(file)
        sample = list(itertools.islice(self._rows(), SAMPLE_ROWS))
        self.width = max((len(row) for _, row in sample), default=0)
        check_width(file, 1, self.width)
        self.lines = [line for line, _ in sample]
        self.rows: list[Row] = [self._padded(row) for _, row in sample]

    def _padded(self, row: list[str | None]) -> list[str | None]:
        return row + [None] * (self.width - len(row))

    def _choose(self, sheets: list[Any]) -> Any:
        for sheet in sheets:
            # Some programs record too small a size, which would hide cells.
            sheet.reset_dimensions()
        with_tables = list(filter(_has_table, sheets))
        if self._wanted_title is None:
            chosen = with_tables or sheets[:1]
        else:
            chosen = [sheet for sheet in sheets if sheet.title == self._wanted_title]
        if len(chosen) != 1:
            titles = [sheet.title for sheet in sheets]
            raise self.file.error(Message(f"has the sheets {titles}; choose one with ", Setting("sheet")))
        return chosen[0]

    def _rows(self) -> Iterator[tuple[int, list[str | None]]]:
        """The number and the cells of each row that is not empty, up to its last filled cell."""
        openpyxl = need_extra("openpyxl", "excel")
        try:
            with self.file.open() as data:
                with warnings.catch_warnings():
                    # openpyxl warns about styles and extensions, which are not read.
                    warnings.simplefilter("ignore")
                    book = openpyxl.load_workbook(data, read_only=True, data_only=True)
                with closing(book):
                    sheet = self._choose(book.worksheets)
                    for line, cells in enumerate(sheet.iter_rows(values_only=True), 1):
                        row = list(map(_text, cells))
                        while row and row[-1] is None:
                            row.pop()
                        if row:
                            yield line, row
        except BackboneError:
            raise
        except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise.
            raise self.file.error(f"is not a readable xlsx workbook ({error}); save it again as xlsx or CSV") from error

    def cells(self) -> Iterator[pl.DataFrame]:
        rows = self._rows()
        block_rows = _BLOCK_CELLS // max(self.width, 4)
        while block := list(itertools.islice(rows, block_rows)):
            fields = pl.Series([self._padded(row) for _, row in block], dtype=pl.List(pl.String))
            yield pl.DataFrame({"line": [line for line, _ in block], "fields": fields})


class SheetReader(Reader):
    """A worksheet as an edge list."""

    separator = None
    is_untyped = True

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.sheet = sheet
        self.name = sheet.file.name
        self.layout = ColumnLayout.find(sheet.file, sheet.lines, sheet.rows, options)
        self.roles = self.layout.roles
        self.nameless = self.layout.nameless
        self.notices = self.layout.notices

    def blocks(self) -> Iterator[Block]:
        return (self.layout.block(rows, None, quotes=False) for rows in self.sheet.cells())
