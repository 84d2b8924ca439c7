"""Weights as people write them."""

from __future__ import annotations

import re

import polars as pl

#: What statistics packages and databases write for a missing number.
MISSING = ["NA", "N/A", "n/a", "NULL", "null", "None", "\\N"]
#: Those, and others that often stand for a missing id: from pandas, Excel, SAS, Stata and people.
LIKE_MISSING = [
    *MISSING,
    *["nan", "NaN", "NAN", "<NA>", "NaT", "#N/A", "#NA", "na", "N.A.", "n.a.", "Null", "none", "NONE", "nil"],
    *["(null)", "(blank)", "undefined", "missing", "Missing", "unknown", "Unknown", "UNKNOWN", ".", "-", "--", "?"],
]
#: A Float64 holds every integer below this exactly.
EXACT_FLOAT_LIMIT = 2**53
#: Spaces and apostrophes, which may stand between thousands under either decimal mark.
_GAPS = " '\u2019\u00a0\u202f\u2009"
_UNICODE_MINUS = "\u2212"


def _thousands_marks(decimal: str) -> str:
    return _GAPS + ("," if decimal == "." else ".")


def pattern(decimal: str) -> str:
    """Matches a number that has this decimal mark, such as 7, -1,234.5, .5e-3 or inf for a point."""
    gap = f"[{_thousands_marks(decimal)}]"
    # 1,234,567
    in_threes = rf"[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+"
    # 12,34,567, as in India
    in_lakhs = rf"[1-9][0-9]?(?:{gap}[0-9]{{2}})+{gap}[0-9]{{3}}"
    whole = rf"(?:[0-9]+|{in_threes}|{in_lakhs})"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    return rf"^[+\-\u2212]?(?:{digits}|(?i:nan|inf|infinity))$"


#: Matches a number with either decimal mark.
ANY_NUMBER = f"{pattern('.')}|{pattern(',')}"
_NUMBER = re.compile(ANY_NUMBER)


def is_number(field: str | None) -> bool:
    return field is not None and _NUMBER.match(field) is not None


def is_missing(field: str | None) -> bool:
    return field is None or field in MISSING


def normalized(weights: pl.Expr, decimal: str) -> pl.Expr:
    """Numbers that match `pattern(decimal)`, as Polars can parse them."""
    changes = dict.fromkeys(_thousands_marks(decimal), "") | {_UNICODE_MINUS: "-", decimal: "."}
    return pl.when(~weights.is_in(MISSING)).then(weights.str.replace_many(list(changes), list(changes.values())))


def as_integer(numbers: pl.Expr) -> pl.Expr:
    """Each number as an Int128, or null if it is not whole. Digits are never rounded through a float."""
    real = numbers.cast(pl.Float64, strict=False)
    digits = numbers.str.replace(r"\.0*$", "").cast(pl.Int128, strict=False)
    return pl.coalesce(digits, pl.when(real == real.floor()).then(real).cast(pl.Int128, strict=False))
