"""What the columns of a table could mean, from its first rows."""

from __future__ import annotations

import re
from itertools import combinations, product

import polars as pl

from polars_backbone import _native
from polars_backbone._cli.choosing.refusal import Remedy
from polars_backbone._plan.algorithm import Changes
from polars_backbone._plan.plan import Plan
from polars_backbone._plugin import column
from polars_backbone._read.roles import folded, usual
from polars_backbone._read.sources.kinds import Source
from polars_backbone._read.text.numbers import MISSING, is_missing, is_number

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
#: As in "$12", "12 €" or "12%".
_UNIT = r"^\p{Sc}\s*|\s*[\p{Sc}%]$"
#: Gephi numbers and colours its edges, and pandas and R number their rows.
_COLOURS = ("r", "g", "b", "alpha")
_ROW_NUMBERS = ("id", "column1")
_MOST_REMEDIES = 4
#: How many values show whether a column of text holds numbers.
_FEW_VALUES = 200
#: How many columns are tried as ends.
_MOST_ENDS = 12
#: How many rows show whether two columns hold the same nodes.
_SAMPLE_ROWS = 1 << 14
#: Fewer values in common than this may be chance.
_MANY_IDS = 10


def as_numbers(values: pl.Series) -> pl.Series | None:
    """None unless the column holds numbers."""
    values = _unnamed(values).drop_nulls()
    if values.dtype.is_numeric() and len(values):
        return values.cast(pl.Float64)
    if values.dtype != pl.String:
        return None
    texts = [text for text in values.head(_FEW_VALUES) if not is_missing(text)]
    if texts and all(map(is_number, texts)):
        return values.str.replace(",", ".").cast(pl.Float64, strict=False)
    return None


def _unnamed(values: pl.Series) -> pl.Series:
    """Polars would read a name such as `^a$` as a pattern."""
    return values.alias("")


def _ids(values: pl.Series) -> set[str]:
    return set(map(str, _unnamed(values).drop_nulls()))


def _is_bookkeeping(values: pl.Series, names: list[str]) -> bool:
    name = folded(values.name)
    if name in _COLOURS:
        return {"r", "g", "b"} <= set(names)
    if name in _ROW_NUMBERS:
        return _unnamed(values).n_unique() == len(values)
    # NetworkX tells parallel edges apart by this.
    return name == "key"


def numeric_columns(rows: pl.DataFrame, taken: list[str]) -> list[str]:
    """Those that could be weights."""
    others = (values for values in rows if values.name not in taken and not _is_bookkeeping(values, rows.columns))
    return [values.name for values in others if _are_mostly_numbers(values)]


def _are_mostly_numbers(values: pl.Series) -> bool:
    """A few bad cells, or a currency sign, must not pass for a table without weights. Reading it will name them."""
    values = _filled(values)
    if values.dtype != pl.String:
        return values.dtype.is_numeric() and len(values) > 0
    texts = values.head(_FEW_VALUES).str.replace(_UNIT, "")
    return len(texts) > 0 and sum(map(is_number, texts)) >= len(texts) / 2


def rows_to_judge(source: Source) -> pl.DataFrame:
    """The first rows, where a column that is empty in them has its first values from further down."""
    rows = source.first_rows()
    empty = [values.name for values in rows if _filled(values).is_empty()]
    if not empty:
        return rows
    table = source.scan(["", ""])
    for name in empty:
        later = table.select(column(name).alias("value"))
        if later.collect_schema()["value"] == pl.String:
            later = later.filter(~pl.col("value").is_in(MISSING))
        values = later.drop_nulls().head(min(_FEW_VALUES, len(rows))).collect().to_series()
        rows = rows.with_columns(values.extend_constant(None, len(rows) - len(values)).alias(name))
    return rows


def _filled(values: pl.Series) -> pl.Series:
    """Without nulls, or text that stands for one."""
    values = _unnamed(values).drop_nulls()
    return values.filter(~values.is_in(MISSING)) if values.dtype == pl.String else values


def _is_distance(name: str) -> bool:
    return _DISTANCE.fullmatch(folded(name)) is not None


def named_weight(numeric: list[str], *, distances: bool) -> str | None:
    """The one column whose name says that it is the weight."""
    if distances:
        named = [name for name in numeric if _is_distance(name)]
    else:
        named = [name for name in numeric if folded(name) in _WEIGHTS]
    return named[0] if len(named) == 1 else None


