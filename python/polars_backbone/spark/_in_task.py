"""The backbone in one shuffle, where the rows that bear on each other fit in one task."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import polars as pl
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone import _tables
from polars_backbone.spark._columns import ROLES, twin_order
from polars_backbone.spark._joins import from_driver, to_driver
from polars_backbone.spark._lots import large_groups, map_groups
from polars_backbone.spark._network import Network
from polars_backbone.spark._types import to_polars, travels

#: A row of up to this many bytes is narrow.
_NARROW = 128
_SHARED = ("method", "model", "directed", "direction", "max_fraction", "ties", "if_empty", "prior_rate")


def task_keys(network: Network, options: dict[str, Any]) -> list[str]:
    """Columns such that rows which differ in them do not bear on each other. None if rows cannot go to a task."""
    if not travels(network.table.schema):
        return []
    is_one_sided = options["method"] == "local" and options["model"] != "auto" and network.directed
    end = {"out": ["source"], "in": ["target"], "both": []}[options["direction"]] if is_one_sided else []
    return list(dict.fromkeys([*network.by, *end]))


def split_off_large(network: Network, keys: list[str]) -> tuple[Network | None, Network]:
    """The edges whose `keys` are too common for one task, if there are any, and the others."""
    first = to_driver(network.table.limit(1000))
    large = large_groups(network.table, keys, network.edges, max(1, first.nbytes / max(1, len(first)) / _NARROW))
    if large is None:
        return None, network
    inside, outside = network.split(F.broadcast(from_driver(large, network.table)))
    return replace(inside, few=frozenset(keys)), outside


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
