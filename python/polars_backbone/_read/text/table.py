"""Text files as one typed table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message
from polars_backbone._plugin import column
from polars_backbone._read.options import Block, Reader, ReadOptions
from polars_backbone._read.text.column_types import IntegerRange, LenientIntegers, PlainIntegers, WeightColumn
from polars_backbone._read.text.delimited import Delimited
from polars_backbone._read.text.regular import Allowed, RawBlock, only_words, parse_regular


class TextTable:
    """Reads the files through once, since the last line can change a column's type.

    Seldom does one, so `keep` is given each block's file and rows in the types so far. If none changes, it `is_kept`.
    """

    def __init__(
        self,
        readers: Sequence[Reader],
        options: ReadOptions,
        on_rows: Callable[[int], None] = lambda _: None,
        keep: Callable[[int, pl.DataFrame], None] | None = None,
    ) -> None:
        self.readers, self.roles = readers, readers[0].roles
        self.rows, self._nulls = 0, list(options.null_values)
        #: The first few values in Gephi's column of that name.
        self._types: set[str] = set()
        self._empty = pl.DataFrame()
        self._filled: set[str] = set()
        self._integers: defaultdict[str, PlainIntegers] = defaultdict(PlainIntegers)
        # The two ends hold the same nodes, so they take the same type.
        self._ids = LenientIntegers() if all(reader.nodes is None for reader in readers) else PlainIntegers()
        self._integers[self.roles.source] = self._ids
        self._integers[self.roles.target] = type(self._ids)() if options.is_two_mode else self._ids
        self._weights: list[WeightColumn] = []
        self.is_kept, self.schema = keep is not None, pl.Schema()
        self._marks: dict[int, str] = {}
        for index, reader in enumerate(readers):
            if reader.roles != self.roles:
                raise BackboneError(
                    f"{reader.name}: has its edges in {reader.roles.names()}, but {readers[0].name} has them in "
                    f"{self.roles.names()}; give the files the same columns"
                )
            if self.roles.weight is not None:
                self._weights.append(WeightColumn(reader, self.roles.weight, options.decimal))
            for block in self._blocks(index):
                self.rows += len(block)
                if isinstance(block, Block):
                    self._see(reader, self._without_nulls(block))
                    self.is_kept = self.is_kept and self._is_as_before(index)
                if keep is not None and self.is_kept:
                    keep(index, self._typed(index, block))
                on_rows(self.rows)
        self.schema = self._settle()
        self.is_undirected = self._types == {"undirected"} or all(reader.is_undirected for reader in readers)
        self.notices = [notice for reader in readers for notice in reader.notices] + self._ids.notices(readers[0].name)
        if self._types == {"undirected", "directed"} or len({reader.is_undirected for reader in readers}) > 1:
            self.notices.append(Message("Only some of the edges are said to be undirected, so that was not applied."))

    def _without_nulls(self, block: Block) -> Block:
        texts = pl.selectors.string().as_expr()
        return Block(block.rows.with_columns(texts.replace(self._nulls, None)), block.lines) if self._nulls else block

    def _blocks(self, file: int) -> Iterator[Block | pl.DataFrame]:
        def parse(block: RawBlock) -> pl.DataFrame | None:
            has_nulls = any(spelling.encode() in block.text for spelling in self._nulls)
            return None if has_nulls else parse_regular(block, [self._allowed(file, name) for name in block.names])

        reader = self.readers[file]
        return reader.blocks_or_parsed(parse) if isinstance(reader, Delimited) else reader.blocks()

    def _allowed(self, file: int, name: str) -> Allowed:
        if name not in self._filled:
            return only_words([])
        if name == self.roles.weight:
            return self._weights[file].allowed()
        if (integers := self._integers[name]).holds:
            return integers.allowed() if integers.dtype(pl.String).is_integer() else only_words([])
        if self._is_type(name) and self._types in ({"undirected"}, {"directed"}):
            return only_words([spelling for kind in self._types for spelling in (kind, kind.title())])
        return only_words(None)

    def _is_as_before(self, file: int) -> bool:
        """Whether the types and the decimal mark are those in which the rows before were kept."""
        try:
            schema, mark = self._settle(), self._weights[file].reading().decimal if self._weights else "."
        except BackboneError:
            # A later line may settle what is doubtful now.
            return False
        self.schema = self.schema or schema
        return schema == self.schema and mark == self._marks.setdefault(file, mark)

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
                schema[name] = IntegerRange(all(each.holds for each in whole), least, greatest).dtype(pl.Float64)()
            elif self._integers[name].holds and (name in self._filled or name in self.roles.names()):
                schema[name] = self._integers[name].dtype(pl.String)()
        return schema

    def batches(self, file: int) -> Iterator[pl.DataFrame]:
        return (self._typed(file, block) for block in self._blocks(file))

    def _typed(self, file: int, block: Block | pl.DataFrame) -> pl.DataFrame:
        if isinstance(block, pl.DataFrame):
            if block.schema == self.schema:
                return block
            values = {name: column(name) if name in block else pl.lit(None) for name in self.schema}
            return block.select(values[name].cast(dtype).alias(name) for name, dtype in self.schema.items())
        return pl.concat([self._empty, self._without_nulls(block).rows], how="diagonal_relaxed").select(
            self._weights[file].parse(column(name), type(dtype)).alias(name)
            if name == self.roles.weight
            else (self._integers[name].parse(column(name)) if dtype.is_integer() else column(name))
            .cast(dtype)
            .alias(name)
            for name, dtype in self.schema.items()
        )
