"""The backbone in one shuffle, where the rows that bear on each other fit in one task."""

from __future__ import annotations

import polars as pl
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import types as T

from polars_backbone._columns import Columns
from polars_backbone._frames import backbone_of
from polars_backbone._plan.plan import Plan
from polars_backbone.spark._arrow import to_polars
from polars_backbone.spark._batches import map_groups
from polars_backbone.spark._columns import twin_order
from polars_backbone.spark._network import Network
from polars_backbone.spark._types import travels


def task_keys(network: Network, plan: Plan) -> list[str]:
    """Rows that differ in these columns do not bear on each other. Empty if rows cannot go to a task."""
    if not travels(network.table.schema):
        return []
    ends = [end for side in network.sides(plan.direction) for end in side]
    is_one_sided = plan.mdl.method == "local" and plan.mdl.model != "auto" and len(ends) == 1
    if not is_one_sided:
        return network.by
    return list(dict.fromkeys([*network.by, *ends]))


def in_task(network: Network, keys: list[str], plan: Plan) -> DataFrame:
    """The edges that stay or, if the plan has a flag, all of them, with the column `kept`."""
    table = network.table
    is_flagged = plan.flag is not None
    task_plan = plan.changed(columns=Columns.of("source", "target", "weight", network.by), flag=None)
    deciding = task_plan.columns.all_names()
    order = twin_order(table)
    are_twins_alike = network.directed and set(table.columns) <= set(deciding)

    def judge(rows: pa.Table) -> pa.Table:
        frame = to_polars(rows).with_row_index("row")
        if not are_twins_alike:
            frame = frame.sort(order)
        kept_rows = backbone_of(frame.select("row", *deciding), task_plan)["row"]
        kept = pl.repeat(False, len(rows), eager=True).scatter(kept_rows, True).to_arrow()
        return rows.append_column("kept", kept) if is_flagged else rows.filter(kept)

    fields = list(table.schema.fields)
    if is_flagged:
        fields.append(T.StructField("kept", T.BooleanType(), nullable=False))
    return map_groups(table, keys, judge, T.StructType(fields))
