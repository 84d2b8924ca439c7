"""Settles whether a column of text holds integers, from all its values."""

from __future__ import annotations

from dataclasses import dataclass

import polars as pl


@dataclass
class Integers:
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

    def pattern(self, digits: int = 18) -> str:
        """Matches integers that would not change the type."""
        return f"0|{'-?' if self.least < 0 else ''}[1-9][0-9]{{0,{digits - 1}}}"


class TypedIntegers(Integers):
    """Those that print as they were typed, as 007 and +7 do not."""

    def see_text(self, values: pl.Series) -> None:
        if self.holds:
            integers = values.cast(pl.Int128, strict=False)
            self.see(integers.filter(integers.cast(pl.String) == values), values.count())
