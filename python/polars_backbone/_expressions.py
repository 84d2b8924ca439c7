"""The expressions. Each gets all the groups of a query to the plugin in one call, however the query is written."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import polars as pl

from polars_backbone._options import IDENTICAL, IfEmpty, Model, Ties, one_of, wrong_type
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Plan
from polars_backbone._plugin import call, column

IntoColumn = str | pl.Expr
IntoColumns = IntoColumn | Iterable[IntoColumn] | None


def mdl_backbone(
    weight: IntoColumn = "weight",
    *,
    by: IntoColumns = None,
    tie_break: IntoColumns = None,
    model: Model = "microcanonical",
    max_fraction: float = 0.5,
    ties: Ties = "break",
    if_empty: IfEmpty = "drop",
    prior_rate: float | None = None,
    identical: float = IDENTICAL,
) -> pl.Expr:
    """Mark the edges of the minimum description length backbone.

    Over a whole frame this is the global backbone, and over the source the local one.

    Parameters
    ----------
    weight
        The weights. Zeros and nulls are not edges.
    by
        Keys that split the rows into groups, as in `.over`. Null is a key like any other.
    tie_break
        What orders equal weights, ascending with nulls first. Row order decides the rest.
    model
        How weights are described. The default, `"geometric"` and `"poisson"` are for counts,
        `"exponential"` and `"normal"` for amounts, and `"similarity"` for scores of at most 1.
    max_fraction
        The greatest share of a group that its backbone may hold.
    ties
        Where the cut falls among equal weights, `"break"` keeps the exact number and
        `"keep"` keeps them all.
    if_empty
        A group whose backbone is empty keeps every edge under `"keep"`, and one under `"heaviest"`.
    prior_rate
        The rate of the prior in `"poisson"` and `"exponential"`. By default the prior is centred
        on each group's mean.
    identical
        Under `"similarity"`, the score from which two nodes count as the same: by default 0.999999.
        Their edge always stays, and is left out of the fit. Lower it, to 0.99 say, if near-duplicates
        hide all other edges.

    Returns
    -------
    Expr
        One Boolean for each row: null for a null weight, and false for zero.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("aaaabbbb"), "weight": [90, 1, 2, 1, 1, 1, 9, 1]})
    >>> edges.filter(pb.mdl_backbone("weight").over("source")).rows()
    [('a', 90), ('b', 9)]
    """
    mdl = Mdl(
        model=one_of("model", model, Model),
        max_fraction=max_fraction,
        ties=ties,
        if_empty=if_empty,
        prior_rate=prior_rate,
        identical=identical,
    )
    return GroupedInside.of("mdl_backbone", weight, by, tie_break, {"plan": Plan(mdl).for_core()})


def disparity_pvalue(weight: IntoColumn = "weight", *, by: IntoColumns = None) -> pl.Expr:
    """The disparity filter's p-value of each edge: `(1 - w / s) ** (k - 1)`.

    `s` is the strength and `k` the degree of the edge's group, so use it over the source or
    with `by`. A null weight gives null. A zero is not counted, and gives 1.

    Examples
    --------
    >>> pl.DataFrame({"weight": [6, 1, 1]}).select(pb.disparity_pvalue().round(4)).to_series().to_list()
    [0.0625, 0.7656, 0.7656]
    """
    return GroupedInside.of("disparity_pvalue", weight, by, None, {})


def mdl_fit(
    weight: IntoColumn = "weight",
    *,
    model: Model = "microcanonical",
    max_fraction: float = 0.5,
    prior_rate: float | None = None,
    identical: float = IDENTICAL,
) -> pl.Expr:
    """Aggregate weights to the size and the description length of their backbone.

    The parameters are those of `mdl_backbone`. For a column for each field, unnest the result, as in
    `.agg(mdl_fit()).unnest("weight")`: Polars would fit once for each field of `.struct.unnest()`.

    Returns
    -------
    Expr
        A struct of `edges`, `backbone_edges`, `threshold` (the lightest weight kept, or null),
        `description_length` and `empty_description_length`. Lengths are in bits.

    Examples
    --------
    >>> fit = pl.DataFrame({"weight": [90, 1, 2, 1]}).select(pb.mdl_fit()).item()
    >>> fit["backbone_edges"], fit["threshold"], round(fit["description_length"], 2)
    (1, 90, 12.41)
    """
    mdl = Mdl(
        model=one_of("model", model, Model), max_fraction=max_fraction, prior_rate=prior_rate, identical=identical
    )
    return _on_lists("mdl_fit", [_as_expression("weight", weight)], {"plan": Plan(mdl).for_core()})


def _as_expression(option: str, value: object) -> pl.Expr:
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
    if isinstance(value, Iterable) and not isinstance(value, str | pl.Expr | pl.Series):
        return list(value)
    return [value]


def _as_keys(option: str, values: object) -> list[pl.Expr]:
    """One expression for each key. One that selects several columns becomes a struct of them."""
    keys = []
    for value in _several(values):
        key = _as_expression(option, value)
        is_several = not isinstance(value, str) and key.meta.has_multiple_outputs()
        keys.append(pl.struct(key) if is_several else key)
    return keys


def _on_lists(function: str, inputs: list[pl.Expr], arguments: dict[str, Any]) -> pl.Expr:
    """One call for all of Polars' groups, which come as lists. A call for each would cost more than the work."""
    return call(function, [each.implode() for each in inputs], {**arguments, "keys": None}, is_elementwise=True)