def likely_ends(rows: pl.DataFrame, given: dict[str, str], taken: list[str]) -> list[tuple[str, str]]:
    """The pairs with usual names, or else the pair that has the most values in common."""
    free = [values for values in rows if values.name not in taken and not values.dtype.is_nested()]
    names = [values.name for values in free]
    sources, targets = ([given[end]] if end in given else usual(names, end) for end in ("source", "target"))
    if sources and targets:
        return [(source, target) for source, target in product(sources, targets) if source != target][:_MOST_REMEDIES]

    weights = {*usual(names, "weight"), named_weight(names, distances=False)}
    tried = [values for values in free if values.name not in weights and not _is_bookkeeping(values, names)]
    ids = {values.name: _ids(values) for values in tried[:_MOST_ENDS]}
    numbers = {values.name: as_numbers(values) for values in tried[:_MOST_ENDS]}

    def merit(pair: tuple[str, str]) -> tuple[bool, bool, int, int]:
        """Ids have no fractions, the two ends share many, and text is likelier than numbers."""
        numeric = [values for values in map(numbers.get, pair) if values is not None]
        are_whole = all((values % 1 == 0).all() for values in numeric)
        shared = len(ids.get(pair[0], set()) & ids.get(pair[1], set()))
        return are_whole, shared > 0 and not numeric, shared, -len(numeric)

    pairs = product(sources or ids, targets or ids) if sources or targets else combinations(ids, 2)
    different = [(source, target) for source, target in pairs if source != target]
    return [max(different, key=merit)] if different else []


def other_ends(rows: pl.DataFrame, plan: Plan) -> Changes | None:
    """Without a header, the first two columns are the ends. These are the positions of two that are far more alike."""
    is_numbered = any(name.startswith("column_") for name in rows.columns)
    if plan.named_column("source") or plan.named_column("target") or not is_numbered:
        return None
    ids = [_ids(values) for values in rows.head(_SAMPLE_ROWS).get_columns()[:_MOST_ENDS]]
    shared = {(a, b): len(ids[a] & ids[b]) for a, b in combinations(range(len(ids)), 2)}

    def merit(pair: tuple[int, int]) -> tuple[bool, int]:
        is_text = as_numbers(rows[:, pair[0]]) is None
        return is_text and shared[pair] >= _MANY_IDS, shared[pair]

    source, target = max(shared, key=merit)
    nodes = len(ids[source] | ids[target])
    if shared[0, 1] <= 1 and nodes >= _MANY_IDS and shared[source, target] > nodes / 2:
        return {"source": str(source + 1), "target": str(target + 1)}
    return None


def ways_to_weigh(rows: pl.DataFrame, ends: tuple[str, str], taken: list[str], *, distances: bool) -> list[Remedy]:
    """Each sensible place for the weights to come from."""
    numeric = numeric_columns(rows, [*ends, *taken])
    named = usual(numeric, "weight")
    if not named and (name := named_weight(numeric, distances=distances)):
        named = [name]
    candidates = named or numeric
    ways = []
    for name in candidates[:_MOST_REMEDIES]:
        numbers = as_numbers(rows[name])
        if _is_distance(name) and not distances:
            ways.append(Remedy(f"a small {name!r} is a strong edge", {"weight": name, "distances": True}))
        elif numbers is not None and len(candidates) == 1 and set(numbers.unique()) == {0, 1}:
            # Any other way would take the zeros for edges.
            meaning = f"{name!r} marks the edges, so judge by shared neighbours"
            return [Remedy(meaning, {"weight": name, "overlap": True})]
        elif numbers is not None and (numbers < 0).any() and (numbers.abs() > _native.GREATEST_SCORE).any():
            ways.append(Remedy(f"{name!r} is the weight, whatever its sign", {"weight": name, "absolute": True}))
        else:
            ways.append(Remedy(f"{name!r} is the weight", {"weight": name}))
    if named or distances:
        return ways
    if rows.select(pl.selectors.by_name(*ends)).is_duplicated().any():
        ways.append(Remedy("each row is an event, so count those of each pair", {"merge": "count"}))
    ways.append(Remedy("there are no weights, so judge by shared neighbours", {"overlap": True}))
    return ways
