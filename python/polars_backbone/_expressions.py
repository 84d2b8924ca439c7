"""`mdl_backbone`, `mdl_fit` and `disparity_pvalue`."""

from __future__ import annotations

import polars as pl

from polars_backbone._grouping import GroupedInside, IntoColumn, IntoColumns, as_expression, on_lists
from polars_backbone._options import IfEmpty, Model, Ties, mdl_options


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

    Returns
    -------
    Expr
        One Boolean for each row: null for a null weight, and false for zero.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("aaaabbbb"), "weight": [90, 1, 2, 1, 1, 1, 9, 1]})
    >>> edges.filter(mdl_backbone("weight").over("source")).rows()
    [('a', 90), ('b', 9)]
    """
    options = mdl_options(
        use="expression", model=model, max_fraction=max_fraction, ties=ties, if_empty=if_empty, prior_rate=prior_rate
    )
    return GroupedInside.of("mdl_backbone", weight, by, tie_break, {"options": options})


def disparity_pvalue(weight: IntoColumn = "weight", *, by: IntoColumns = None) -> pl.Expr:
    """The disparity filter's p-value of each edge: `(1 - w / s) ** (k - 1)`.

    `s` is the strength and `k` the degree of the edge's group, so use it over the source or
    with `by`. A null weight gives null. A zero is not counted, and gives 1.

    Examples
    --------
    >>> pl.DataFrame({"weight": [6, 1, 1]}).select(disparity_pvalue().round(4)).to_series().to_list()
    [0.0625, 0.7656, 0.7656]
    """
    return GroupedInside.of("disparity_pvalue", weight, by, None, {})


def mdl_fit(
    weight: IntoColumn = "weight",
    *,
    model: Model = "microcanonical",
    max_fraction: float = 0.5,
    prior_rate: float | None = None,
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
    >>> fit = pl.DataFrame({"weight": [90, 1, 2, 1]}).select(mdl_fit()).item()
    >>> fit["backbone_edges"], fit["threshold"], round(fit["description_length"], 2)
    (1, 90, 12.41)
    """
    options = mdl_options(use="expression", model=model, max_fraction=max_fraction, prior_rate=prior_rate)
    return on_lists("mdl_fit", [as_expression("weight", weight)], {"options": options})
