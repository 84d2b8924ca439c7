"""Which of a caller's edges are drawn as the backbone."""

from __future__ import annotations

import polars as pl

from polars_backbone._columns import DEFAULT_COLUMNS, Columns
from polars_backbone._frames import EdgeTable, Table, backbone_of
from polars_backbone._graph.matching import mask_of, sizes, standard_edges
from polars_backbone._plan import default_model
from polars_backbone._plan.default_model import WeightRange
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Plan


def marked(edges: Table, backbone: Table | None, columns: Columns, *, directed: bool) -> pl.DataFrame:
    """The edges as `Scene.of` takes them."""
    rows = standard_edges(edges, columns)
    weights = sizes(rows["weight"])
    if backbone is None:
        judged = rows.with_columns(weights)
        model = default_model.for_drawing(_weight_range(rows, judged))
        kept = backbone_of(judged, Plan(Mdl(model=model), directed=directed, flag="kept"))["kept"]
    else:
        kept = mask_of("backbone", standard_edges(backbone, columns, needs_weight=False), rows, directed=directed)
    return rows.with_columns(size=weights, kept=kept)


def _weight_range(rows: pl.DataFrame, judged: pl.DataFrame) -> WeightRange:
    size = pl.col("weight").cast(pl.Float64)
    least, greatest = judged.select(least=size.min(), greatest=size.max()).fill_null(0).row(0)
    has_fractions = any(EdgeTable.of(judged, DEFAULT_COLUMNS).needs_real_model())
    return WeightRange(least, greatest, has_fractions, has_negatives=bool((rows["weight"] < 0).any()))
