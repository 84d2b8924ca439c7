"""Text files as one typed table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._plugin import column
from polars_backbone._read.options import Block, Reader, ReadOptions
from polars_backbone._read.text.delimited import Delimited
from polars_backbone._read.text.regular import NOTHING, RawBlock, is_regular, read_regular
from polars_backbone._read.text.surveys import Integers, SpelledIntegers, TypedIntegers, WeightSurvey


def _blocks(reader: Reader, is_regular: Callable[[RawBlock], bool]) -> Iterator[Block | RawBlock]:
    return reader.blocks_or_raw(is_regular) if isinstance(reader, Delimited) else reader.blocks()


class TextTable:
    """Reads the files through once, since the last line can change a column's type."""

    def __init__(
        self, readers: Sequence[Reader], options: ReadOptions, on_rows: Callable[[int], None] = lambda _: None
    ) -> None:
        self.readers, self.roles = readers, readers[0].roles
        self.rows, self._nulls = 0, list(options.null_values)
        #: The first few values in Gephi's column of that name.
        self._types: set[str] = set()
        self._empty = pl.DataFrame()
        self._filled: set[str] = set()
        self._integers: defaultdict[str, TypedIntegers] = defaultdict(TypedIntegers)
        #: By file and first line: the blocks that Polars can parse, each with the columns that need a float to do so.
        self._regular: dict[tuple[int, int], set[str]] = {}
        # The two ends hold the same nodes, so they take the same type.
        self._ids = SpelledIntegers() if all(reader.nodes is None for reader in readers) else TypedIntegers()
        self._integers[self.roles.target] = self._integers[self.roles.source] = self._ids
        self._weights: list[WeightSurvey] = []
        for index, reader in enumerate(readers):
            if reader.roles != self.roles:
                raise BackboneError(
                    f"{reader.name}: has its edges in {reader.roles.names()}, but {readers[0].name} has them in "
                    f"{self.roles.names()}; give the files the same columns"
                )
            if self.roles.weight is not None:
                self._weights.append(WeightSurvey(reader, self.roles.weight, options.decimal))
            for block in _blocks(reader, partial(self._check_regular, index)):
                self.rows += block.count
                if isinstance(block, Block):
                    self._see(reader, self._without_nulls(block))
                on_rows(self.rows)
        self.schema = self._settle()
        self.is_undirected = self._types == {"undirected"} or all(reader.is_undirected for reader in readers)
        self.notices = [notice for reader in readers for notice in reader.notices] + self._ids.notices(readers[0].name)
        if self._types == {"undirected", "directed"} or len({reader.is_undirected for reader in readers}) > 1:
            self.notices.append("Only some of the edges are said to be undirected, so that was not applied.")

    def _without_nulls(self, block: Block) -> Block:
        texts = pl.selectors.string().as_expr()
        return Block(block.rows.with_columns(texts.replace(self._nulls, None)), block.lines) if self._nulls else block

    def _check_regular(self, file: int, block: RawBlock) -> bool:
        patterns = list(map(self._pattern, block.names))
        if any(spelling.encode() in block.text for spelling in self._nulls) or not is_regular(block, patterns):
            return False
        self._regular[file, block.first_line] = {
            name for name, pattern in zip(block.names, patterns, strict=True) if r"\.0+" in (pattern or "")
        }
        return True

    def _pattern(self, name: str) -> str | None:
        """What a column may hold without that changing anything. None is any text."""
        if name not in self._filled:
            return NOTHING
        if name == self.roles.weight:
            return self._weights[-1].pattern()
        if self._integers[name].holds:
            return self._integers[name].pattern()
        if self._is_type(name) and self._types in ({"undirected"}, {"directed"}):
            return "|".join(f"{kind}|{kind.title()}" for kind in self._types)
        return None

    def _is_type(self, name: str) -> bool:
        return name.casefold() == "type" and name not in self.roles.names()

    def _see(self, reader: Reader, block: Block) -> None:
        try:
            self._empty = pl.concat([self._empty, block.rows.clear()], how="diagonal_relaxed")
        except pl.exceptions.PolarsError as error:
            raise BackboneError(f"{reader.name}: changes the type of a column ({error}); give each one type") from error
        for values in block.rows:
            if values.count():
                self._filled.add(values.name)
            if self._is_type(values.name) and values.dtype == pl.String and len(self._types) < 3:
                self._types |= set(values.drop_nulls().str.to_lowercase().unique().head(3))
            if values.name == self.roles.weight:
                self._weights[-1].see(block)
            elif not reader.is_untyped and values.name not in self.roles.names():
                self._integers[values.name].holds = False
            else:
                self._integers[values.name].see_text(values)

    def _settle(self) -> pl.Schema:
        unused = set.intersection(*(reader.nameless for reader in self.readers)) - self._filled
        schema = pl.Schema({name: dtype for name, dtype in self._empty.schema.items() if name not in unused})
        for name in schema:
            if name == self.roles.weight:
                whole = [survey.reading().whole for survey in self._weights]
                least, greatest = min(each.least for each in whole), max(each.greatest for each in whole)
                schema[name] = Integers(all(each.holds for each in whole), least, greatest).dtype(pl.Float64)()
            elif self._integers[name].holds and (name in self._filled or name in self.roles.names()):
                schema[name] = self._integers[name].dtype(pl.String)()
        return schema

    def batches(self, file: int) -> Iterator[pl.DataFrame]:
        for block in _blocks(self.readers[file], partial(self._was_regular, file)):
            yield self._typed(file, block) if isinstance(block, Block) else self._parsed(file, block)

    def _was_regular(self, file: int, block: RawBlock) -> bool:
        return (file, block.first_line) in self._regular

    def _typed(self, file: int, block: Block) -> pl.DataFrame:
        return pl.concat([self._empty, self._without_nulls(block).rows], how="diagonal_relaxed").select(
            self._weights[file].parse(column(name), type(dtype)).alias(name)
            if name == self.roles.weight
            else (self._integers[name].parse(column(name)) if dtype.is_integer() else column(name))
            .cast(dtype)
            .alias(name)
            for name, dtype in self.schema.items()
        )

    def _parsed(self, file: int, block: RawBlock) -> pl.DataFrame:
        floats = self._regular[file, block.first_line]
        dtypes = {name: self.schema.get(name, pl.String()) for name in block.names}
        rows = read_regular(
            block, [pl.Float64() if name in floats and dtype.is_numeric() else dtype for name, dtype in dtypes.items()]
        )
        return rows.select(
            (column(name) if name in dtypes else pl.lit(None)).cast(dtype).alias(name)
            for name, dtype in self.schema.items()
        )
