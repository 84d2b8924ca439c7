"""JSON Lines: one object for each edge."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message
from polars_backbone._read.options import Block, Reader, ReadOptions
from polars_backbone._read.roles import find_roles
from polars_backbone._read.stream import InputFile, line_blocks
from polars_backbone._read.text.column_layout import MAX_COLUMNS, SAMPLE_ROWS
from polars_backbone._read.text.json_keys import KeyCount

#: A table of more cells than this must have a value in at least one of every `MAX_CELLS_PER_VALUE`.
MAX_SPARSE_CELLS = 5_000_000
MAX_CELLS_PER_VALUE = 100
#: A cell takes up to 16 bytes, even if it is empty. A block of full rows never has so many.
_CELLS_AT_ONCE = 2_000_000
#: A key with its colon, any other string, or a bracket.
_TOKEN = r'"(?:[^"\\]|\\.)*"(?:\s*:)?|[{}\[\]]'
#: A line without its values: {"a":"b":[]}
_SHAPE = pl.col("text").str.extract_all(_TOKEN).list.filter(~pl.element().str.ends_with('"')).list.join("")


class JsonLines(Reader):
    separator: str | None = None
    is_untyped = False

    def __init__(self, file: InputFile, encoding: str, options: ReadOptions) -> None:
        self.file = file
        self.name = file.name
        self.encoding = encoding
        self.options = options
        self.notices: list[Message] = []
        self.nameless: set[str] = set()
        sample = next(self._lines()).head(SAMPLE_ROWS)
        keys: dict[str, object] = {}
        for line, text in sample.rows():
            keys |= self._parse(line, text)
        #: The keys of the whole file, once it has been read through.
        self._key_count: KeyCount | None = None
        self._count_keys(sample, KeyCount())
        self.roles = find_roles(file.name, list(keys), options)

    def _lines(self) -> Iterator[pl.DataFrame]:
        """Blocks of the lines that are not blank. No block is empty."""
        for lines in line_blocks(self.file, self.encoding, self.options.block_size):
            filled = lines.filter(pl.col("text").str.contains(r"\S"))
            if not filled.is_empty():
                yield filled

    def _parse(self, line: int, text: str) -> dict[str, object]:
        def refuse(constant: str) -> None:
            # Python writes NaN and Infinity, but Polars cannot read them.
            raise self.file.error(f"has {constant}, which JSON does not allow; write null instead", line)

        try:
            record = json.loads(text, parse_constant=refuse)
            if isinstance(record, dict):
                return record
        except BackboneError:
            raise
        except (ValueError, RecursionError):
            pass
        raise self.file.error(f"{text[:60]!r} is not a JSON object; write one object on each line", line)

    def _count_keys(self, lines: pl.DataFrame, count: KeyCount) -> None:
        """Raises if the table would be too wide or too empty. Of the lines of one shape, only one is parsed."""
        shapes = lines.group_by(_SHAPE.alias("shape"), maintain_order=True).agg(pl.first("line", "text"), pl.len())
        remedy = "give the lines the same keys, or remove those that are not needed"
        for line, text, times in shapes.select("line", "text", "len").iter_rows():
            count.add(self._parse(line, text), times)
            if count.columns > MAX_COLUMNS:
                problem = f"brings the keys to {count.columns:,} columns, above the limit of {MAX_COLUMNS:,}"
                raise self.file.error(f"{problem}; {remedy}", line)
        if count.cells > max(MAX_SPARSE_CELLS, MAX_CELLS_PER_VALUE * count.filled_cells):
            problem = f"has {count.columns:,} different keys, and each is a column. That makes {count.cells:,} cells "
            problem += f"that are nearly all empty, above the limit of {MAX_SPARSE_CELLS:,}"
            raise self.file.error(f"{problem}; {remedy}")

    def _checked_lines(self) -> Iterator[pl.DataFrame]:
        """Blocks that are small enough as tables too."""
        count = self._key_count or KeyCount()
        for lines in self._lines():
            if self._key_count is None:
                self._count_keys(lines, count)
            yield from lines.iter_slices(_CELLS_AT_ONCE // count.columns)
        self._key_count = count

    def blocks(self) -> Iterator[Block]:
        as_text = dict.fromkeys(self.roles.names(), pl.String)
        for lines in self._checked_lines():
            data = lines["text"].str.join("\n").item().encode()
            try:
                rows = pl.read_ndjson(io.BytesIO(data), infer_schema_length=None)
                role_texts = pl.read_ndjson(io.BytesIO(data), schema=as_text)
            except pl.exceptions.PolarsError as error:
                # If one line is at fault, this raises an error that names it.
                for line, text in lines.iter_rows():
                    self._parse(line, text)
                raise self.file.error(f"cannot be read as a table ({error}); give each key one type") from error
            role_texts = role_texts.select(pl.all().str.strip_chars().replace("", None))
            yield Block(rows.with_columns(role_texts), lines["line"])
