"""Weights as people write them."""

from __future__ import annotations

import re

import polars as pl

#: What statistics packages and databases write for a missing number.
MISSING = ["NA", "N/A", "n/a", "NULL", "null", "None", "\\N"]
_GAPS = " '\u2019\u00a0\u202f\u2009"


def pattern(decimal: str) -> str:
    """Matches a number that has this decimal mark, and perhaps marks between its thousands."""
    gap = f"[{_GAPS}{',' if decimal == '.' else '.'}]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+|[1-9][0-9]?(?:{gap}[0-9]{{2}})+{gap}[0-9]{{3}})"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    return rf"^[+\-\u2212]?(?:{digits}|(?i:nan|inf|infinity))$"


_NUMBER = re.compile(f"{pattern('.')}|{pattern(',')}")


def is_number(field: str | None) -> bool:
    return field is not None and _NUMBER.match(field) is not None


def is_missing(field: str | None) -> bool:
    return field is None or field in MISSING


def normalized(weights: pl.Expr, decimal: str) -> pl.Expr:
    """Numbers that match `pattern(decimal)`, as Polars can parse them."""
    changes = dict.fromkeys(_GAPS + ("," if decimal == "." else "."), "") | {"\u2212": "-", decimal: "."}
    return pl.when(~weights.is_in(MISSING)).then(weights.str.replace_many(list(changes), list(changes.values())))


def whole(numbers: pl.Expr) -> pl.Expr:
    """Each number as an Int128, or null if it is not whole. Digits are never rounded through a float."""
    real = numbers.cast(pl.Float64, strict=False)
    digits = numbers.str.replace(r"\.0*$", "").cast(pl.Int128, strict=False)
    return pl.coalesce(digits, pl.when(real == real.floor()).then(real).cast(pl.Int128, strict=False))
