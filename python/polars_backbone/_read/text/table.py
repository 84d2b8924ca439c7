"""Text files as one typed table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._plugin import column
from polars_backbone._read.form import Block, Reader
from polars_backbone._read.text.weights import Integers, WeightSurvey


class TextTable:
    """Reads the files through once, since the last line can change a column's type."""

    def __init__(
        self, readers: Sequence[Reader], decimal: str | None, on_rows: Callable[[int], None] = lambda _: None
    ) -> None:
        self.readers, self.roles = readers, readers[0].roles
        self.rows = 0
        self._empty = pl.DataFrame()
        self._filled: set[str] = set()
        self._integers: defaultdict[str, Integers] = defaultdict(Integers)
        # The two ends hold the same nodes, so they take the same type.
        self._integers[self.roles.target] = self._integers[self.roles.source]
        self._weights: list[WeightSurvey] = []
        for reader in readers:
            if reader.roles != self.roles:
                raise BackboneError(
                    f"{reader.name}: has its edges in {reader.roles.names()}, but {readers[0].name} has them in "
                    f"{self.roles.names()}; give the files the same columns"
                )
            if self.roles.weight is not None:
                self._weights.append(WeightSurvey(reader, self.roles.weight, decimal))
            for block in reader.blocks():
                self._see(reader, block)
                on_rows(self.rows)
        self.schema = self._settle()

    def _see(self, reader: Reader, block: Block) -> None:
        self.rows += len(block.rows)
        try:
            self._empty = pl.concat([self._empty, block.rows.clear()], how="diagonal_relaxed")
        except pl.exceptions.PolarsError as error:
            raise BackboneError(f"{reader.name}: changes the type of a column ({error}); give each one type") from error
        for values in block.rows:
            if values.count():
                self._filled.add(values.name)
            if values.name == self.roles.weight:
                self._weights[-1].see(block)
            elif not reader.is_untyped and values.name not in self.roles.names():
                self._integers[values.name].holds = False
            elif self._integers[values.name].holds:
                # An integer is plain if it prints as it was typed, as 007 and +7 do not.
                integers = values.cast(pl.Int128, strict=False)
                self._integers[values.name].see(integers.filter(integers.cast(pl.String) == values), values.count())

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

    def batches(self, files: Sequence[int] | None = None) -> Iterator[pl.DataFrame]:
        """Those of some of the files, by their places, or of all."""
        for index in range(len(self.readers)) if files is None else files:
            for block in self.readers[index].blocks():
                rows = pl.concat([self._empty, block.rows], how="diagonal_relaxed")
                yield rows.select(
                    self._weights[index].parse(column(name), type(dtype)).alias(name)
                    if name == self.roles.weight
                    else column(name).cast(dtype)
                    for name, dtype in self.schema.items()
                )
