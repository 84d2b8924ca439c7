"""Gets all the groups of a query to the plugin in one call, however the query is written."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import polars as pl

from polars_backbone._options import wrong_type
from polars_backbone._plugin import call, column

IntoColumn = str | pl.Expr
IntoColumns = IntoColumn | Iterable[IntoColumn] | None


def as_expression(option: str, value: object) -> pl.Expr:
    if isinstance(value, str):
        return column(value)
    if isinstance(value, pl.Expr):
        return value
    if isinstance(value, pl.Series):
        return pl.lit(value)
    raise wrong_type(option, value, "a column name or an expression")


def _several(value: object) -> list[Any]:
    if value is None:
        return []
    is_one = isinstance(value, str | pl.Expr | pl.Series) or not isinstance(value, Iterable)
    return [value] if is_one else list(value)  # type: ignore[call-overload]


def _as_keys(option: str, values: object) -> list[pl.Expr]:
    """One expression for each key. One that selects several columns becomes a struct of them."""
    keys = [(value, as_expression(option, value)) for value in _several(values)]
    return [
        pl.struct(key) if not isinstance(value, str) and key.meta.has_multiple_outputs() else key for value, key in keys
    ]


def on_lists(function: str, inputs: list[pl.Expr], arguments: dict[str, Any]) -> pl.Expr:
    """One call for all of Polars' groups, which come as lists. A call for each would cost more than the work."""
    return call(function, [each.implode() for each in inputs], {**arguments, "keys": None}, is_elementwise=True)


class GroupedInside(pl.Expr):
    """An expression whose `.over(keys)` hands the keys to the plugin, which groups faster than Polars."""

    _with_keys: Callable[[list[pl.Expr]], pl.Expr] | None = None

    @classmethod
    def of(
        cls, function: str, weight: IntoColumn, by: IntoColumns, tie_break: IntoColumns, arguments: dict[str, Any]
    ) -> pl.Expr:
        keys = _as_keys("by", by)
        inputs = [as_expression("weight", weight), *keys, *_as_keys("tie_break", tie_break)]

        def with_keys(outer: list[pl.Expr]) -> pl.Expr:
            # An input such as `w / w.sum()` must still be worked out within each outer group.
            first, *rest = (each.over(outer) if outer and not _ignores_groups(each) else each for each in inputs)
            # Codes tell categories apart as well as their text does, and far faster.
            codes = [key.to_physical() for key in [*outer, *rest[: len(keys)]]]
            if not codes:
                return on_lists(function, inputs, arguments).explode(empty_as_null=False)
            return call(function, [first, *codes, *rest[len(keys) :]], {**arguments, "keys": len(codes)})

        grouped = with_keys([])
        # Polars has no public way to make a subclass's instance. Where this one fails, Polars groups, more slowly.
        with suppress(TypeError, AttributeError):
            vars(grouped)["_with_keys"], grouped.__class__ = with_keys, cls
        return grouped

    def over(self, partition_by: Any = None, *more_exprs: Any, **options: Any) -> pl.Expr:
        keys = [*_several(partition_by), *more_exprs]
        is_usual = all(
            isinstance(value, str | bool | None) and (name, value) in _USUAL_OVER for name, value in options.items()
        )
        if self._with_keys and is_usual and keys and all(isinstance(key, str | pl.Expr | pl.Series) for key in keys):
            return self._with_keys(_as_keys("partition_by", keys))
        return super().over(keys or None, **options)


_USUAL_OVER = {("order_by", None), ("descending", False), ("nulls_last", False), ("mapping_strategy", "group_to_rows")}


def _ignores_groups(expression: pl.Expr) -> bool:
    """Whether each row's value is known to follow from that row alone. Polars 1 can tell only for a column."""
    meta = expression.meta
    return meta.is_column_selection() or (
        hasattr(meta, "is_row_separable") and meta.is_row_separable() and meta.is_length_preserving()
    )
