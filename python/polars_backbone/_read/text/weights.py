"""Settles how a file writes its weights, from all of them."""

from __future__ import annotations

from dataclasses import dataclass, field

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._read.options import Block, Reader
from polars_backbone._read.text import numbers
from polars_backbone._read.text.integers import Integers

_WEIGHT = pl.col("weight")


@dataclass
class _Reading:
    """The weights under one decimal mark."""

    decimal: str
    whole: Integers = field(default_factory=Integers)
    #: The line and text of the first weight that is no number under this mark.
    misfit: tuple[int, str] | None = None


class WeightSurvey:
    def __init__(self, reader: Reader, name: str, decimal: str | None) -> None:
        self.reader, self.name = reader, name
        self.readings = [_Reading(mark) for mark in (decimal or ".,")]
        #: The first weight that each mark appears in.
        self.marked: dict[str, tuple[int, str]] = {}
        self.are_integers = True

    def see(self, block: Block) -> None:
        weights = pl.DataFrame({"line": block.lines, "weight": block.rows[self.name]}).drop_nulls()
        integers = weights["weight"].cast(pl.Int128, strict=False)
        live = [reading for reading in self.readings if reading.misfit is None]
        for reading in live:
            reading.whole.see(integers, integers.count())
        rest = weights.filter(integers.is_null())
        self.are_integers &= rest.is_empty()
        rest = rest.filter(~_WEIGHT.is_in(numbers.MISSING))
        for mark in {".", ","} - set(self.marked):
            for row in rest.filter(_WEIGHT.str.contains(mark, literal=True)).head(1).rows():
                self.marked[mark] = row
        for reading in live:
            reading.misfit = next(
                rest.filter(~_WEIGHT.str.contains(numbers.pattern(reading.decimal))).iter_rows(), None
            )
            if reading.misfit is None and reading.whole.holds:
                reading.whole.see(
                    rest.select(numbers.whole(numbers.normalized(_WEIGHT, reading.decimal))).to_series(), len(rest)
                )
        misfits = [reading.misfit for reading in self.readings if reading.misfit is not None]
        if len(misfits) == len(self.readings):
            remedy = (
                "write all weights with one decimal mark"
                if numbers.is_number(max(misfits)[1])
                else "correct it, name it with --null if it stands for a missing value, or choose another --weight"
            )
            raise self._error(max(misfits), f"is not a number like the others; {remedy}")

    def _error(self, found: tuple[int, str], problem: str) -> BackboneError:
        line, text = found
        return BackboneError(
            f"{self.reader.name}, line {line}: the weight {text[:60]!r} in column {self.name!r} {problem}"
        )

    def reading(self) -> _Reading:
        fitting = [reading for reading in self.readings if reading.misfit is None]
        # Where the decimal mark is a comma, commas do not separate fields and semicolons usually do.
        doubtful = {",": "", ";": ",."}.get(self.reader.separator or "", ",")
        for mark in doubtful if len(fitting) > 1 else "":
            if mark in self.marked:
                raise self._error(
                    self.marked[mark],
                    f"could have decimals or thousands after {mark!r}; give the decimal mark with --decimal",
                )
        return fitting[0]

    def pattern(self) -> str:
        """Matches weights that tell nothing new, and that Polars parses as we do."""
        point = next((reading for reading in self.readings if reading.decimal == "." and reading.misfit is None), None)
        if point is None or "." not in self.marked:
            number = next(reading for reading in self.readings if reading.misfit is None).whole.pattern()
        elif any(reading.misfit is None for reading in self.readings if reading is not point):
            # A point may yet turn out to mark thousands.
            number = point.whole.pattern()
        elif point.whole.holds:
            number = rf"(?:{point.whole.pattern(15)})(?:\.0+)?"
        else:
            number = r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][+\-]?[0-9]+)?"
        return "|".join([number, *map(pl.escape_regex, numbers.MISSING)])

    def parse(self, weights: pl.Expr, dtype: type[pl.DataType]) -> pl.Expr:
        if self.are_integers:
            return weights.cast(dtype)
        normalized = numbers.normalized(weights, self.reading().decimal)
        return (numbers.whole(normalized) if dtype.is_integer() else normalized).cast(dtype)
