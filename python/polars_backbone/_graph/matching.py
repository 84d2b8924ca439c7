"""Finds the edges of one table in another."""

from __future__ import annotations

import polars as pl
import polars.selectors as cs

from polars_backbone import _native
from polars_backbone._columns import DEFAULT_COLUMNS, Columns
from polars_backbone._errors import BackboneError
from polars_backbone._frames import EdgeTable, Table, as_frame, with_ends_alike
from polars_backbone._options import Model
from polars_backbone._plan.plan import Plan
from polars_backbone._plugin import column

ENDS = ["source", "target"]


def _positive_scores(schema: pl.Schema, weight: str) -> pl.Expr:
    """Drops the similarities that are no edges. Bad weights stay, for the core to refuse."""
    is_numeric = weight in schema and schema[weight].is_numeric()
    return ~column(weight).is_between(-_native.GREATEST_SCORE, 0) if is_numeric else pl.lit(True)


def sizes(weights: pl.Series) -> pl.Series:
    """The weights without their signs."""
    values = weights.alias("")
    if not values.dtype.is_numeric() or not (values < 0).any():
        return weights
    # The least integer of a type has no opposite in it.
    return (values.cast(pl.Int128).abs() if values.dtype.is_integer() else values.abs()).alias(weights.name)


def standard_edges(
    edges: Table, columns: Columns, *, needs_weight: bool = True, model: Model | None = None
) -> pl.DataFrame:
    """The rows that are edges, as `source`, `target` and `weight`, which only `needs_weight` requires."""
    frame = as_frame(edges, columns)
    weighted = needs_weight or columns.weight in frame.collect_schema()
    names = {"source": columns.source, "target": columns.target}
    if weighted:
        names["weight"] = columns.weight
    if model == "similarity":
        frame = frame.filter(_positive_scores(frame.collect_schema(), columns.weight))
    rows = EdgeTable.of(frame, columns, weighted=weighted).only_edges(list(names.values()))
    standard = with_ends_alike(pl.DataFrame({role: rows[name] for role, name in names.items()}))
    return standard.with_columns((cs.categorical() | cs.enum()).cast(pl.String))


def pairs(first: pl.DataFrame, second: pl.DataFrame, *, directed: bool) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of both, in types that compare, and with the smaller id first if undirected."""

    def prepared(edges: pl.DataFrame) -> pl.DataFrame:
        rows = edges
        if first.schema != second.schema or first["source"].dtype != first["target"].dtype:
            rows = edges.with_columns(cs.integer().cast(pl.Int128), cs.float().cast(pl.Float64))
        if directed or edges.is_empty():
            return rows
        swap = pl.when(
            EdgeTable.of(edges, DEFAULT_COLUMNS, weighted=False).compute("out_of_order", Plan(directed=False))
        )
        return rows.with_columns(
            source=swap.then("target").otherwise("source"), target=swap.then("source").otherwise("target")
        )

    ours, theirs = prepared(first), prepared(second)
    for end in ENDS:
        if len(ours) and len(theirs) and ours[end].dtype != theirs[end].dtype:
            raise BackboneError(
                f"one table's {end} ids are {ours[end].dtype} and the other's are {theirs[end].dtype}; "
                "cast them to one type"
            )
    return ours, theirs


def mask_of(name: str, backbone: pl.DataFrame, network: pl.DataFrame, *, directed: bool) -> pl.Series:
    """Which rows of `network` are in `backbone`. Each row of a backbone stands for one parallel edge."""
    kept, rows = pairs(backbone, network.select(backbone.columns), directed=directed)
    if "weight" in kept.columns and kept["weight"].dtype != rows["weight"].dtype:
        kept, rows = (table.cast({"weight": pl.Float64}) for table in (kept, rows))
    kept = kept.cast(rows.schema, strict=False)
    # A hash of each row rules most of them out far sooner than the join would.
    likely = pl.lit(rows.hash_rows()).is_in(kept.hash_rows().implode())
    found = rows.with_row_index("row").filter(likely)
    if not found.drop("row").equals(kept):
        found = _first_matches(name, kept, found)
    return pl.repeat(False, len(network), eager=True).scatter(found["row"].sort(), True)


def _first_matches(name: str, backbone: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    key = backbone.columns
    kept = backbone.group_by(key).len("wanted")
    found = rows.join(kept, on=key)
    if len(found) > found.n_unique(key):
        found = found.filter(pl.col("row").rank("ordinal").over(key) <= pl.col("wanted"))
    if len(found) < len(backbone):
        counted = kept.join(found.group_by(key).len("found"), on=key, how="left")
        stray = counted.filter(pl.col("found").fill_null(0) < pl.col("wanted")).select(key).row(0)
        raise BackboneError(
            f"the backbone {name!r} has the edge {stray}, which the network lacks; pass rows of the network, unchanged"
        )
    return found
