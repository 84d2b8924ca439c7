"""What the columns of a table could mean, from its first rows."""

from __future__ import annotations

import re
from itertools import combinations, product

import polars as pl

from polars_backbone import _native
from polars_backbone._cli.jobs import Flags
from polars_backbone._read.roles import folded, usual
from polars_backbone._read.text.numbers import is_missing, is_number

_WEIGHTS = (
    "freq",
    "frequency",
    "n",
    "volume",
    "flow",
    "trips",
    "amount",
    "strength",
    "score",
    "combinedscore",
    "similarity",
)
#: Perhaps with a unit.
_DISTANCE = re.compile("(distances?|dist|length)(m|km|mi|miles|metres|meters)?|km|miles")
#: Gephi numbers and colours its edges, and pandas and R number their rows.
_NO_WEIGHTS = ("id", "key", "r", "g", "b", "alpha", "column1")
_MOST_READINGS = 4
#: How many values show what kind of column it is, and how many columns are tried as ends.
_FEW = 200
_MOST_ENDS = 12
#: How many rows show whether two columns hold the same nodes.
_SOME = 1 << 14


def as_numbers(values: pl.Series) -> pl.Series | None:
    """None unless the column holds numbers."""
    values = values.alias("").drop_nulls()
    if values.dtype == pl.String:
        texts = [text for text in values.head(_FEW) if not is_missing(text)]
        is_numeric = bool(texts) and all(map(is_number, texts))
        return values.str.replace(",", ".").cast(pl.Float64, strict=False) if is_numeric else None
    return values.cast(pl.Float64) if values.dtype.is_numeric() and len(values) else None


def _is_bookkeeping(values: pl.Series, names: list[str]) -> bool:
    name = folded(values.name)
    if name in ("r", "g", "b", "alpha"):
        return {"r", "g", "b"} <= set(names)
    return (name in _NO_WEIGHTS and values.alias("").n_unique() == len(values)) or name == "key"


def numeric_columns(rows: pl.DataFrame, taken: list[str]) -> list[str]:
    """Those that could be weights."""
    others = (values for values in rows if values.name not in taken and not _is_bookkeeping(values, rows.columns))
    return [values.name for values in others if as_numbers(values) is not None]


def named_weight(numeric: list[str], *, distances: bool) -> str | None:
    """The one column whose name says that it is the weight."""
    found = [name for name in numeric if (_DISTANCE.fullmatch(folded(name)) if distances else folded(name) in _WEIGHTS)]
    return found[0] if len(found) == 1 else None


def likely_ends(rows: pl.DataFrame, given: Flags, taken: list[str]) -> list[tuple[str, str]]:
    """The pairs with usual names, or else the pair that has the most values in common."""
    free = [values for values in rows if values.name not in taken and not values.dtype.is_nested()]
    names = [values.name for values in free]
    known = [[given[end]] if given.get(end) else usual(names, end) for end in ("source", "target")]
    if all(known):
        return [(source, target) for source, target in product(*known) if source != target][:_MOST_READINGS]
    weights = {*usual(names, "weight"), named_weight(names, distances=False)}
    free = [values for values in free if values.name not in weights and not _is_bookkeeping(values, names)]
    ids = {values.name: set(map(str, values.alias("").drop_nulls())) for values in free[:_MOST_ENDS]}
    kinds = {values.name: as_numbers(values) for values in free[:_MOST_ENDS]}

    def merit(pair: tuple[str, str]) -> tuple[bool, bool, int, int]:
        numbers = [found for name in pair if (found := kinds.get(name)) is not None]
        are_whole = all((found % 1 == 0).all() for found in numbers)
        shared = len(ids.get(pair[0], set()) & ids.get(pair[1], set()))
        return are_whole, shared > 0 and not numbers, shared, -len(numbers)

    pairs = product(known[0] or ids, known[1] or ids) if any(known) else combinations(ids, 2)
    return sorted((pair for pair in pairs if pair[0] != pair[1]), key=merit, reverse=True)[:1]


def other_ends(rows: pl.DataFrame, flags: Flags) -> Flags | None:
    """Without a header, the first two columns are the ends. These are the positions of two that are far more alike."""
    if flags["source"] or flags["target"] or not any(name.startswith("column_") for name in rows.columns):
        return None
    ids = [set(map(str, values.alias("").drop_nulls())) for values in rows.head(_SOME).get_columns()[:_MOST_ENDS]]
    alike = {(a + 1, b + 1): len(ids[a] & ids[b]) for a, b in combinations(range(len(ids)), 2)}
    source, target = max(
        alike, key=lambda pair: (as_numbers(rows[:, pair[0] - 1]) is None and alike[pair] > 9, alike[pair])
    )
    is_better = alike[1, 2] <= 1 and 2 * alike[source, target] > len(ids[source - 1] | ids[target - 1]) > 9
    return {"source": source, "target": target} if is_better else None


def ways_to_weigh(rows: pl.DataFrame, ends: tuple[str, str], taken: list[str], flags: Flags) -> list[tuple[str, Flags]]:
    """Each sensible reading of the weights, in words and in flags."""
    numeric = numeric_columns(rows, [*ends, *taken])
    named = usual(numeric, "weight") or list(filter(None, [named_weight(numeric, distances=flags["distances"])]))
    ways: list[tuple[str, Flags]] = []
    for name in (named or numeric)[:_MOST_READINGS]:
        numbers, way = as_numbers(rows[name]), {"weight": name}
        if _DISTANCE.fullmatch(folded(name)) and not flags["distances"]:
            ways.append((f"a small {name!r} is a strong edge", way | {"distances": True}))
        elif numbers is not None and len(named or numeric) == 1 and set(numbers.unique()) == {0, 1}:
            # Any other reading would take the zeros for edges.
            return [(f"{name!r} marks the edges, so judge by shared neighbours", way | {"overlap": True})]
        elif numbers is not None and (numbers < 0).any() and (numbers.abs() > _native.GREATEST_SCORE).any():
            ways.append((f"{name!r} is the weight, whatever its sign", way | {"absolute": True}))
        else:
            ways.append((f"{name!r} is the weight", way))
    if named or flags["distances"]:
        return ways
    if rows.select(pl.selectors.by_name(*ends)).is_duplicated().any():
        ways.append(("each row is an event, so count those of each pair", {"merge": "count"}))
    return [*ways, ("there are no weights, so judge by shared neighbours", {"overlap": True})]
