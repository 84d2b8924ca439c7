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
        self.file, self.name, self.encoding, self.options = file, file.name, encoding, options
        self.notices: list[Message] = []
        self.nameless: set[str] = set()
        sample = next(self._lines()).head(SAMPLE_ROWS)
        names = list({name: None for line, text in sample.rows() for name in self._parse(line, text)})
        check_width(file, sample["line"][0], len(names))
        self.roles = find_roles(file.name, names, options)

    def _lines(self) -> Iterator[pl.DataFrame]:
        blocks = line_blocks(self.file, self.encoding, self.options.block_size)
        return filter(len, (lines.filter(pl.col("text").str.contains(r"\S")) for lines in blocks))

    def _parse(self, line: int, text: str) -> dict[str, object]:
        def refuse(constant: str) -> None:
            # Python writes NaN and Infinity, but Polars cannot read them.
            raise self.file.error(f"has {constant}, which JSON does not allow; write null instead", line)

        try:
            if isinstance(found := json.loads(text, parse_constant=refuse), dict):
                return found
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
                ends = pl.read_ndjson(io.BytesIO(data), schema=as_text)
            except pl.exceptions.PolarsError as error:
                for line, text in lines.iter_rows():
                    self._parse(line, text)
                raise self.file.error(f"cannot be read as a table ({error}); give each key one type") from error
            yield Block(rows.with_columns(ends.select(pl.all().str.strip_chars().replace("", None))), lines["line"])
