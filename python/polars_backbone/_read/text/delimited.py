"""CSV and its relatives, and MatrixMarket."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from polars_backbone._read.form import WHITESPACE, Block, Form, IsPlain, PlainText, Reader, never_plain
from polars_backbone._read.roles import is_header
from polars_backbone._read.stream import InputFile, as_lines, line_blocks, text_blocks
from polars_backbone._read.text.fields import MARKED, PLAIN_COMMENT, TEXT, QuoteJoiner, as_rows, has_quotes, split, tidy
from polars_backbone._read.text.header import Row, number_columns
from polars_backbone._read.text.layout import SAMPLE_ROWS, Layout, check_width
from polars_backbone._read.text.numbers import is_number, pattern
from polars_backbone._read.text.separator import find_separator

_IS_FILLED = TEXT.str.contains(r"\S")
_IS_MARKED = TEXT.str.contains(MARKED)
#: A sample stops growing at this size, even if it has few lines.
_SAMPLE_BYTES = 1 << 18


class Delimited(Reader):
    is_untyped = True

    def __init__(self, file: InputFile, encoding: str, form: Form) -> None:
        self.file, self.name, self.encoding, self.form = file, file.name, encoding, form
        sample = self._sample()
        unmarked = sample.filter(~_IS_MARKED)
        clear = (
            unmarked
            if len(unmarked) > 1 and form.comments is not False
            else sample.filter(~TEXT.str.contains(PLAIN_COMMENT))
        )
        self.gap = form.separator or (
            find_separator(clear if len(clear) else sample.tail(1), form) if len(sample) else ","
        )
        self.separator: str | None = self.gap
        sample = self._sample(self.gap)
        for line, width in split(sample, self.gap).select("line", pl.col("fields").list.len()).rows():
            check_width(file, line, width)

        # Ids such as hashtags start with a mark too. Then they also do so in other columns.
        edges = as_rows(sample.filter(~TEXT.str.contains(PLAIN_COMMENT)), self.gap)
        self.has_marked_ids = form.comments is False or (
            form.comments is None and any(re.match(r"[#%]\w", field or "") for row in edges for field in row[1:2])
        )
        self.numeric = number_columns(edges) if edges else []
        self.width = len(edges[-1]) if edges else 0
        data = self._without_comments(sample)
        rows = [(line, row) for line, row in zip(data["line"], as_rows(data, self.gap), strict=True) if any(row)]
        above = sample.filter(pl.col("line") < rows[0][0]) if rows else sample
        self.layout = self._find_layout([line for line, _ in rows], [row for _, row in rows], self._header_among(above))
        self.roles, self.nameless, self.notices = self.layout.roles, self.layout.nameless, self.layout.notices

    def _find_layout(self, lines: list[int], rows: list[Row], remark: Row | None) -> Layout:
        return Layout.find(self.file, lines, rows, self.form, remark)

    def _lines(self, separator: str | None) -> Iterator[pl.DataFrame]:
        joiner = None if separator is None else QuoteJoiner(self.file, separator)
        for lines in line_blocks(self.file, self.encoding, self.form.block_size):
            yield (joiner.join(lines) if joiner else lines).filter(_IS_FILLED)
        if joiner:
            joiner.finish()

    def _sample(self, separator: str | None = None) -> pl.DataFrame:
        """The first lines, of which plain comments do not count towards the size."""
        blocks = self._lines(separator)
        sample = next(blocks, pl.DataFrame(schema={"line": pl.Int64, "text": pl.String}))
        counts = ~TEXT.str.contains(PLAIN_COMMENT)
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
                if is_header(row, self.form) and self.width in (0, len(row)) and not any(map(is_number, row))
            ),
            None,
        )

    def _without_comments(self, lines: pl.DataFrame) -> pl.DataFrame:
        marked = lines.filter(_IS_MARKED)
        if marked.is_empty() or self.form.comments is False:
            return lines
        fields = pl.col("fields")
        numbers = [tidy(fields.list.get(column, null_on_oob=True)) for column in self.numeric if column > 0]
        like_edges = split(marked, self.gap).filter(
            ~TEXT.str.contains(PLAIN_COMMENT),
            fields.list.len() == self.width,
            *(number.str.contains(f"{pattern('.')}|{pattern(',')}").fill_null(True) for number in numbers),
        )
        if self.form.comments or like_edges.is_empty():
            return lines.filter(~_IS_MARKED)
        if self.has_marked_ids:
            return lines.filter(~_IS_MARKED | pl.col("line").is_in(like_edges["line"].implode()))
        line, text = like_edges.select("line", "text").row(0)
        if len(like_edges) == 1 and self._header_among(like_edges.drop("fields")):
            return lines.filter(~_IS_MARKED)
        raise self.file.error(f"{text[:60]!r} could be a comment or an edge; add --comments or --no-comments", line)

    def blocks(self, is_plain: IsPlain = never_plain) -> Iterator[Block | PlainText]:
        joiner = QuoteJoiner(self.file, self.gap)
        for number, text, count in text_blocks(self.file, self.encoding, self.form.block_size):
            plain = PlainText(number, text, count, self.gap, self.layout.names, self.layout.header)
            if number > max(1, self.layout.last_skipped) and not joiner.is_open and is_plain(plain):
                yield plain
                continue
            lines = self._without_comments(joiner.join(as_lines(self.file, number, text)).filter(_IS_FILLED))
            yield self.layout.block(split(lines, self.gap), self.gap, quotes=has_quotes(lines))
        joiner.finish()


class MatrixMarket(Delimited):
    """Whitespace-separated entries, below a banner and a line that gives the matrix's size."""

    def __init__(self, file: InputFile, encoding: str, form: Form, banner: str) -> None:
        self.kind = banner.lower().split()
        if "coordinate" not in self.kind or "complex" in self.kind:
            raise file.error("is a dense or complex MatrixMarket file; save it in coordinate form, with real entries")
        super().__init__(file, encoding, replace(form, separator=WHITESPACE, header=False, comments=True, decimal="."))
        self.is_undirected = "general" not in self.kind

    def _find_layout(self, lines: list[int], rows: list[Row], remark: Row | None) -> Layout:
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
        layout = Layout.find(self.file, [1], [example], self.form)
        if height != width:
            layout.notices.append(f"{self.name} is not square, but a row and a column of one number are one node here.")
        return replace(layout, last_skipped=last_skipped)

    def _could_hold(self, size: list[int], rows: list[Row]) -> bool:
        places = (zip(row, size[:2], strict=False) for row in rows)
        fits = all(int(place) <= most for row in places for place, most in row if place and place.isdecimal())
        is_shaped = size[0] == size[1] or "general" in self.kind
        return fits and is_shaped and len(rows) <= size[2] <= size[0] * size[1]

    def blocks(self, is_plain: IsPlain = never_plain) -> Iterator[Block | PlainText]:
        entries = 0
        for block in super().blocks(is_plain):
            entries += block.count
            yield block
        if entries != self.entries:
            raise self.file.error(
                f"has {entries:,} entries but announces {self.entries:,}; if it is cut short, copy it again"
            )
