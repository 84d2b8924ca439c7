"""Which of a caller's edges are drawn as the backbone."""

from __future__ import annotations

import polars as pl

from polars_backbone import _native, _tables
from polars_backbone._columns import Columns
from polars_backbone._frames import Table
from polars_backbone._graph.matching import mask_of, sizes, standard_edges
from polars_backbone._graph.measures import fitting_model
from polars_backbone._options import Model


def marked(edges: Table, backbone: Table | None, columns: Columns, *, directed: bool) -> pl.DataFrame:
    """The edges as `Scene.of` takes them."""
    rows = standard_edges(edges, columns)
    weights = sizes(rows["weight"])
    if backbone is None:
        judged = rows.with_columns(weights)
        model: Model = fitting_model(judged, None)
        are_scores = (weights.cast(pl.Float64) <= _native.GREATEST_SCORE).all()
        if are_scores and (model == "exponential" or (rows["weight"] < 0).any()):
            model = "similarity"
        kept = _tables.backbone(judged, directed=directed, model=model, flag="kept")["kept"]
    else:
        kept = mask_of("backbone", standard_edges(backbone, columns, needs_weight=False), rows, directed=directed)
    return rows.with_columns(size=weights, kept=kept)
