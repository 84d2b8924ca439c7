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
from polars_backbone._read.text.column_layout import SAMPLE_ROWS, check_width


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
        check_width(file, sample["line"][0], len(keys))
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

    def blocks(self) -> Iterator[Block]:
        as_text = dict.fromkeys(self.roles.names(), pl.String)
        for lines in self._lines():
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
