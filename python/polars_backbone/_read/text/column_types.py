"""Settles, from all its values, whether a column of text holds integers, and how the weights are written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message, Setting
from polars_backbone._read.options import Block, Reader
from polars_backbone._read.text import numbers
from polars_backbone._read.text.regular import Allowed

_MISSING_IDS = [*numbers.MISSING, "nan", "NaN"]
_WITH_POINT = r"^(0|-?[1-9][0-9]*)(\.0+)?$"
_WITH_EXPONENT = r"^-?[0-9](\.[0-9]+)?[eE][+\-]?[0-9]+$"


@dataclass
class IntegerRange:
    """Whether some values are all integers so far, and their range."""

    holds: bool = True
    least: int = 0
    greatest: int = 0

    def see(self, integers: pl.Series, count: int) -> None:
        """`integers` is null wherever one of `count` values is not an integer."""
        self.holds &= integers.count() == count
        if self.holds and count:
            self.least, self.greatest = min(self.least, integers.min()), max(self.greatest, integers.max())  # type: ignore[assignment, type-var]

    def dtype(self, otherwise: type[pl.DataType]) -> type[pl.DataType]:
        if self.holds and self.least >= -(2**63) and self.greatest < 2**63:
            return pl.Int64
        return pl.UInt64 if self.holds and self.least >= 0 and self.greatest < 2**64 else otherwise

    def spelled(self, missing: Sequence[str] = (), *, through_floats: bool = False) -> Allowed:
        """The integers that would not change the type."""
        form = {"digits": 15 if through_floats else 18, "signed": self.least < 0, "through_floats": through_floats}
        return {"kind": "integers", "missing": missing, **form}

    def allowed(self) -> Allowed:
        return self.spelled()


class PlainIntegers(IntegerRange):
    """Those that print as they were typed, as 007 and +7 do not."""

    def see_text(self, values: pl.Series) -> None:
        if self.holds:
            integers = values.cast(pl.Int128, strict=False)
            self.see(integers.filter(integers.cast(pl.String) == values), values.count())

    def parse(self, values: pl.Expr) -> pl.Expr:
        return values

    def notices(self, name: str) -> list[Message]:
        return []


class LenientIntegers(PlainIntegers):
    """Also those that went through a float, as pandas' 2.0 and R's 1e+05 did, among words for a missing value."""

    _has_numbers = False
    _respelled: str | None = None
    _missing: str | None = None

    def see_text(self, values: pl.Series) -> None:
        if not self.holds:
            return
        # Polars would read a name such as `^a$` as a pattern.
        values = values.alias("")
        is_missing = values.is_in(_MISSING_IDS)
        self._missing = self._missing or next(iter(values.filter(is_missing)), None)
        values = values.filter(~is_missing)
        self._has_numbers |= len(values) > 0
        is_typed = values.cast(pl.Int128, strict=False).cast(pl.String).eq_missing(values)
        super().see_text(values.filter(is_typed))
        others = values.filter(~is_typed)
        self._respelled = self._respelled or next(iter(others), None)
        self.see(pl.select(self._whole(pl.lit(others))).to_series(), len(others))

    @staticmethod
    def _whole(values: pl.Expr) -> pl.Expr:
        # Beyond this, a float has lost digits, and two nodes may have become one.
        is_exact = values.str.contains(_WITH_EXPONENT) & (values.cast(pl.Float64, strict=False).abs() < 2**53)
        return pl.when(values.str.contains(_WITH_POINT) | is_exact).then(numbers.whole(values))

    def dtype(self, otherwise: type[pl.DataType]) -> type[pl.DataType]:
        return otherwise if self._missing and not self._has_numbers else super().dtype(otherwise)

    def allowed(self) -> Allowed:
        return self.spelled(numbers.MISSING if self._missing else [], through_floats=bool(self._respelled))

    def parse(self, values: pl.Expr) -> pl.Expr:
        return self._whole(values) if self._respelled or self._missing else values

    def notices(self, name: str) -> list[Message]:
        if not self.dtype(pl.String).is_integer():
            return []
        readings = {self._respelled: "was read as an integer", self._missing: "was read as a missing id"}
        return [
            Message(f"The ids of {name} are whole numbers, so {text!r} {read}.")
            for text, read in readings.items()
            if text
        ]


_WEIGHT = pl.col("weight")


@dataclass
class WeightsUnderMark:
    """The weights under one decimal mark."""

    decimal: str
    whole: IntegerRange = field(default_factory=IntegerRange)
    #: The line and text of the first weight that is no number under this mark.
    misfit: tuple[int, str] | None = None


class WeightColumn:
    def __init__(self, reader: Reader, name: str, decimal: str | None) -> None:
        self.reader, self.name = reader, name
        self.readings = [WeightsUnderMark(mark) for mark in (decimal or ".,")]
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
            if numbers.is_number(max(misfits)[1]):
                remedy = Message("write all weights with one decimal mark")
            else:
                remedy = Message(
                    "correct it, name it with ",
                    Setting("null_values"),
                    " if it stands for a missing value, or choose another ",
                    Setting("weight"),
                )
            raise self._error(max(misfits), Message("is not a number like the others; ", remedy))

    def _error(self, found: tuple[int, str], problem: str | Message) -> BackboneError:
        line, text = found
        return BackboneError(
            Message(f"{self.reader.name}, line {line}: the weight {text[:60]!r} in column {self.name!r} ", problem)
        )

    def reading(self) -> WeightsUnderMark:
        fitting = [reading for reading in self.readings if reading.misfit is None]
        # Where the decimal mark is a comma, commas do not separate fields and semicolons usually do.
        doubtful = {",": "", ";": ",."}.get(self.reader.separator or "", ",")
        for mark in doubtful if len(fitting) > 1 else "":
            if mark in self.marked:
                raise self._error(
                    self.marked[mark],
                    Message(
                        f"could have decimals or thousands after {mark!r}; give the decimal mark with ",
                        Setting("decimal"),
                    ),
                )
        return fitting[0]

    def allowed(self) -> Allowed:
        """The weights that tell nothing new."""
        first, *others = (reading for reading in self.readings if reading.misfit is None)
        # While there are others, a point may yet turn out to mark thousands.
        has_decimals = first.decimal == "." and "." in self.marked and not others
        if has_decimals and not first.whole.holds:
            return {"kind": "floats", "missing": numbers.MISSING}
        return first.whole.spelled(numbers.MISSING, through_floats=has_decimals)

    def parse(self, weights: pl.Expr, dtype: type[pl.DataType]) -> pl.Expr:
        if self.are_integers:
            return weights.cast(dtype)
        normalized = numbers.normalized(weights, self.reading().decimal)
        return (numbers.whole(normalized) if dtype.is_integer() else normalized).cast(dtype)
