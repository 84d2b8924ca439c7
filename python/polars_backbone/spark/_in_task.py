"""The backbone in one shuffle, where the rows that bear on each other fit in one task."""

from __future__ import annotations

from typing import Any

import polars as pl
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import types as T

from polars_backbone import _tables
from polars_backbone.spark._arrow import to_polars
from polars_backbone.spark._batches import map_groups
from polars_backbone.spark._columns import ROLES, twin_order
from polars_backbone.spark._network import Network
from polars_backbone.spark._types import travels

_SHARED = ("method", "model", "directed", "direction", "max_fraction", "ties", "if_empty", "prior_rate", "identical")


def task_keys(network: Network, options: dict[str, Any]) -> list[str]:
    """Rows that differ in these columns do not bear on each other. Empty if rows cannot go to a task."""
    if not travels(network.table.schema):
        return []
    ends = [end for side in network.sides(options["direction"]) for end in side]
    is_one_sided = options["method"] == "local" and options["model"] != "auto" and len(ends) == 1
    return list(dict.fromkeys([*network.by, *(ends if is_one_sided else [])]))


def in_task(network: Network, keys: list[str], options: dict[str, Any], *, flagged: bool) -> DataFrame:
    """The edges that stay or, if `flagged`, all of them, with the column `kept`."""
    table, by, shared = network.table, network.by, {name: options[name] for name in _SHARED}
    order = twin_order(table)
    are_twins_alike = network.directed and set(table.columns) <= {*ROLES, *by}

    def judge(rows: pa.Table) -> pa.Table:
        frame = to_polars(rows).with_row_index("row")
        frame = (frame if are_twins_alike else frame.sort(order)).select(*{"row", *ROLES, *by})
        kept = pl.repeat(False, len(rows), eager=True).scatter(_tables.backbone(frame, by=by, **shared)["row"], True)
        return rows.append_column("kept", kept.to_arrow()) if flagged else rows.filter(kept.to_arrow())

    flag = [T.StructField("kept", T.BooleanType(), nullable=False)] if flagged else []
    return map_groups(table, keys, judge, T.StructType([*table.schema.fields, *flag]))
