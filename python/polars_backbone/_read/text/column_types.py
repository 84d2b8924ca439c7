"""Infers from all its values whether a column of text holds integers, and how the weights are written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message, Setting
from polars_backbone._read.options import Block, Reader
from polars_backbone._read.text import numbers
from polars_backbone._read.text.regular import Allowed

_MISSING_IDS = [*numbers.MISSING, "nan", "NaN"]
#: An integer as pandas writes it among floats, such as 2.0, or a plain one.
_WITH_POINT = r"^(0|-?[1-9][0-9]*)(\.0+)?$"
#: A number as R writes it, such as 1e+05.
_WITH_EXPONENT = r"^-?[0-9](\.[0-9]+)?[eE][+\-]?[0-9]+$"
#: Every integer of this many digits fits an Int64.
_INT64_DIGITS = 18
#: Every integer of this many digits is exact as a Float64.
_FLOAT64_DIGITS = 15
_WEIGHT = pl.col("weight")


@dataclass
class IntegerRange:
    """Whether the values so far are all integers, and their range."""

    are_all_integers: bool = True
    least: int = 0
    greatest: int = 0

    def add(self, integers: pl.Series, count: int) -> None:
        """Takes in `count` values. `integers` is null wherever one of them is not an integer."""
        if integers.count() != count:
            self.are_all_integers = False
        if self.are_all_integers and count:
            self.least = min(self.least, integers.min())  # type: ignore[assignment, type-var]
            self.greatest = max(self.greatest, integers.max())  # type: ignore[assignment, type-var]

    def dtype(self, otherwise: type[pl.DataType]) -> type[pl.DataType]:
        if not self.are_all_integers:
            return otherwise
        if self.least >= -(2**63) and self.greatest < 2**63:
            return pl.Int64
        if self.least >= 0 and self.greatest < 2**64:
            return pl.UInt64
        return otherwise

    def allowed_integers(self, missing: Sequence[str] = (), *, through_floats: bool = False) -> Allowed:
        """The integers that the core may parse, since they would not change the type."""
        return {
            "kind": "integers",
            "missing": missing,
            "digits": _FLOAT64_DIGITS if through_floats else _INT64_DIGITS,
            "signed": self.least < 0,
            "through_floats": through_floats,
        }


class PlainIntegers(IntegerRange):
    """Counts text as an integer only if it would print the same again, so not 007 or +7."""

    def add_text(self, values: pl.Series) -> None:
        if self.are_all_integers:
            integers = values.cast(pl.Int128, strict=False)
            self.add(integers.filter(integers.cast(pl.String) == values), values.count())

    def allowed(self) -> Allowed:
        return self.allowed_integers()

    def parse(self, values: pl.Expr) -> pl.Expr:
        """The values, ready to be cast to an integer type."""
        return values

    def notices(self, name: str) -> list[Message]:
        return []


class LenientIntegers(PlainIntegers):
    """Also accepts integers that went through a float, such as 2.0 and 1e+05, and words for a missing value."""

    _has_numbers = False
    #: The first value of each kind, to show in a notice.
    _first_float: str | None = None
    _first_missing: str | None = None

    def add_text(self, values: pl.Series) -> None:
        if not self.are_all_integers:
            return
        # Polars would read a name such as `^a$` as a pattern.
        values = values.alias("")
        is_missing = values.is_in(_MISSING_IDS)
        if not self._first_missing:
            self._first_missing = _first(values.filter(is_missing))
        values = values.filter(~is_missing)
        if len(values) > 0:
            self._has_numbers = True
        is_plain = values.cast(pl.Int128, strict=False).cast(pl.String).eq_missing(values)
        super().add_text(values.filter(is_plain))
        others = values.filter(~is_plain)
        if not self._first_float:
            self._first_float = _first(others)
        self.add(pl.select(_float_as_id(pl.lit(others))).to_series(), len(others))

    def dtype(self, otherwise: type[pl.DataType]) -> type[pl.DataType]:
        # Where there are no numbers at all, NA is a name.
        if self._first_missing and not self._has_numbers:
            return otherwise
        return super().dtype(otherwise)

    def allowed(self) -> Allowed:
        missing = numbers.MISSING if self._first_missing else []
        return self.allowed_integers(missing, through_floats=bool(self._first_float))

    def parse(self, values: pl.Expr) -> pl.Expr:
        return _float_as_id(values) if self._first_float or self._first_missing else values

    def notices(self, name: str) -> list[Message]:
        if not self.dtype(pl.String).is_integer():
            return []
        reason = f"The ids of {name} are whole numbers"
        notices = []
        if self._first_float:
            notices.append(Message(f"{reason}, so {self._first_float!r} was read as an integer."))
        if self._first_missing:
            notices.append(Message(f"{reason}, so {self._first_missing!r} was read as a missing id."))
        return notices


def _first(values: pl.Series) -> str | None:
    return None if values.is_empty() else values[0]


def _float_as_id(values: pl.Expr) -> pl.Expr:
    """Text such as 2, 2.0 or 1e+05 as an integer, and anything else as null."""
    # A larger float has lost digits, and two nodes may have become one.
    is_exact = values.cast(pl.Float64, strict=False).abs() < numbers.EXACT_FLOAT_LIMIT
    is_id = values.str.contains(_WITH_POINT) | (values.str.contains(_WITH_EXPONENT) & is_exact)
    return pl.when(is_id).then(numbers.as_integer(values))


class WeightOnLine(NamedTuple):
    line: int
    text: str


def _first_weight(weights: pl.DataFrame) -> WeightOnLine | None:
    return None if weights.is_empty() else WeightOnLine(*weights.row(0))


@dataclass
class WeightsUnderMark:
    """What the weights so far are, supposing that `decimal` is the decimal mark."""

    decimal: str
    integers: IntegerRange = field(default_factory=IntegerRange)
    #: The first weight that is not a number under this mark, and so rules the mark out.
    misfit: WeightOnLine | None = None

    def add_text(self, weights: pl.DataFrame) -> None:
        """Takes in the `line` and `weight` of some weights that are not plain integers."""
        self.misfit = _first_weight(weights.filter(~_WEIGHT.str.contains(numbers.pattern(self.decimal))))
        if self.misfit is None and self.integers.are_all_integers:
            as_integers = numbers.as_integer(numbers.normalized(_WEIGHT, self.decimal))
            self.integers.add(weights.select(as_integers).to_series(), len(weights))


class WeightColumn:
    """The weights of one file. Both decimal marks are tried, until a weight rules one out."""

    def __init__(self, reader: Reader, name: str, decimal: str | None) -> None:
        self._reader = reader
        self._name = name
        marks = [decimal] if decimal else [".", ","]
        self._candidates = [WeightsUnderMark(mark) for mark in marks]
        #: The first weight with a point in it, and the first with a comma.
        self._first_with_mark: dict[str, WeightOnLine] = {}
        self._are_plain_integers = True

    def _fitting(self) -> list[WeightsUnderMark]:
        return [candidate for candidate in self._candidates if candidate.misfit is None]

    def add(self, block: Block) -> None:
        weights = pl.DataFrame({"line": block.lines, "weight": block.rows[self._name]}).drop_nulls()
        integers = weights["weight"].cast(pl.Int128, strict=False)
        others = weights.filter(integers.is_null())
        if not others.is_empty():
            self._are_plain_integers = False
        others = others.filter(~_WEIGHT.is_in(numbers.MISSING))
        self._note_marks(others)
        for candidate in self._fitting():
            candidate.integers.add(integers, integers.count())
            candidate.add_text(others)
        if not self._fitting():
            raise self._not_a_number()

    def _note_marks(self, weights: pl.DataFrame) -> None:
        for mark in (".", ","):
            if mark in self._first_with_mark:
                continue
            first = _first_weight(weights.filter(_WEIGHT.str.contains(mark, literal=True)))
            if first is not None:
                self._first_with_mark[mark] = first

    def _not_a_number(self) -> BackboneError:
        """Blames the weight that ruled out the last mark."""
        weight = max(candidate.misfit for candidate in self._candidates if candidate.misfit is not None)
        if numbers.is_number(weight.text):
            remedy = Message("write all weights with one decimal mark")
        else:
            remedy = Message(
                "correct it, name it with ",
                Setting("null_values"),
                " if it stands for a missing value, or choose another ",
                Setting("weight"),
            )
        return self._error(weight, Message("is not a number like the others; ", remedy))

    def _error(self, weight: WeightOnLine, problem: Message) -> BackboneError:
        place = f"{self._reader.name}, line {weight.line}"
        return BackboneError(Message(f"{place}: the weight {weight.text[:60]!r} in column {self._name!r} ", problem))

    def _ambiguous_marks(self) -> list[str]:
        """The marks that could stand before decimals or thousands, if the weights do not show which."""
        # Where the decimal mark is a comma, commas do not separate fields and semicolons usually do.
        if self._reader.separator == ",":
            return []
        if self._reader.separator == ";":
            return [",", "."]
        return [","]

    def under_chosen_mark(self) -> WeightsUnderMark:
        """Raises if the weights so far leave the decimal mark in doubt, as 1,234 does."""
        fitting = self._fitting()
        if len(fitting) > 1:
            for mark in self._ambiguous_marks():
                if mark in self._first_with_mark:
                    problem = f"could have decimals or thousands after {mark!r}; give the decimal mark with "
                    raise self._error(self._first_with_mark[mark], Message(problem, Setting("decimal")))
        return fitting[0]

    def allowed(self) -> Allowed:
        """The weights that the core may parse, since they would change neither the type nor the mark."""
        first, *others = self._fitting()
        # While the comma still fits too, a point may yet turn out to mark thousands.
        has_decimals = first.decimal == "." and "." in self._first_with_mark and not others
        if has_decimals and not first.integers.are_all_integers:
            return {"kind": "floats", "missing": numbers.MISSING}
        return first.integers.allowed_integers(numbers.MISSING, through_floats=has_decimals)

    def parse(self, weights: pl.Expr, dtype: type[pl.DataType]) -> pl.Expr:
        if self._are_plain_integers:
            return weights.cast(dtype)
        normalized = numbers.normalized(weights, self.under_chosen_mark().decimal)
        if dtype.is_integer():
            return numbers.as_integer(normalized).cast(dtype)
        return normalized.cast(dtype)
