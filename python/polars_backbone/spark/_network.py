"""A Spark table as edges and arcs, under column names that need no quoting."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import polars as pl
import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone import _tables
from polars_backbone._frames import EdgeTable, check_present
from polars_backbone._options import PLAIN_COLUMNS, Columns


def is_edge() -> Column:
    ends = F.col("source").isNotNull() & F.col("target").isNotNull()
    return ends & F.col("weight").isNotNull() & (F.col("weight") > 0)


def _telling_weights(weight: Column) -> list[Column]:
    """Aggregates to the weights by which the core can judge them all. NaN sorts above infinity."""
    return [F.min(weight), F.max(weight), F.max_by(weight, F.pmod(weight, F.lit(1)))]


def _need_real_model(telling: pa.Table) -> list[bool]:
    """For each row of `_telling_weights`, the core's verdict."""
    weights = pl.DataFrame(telling.rename_columns(["least", "greatest", "fraction"])).with_row_index("network")
    edges = weights.unpivot(index="network", value_name="weight").with_columns(source="network", target="network")
    return EdgeTable.of(edges, replace(PLAIN_COLUMNS, by=["network"])).needs_real_model()


def joined(left: DataFrame, right: DataFrame, keys: dict[str, Column], how: str = "inner") -> DataFrame:
    """Joins where each column of `right` named in `keys` equals its expression on `left`. Nulls match."""
    renamed = right.withColumnsRenamed({name: f"right_{name}" for name in keys})
    matches = (key.eqNullSafe(F.col(f"right_{name}")) for name, key in keys.items())
    return left.join(renamed, reduce(operator.and_, matches, F.lit(True)), how).drop(
        *(f"right_{name}" for name in keys)
    )


def on_driver(small: DataFrame, change: Callable[[pa.Table], pa.Table] = lambda table: table) -> DataFrame:
    """A small table, computed once and for all. Arrow keeps every value exactly; Python's datetimes would not."""
    return small.sparkSession.createDataFrame(change(small.toArrow()))


def same_names(names: list[str]) -> dict[str, Column]:
    return {name: F.col(name) for name in names}


@dataclass(frozen=True)
class Network:
    #: The user's table. Its columns are `source`, `target`, `weight` and, for the rest, `c` and a position.
    table: DataFrame
    by: list[str]
    directed: bool
    rows: int
    has_fractions: bool
    has_huge_weights: bool

    @classmethod
    def of(cls, edges: DataFrame, columns: Columns, *, directed: bool, method: str, model: str) -> Network:
        """Refuses bad data by giving the telling rows to the one-machine function."""
        check_present(edges.columns, columns)
        roles = {columns.source: "source", columns.target: "target", columns.weight: "weight"}
        table = edges.toDF(*(roles.get(name, f"c{place}") for place, name in enumerate(edges.columns)))
        by = [table.columns[edges.columns.index(name)] for name in columns.by]

        def check(rows: DataFrame) -> None:
            frame = pl.DataFrame(rows.toDF(*roles).toArrow())
            options: dict[str, Any] = {**{role: name for name, role in roles.items()}, "method": method, "model": model}
            _tables.backbone(frame, directed=directed, **options)

        if not isinstance(table.schema["weight"].dataType, T.NumericType | T.NullType):
            check(table.select("source", "target", "weight").where(F.col("weight").isNotNull()).limit(1))
        telling = [*_telling_weights(F.col("weight")), *_telling_weights(F.when(is_edge(), F.col("weight")))]
        facts = table.agg(F.count("*"), *telling).toDF(*map(str, range(7))).toArrow()
        rows, *weights = (column[0].as_py() for column in facts.columns[:4])
        schema = T.StructType([T.StructField(role, table.schema[role].dataType) for role in roles.values()])
        check(table.sparkSession.createDataFrame([(None, None, weight) for weight in weights], schema))
        return cls(table, by, directed, rows, any(_need_real_model(facts.select([4, 5, 6]))), (weights[1] or 0) > 2**53)

    def split_by_fractions(self) -> dict[bool, Network]:
        """The networks that have fractional weights, under True, and those that have none."""

        def fractional(networks: pa.Table) -> pa.Table:
            return networks.select(self.by).filter(_need_real_model(networks.drop_columns(self.by)))

        telling = self.table.where(is_edge()).groupBy(*self.by).agg(*_telling_weights(F.col("weight")))
        found, keys = on_driver(telling, fractional), same_names(self.by)
        return {
            real: replace(self, table=joined(self.table, found, keys, "semi" if real else "anti"))
            for real in (False, True)
        }

    def value(self, *, real: bool) -> Column:
        """The weight as the model sees it. It is cast only if that makes different weights equal."""
        is_decimal = isinstance(self.table.schema["weight"].dataType, T.DecimalType)
        return F.col("weight").cast("double") if real and (is_decimal or self.has_huge_weights) else F.col("weight")

    def tie_key(self) -> Column:
        ends = F.col("source"), F.col("target")
        first, second = ends if self.directed else (F.least(*ends), F.greatest(*ends))
        return F.struct(first.alias("first"), second.alias("second"))

    def arcs(self, ends: list[str], *, real: bool) -> DataFrame:
        """One row for each distinct one of `ends` of each edge: `by`, `node`, `value` and `tie_key`."""
        node = F.col(ends[0]) if len(ends) == 1 else F.explode(F.array_distinct(F.array(*ends)))
        columns = [node.alias("node"), self.value(real=real).alias("value"), self.tie_key().alias("tie_key")]
        return self.table.where(is_edge()).select(*self.by, *columns)

    def count_nodes(self) -> DataFrame:
        """`by` and `nodes`. A name and a number are never the same node."""
        ends = [self.table.where(is_edge()).select(*self.by, F.col(end).alias("node")) for end in ("source", "target")]
        kinds = {isinstance(end.schema["node"].dataType, T.StringType | T.BinaryType) for end in ends}
        distinct = [end.distinct().drop("node") for end in (ends if len(kinds) > 1 else [ends[0].union(ends[1])])]
        return reduce(DataFrame.union, distinct).groupBy(*self.by).agg(F.count("*").alias("nodes"))