class GroupedInside(pl.Expr):
    """An expression whose `.over(keys)` hands the keys to the plugin, which groups faster than Polars."""

    _with_keys: Callable[[list[pl.Expr]], pl.Expr] | None = None

    @classmethod
    def of(
        cls, function: str, weight: IntoColumn, by: IntoColumns, tie_break: IntoColumns, arguments: dict[str, Any]
    ) -> pl.Expr:
        weights = _as_expression("weight", weight)
        inner_keys = _as_keys("by", by)
        tie_breaks = _as_keys("tie_break", tie_break)

        def with_keys(outer_keys: list[pl.Expr]) -> pl.Expr:
            if not outer_keys and not inner_keys:
                return _on_lists(function, [weights, *tie_breaks], arguments).explode(empty_as_null=False)

            def within_groups(each: pl.Expr) -> pl.Expr:
                # An input such as `w / w.sum()` must still be worked out within each outer group.
                return each.over(outer_keys) if outer_keys and not _ignores_groups(each) else each

            # Codes tell categories apart as well as their text does, and far faster.
            codes = [key.to_physical() for key in [*outer_keys, *map(within_groups, inner_keys)]]
            inputs = [within_groups(weights), *codes, *map(within_groups, tie_breaks)]
            return call(function, inputs, {**arguments, "keys": len(codes)})

        grouped = with_keys([])
        # Polars has no public way to make a subclass's instance. Where this one fails, Polars groups, more slowly.
        with suppress(TypeError, AttributeError):
            vars(grouped)["_with_keys"] = with_keys
            grouped.__class__ = cls
        return grouped

    def over(self, partition_by: Any = None, *more_exprs: Any, **options: Any) -> pl.Expr:
        keys = [*_several(partition_by), *more_exprs]
        are_options_usual = all(
            isinstance(value, str | bool | None) and (name, value) in _USUAL_OVER for name, value in options.items()
        )
        are_keys_usual = bool(keys) and all(isinstance(key, str | pl.Expr | pl.Series) for key in keys)
        if self._with_keys and are_options_usual and are_keys_usual:
            return self._with_keys(_as_keys("partition_by", keys))
        return super().over(keys or None, **options)


#: The defaults of `Expr.over`.
_USUAL_OVER = {("order_by", None), ("descending", False), ("nulls_last", False), ("mapping_strategy", "group_to_rows")}


#: Polars 2.0 calls an expression separable by its last step alone, even if an earlier one sees the whole group.
_TELLS_SEPARABLE = not (pl.col("a") > pl.col("a").mean()).meta.is_row_separable()


def _ignores_groups(expression: pl.Expr) -> bool:
    """Whether each row's value is known to follow from that row alone."""
    meta = expression.meta
    return meta.is_column_selection() or (_TELLS_SEPARABLE and meta.is_row_separable() and meta.is_length_preserving())
