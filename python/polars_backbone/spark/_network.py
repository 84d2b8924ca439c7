"""A Spark table as edges and arcs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone import _native
from polars_backbone._columns import DEFAULT_COLUMNS
from polars_backbone._frames import EdgeTable, backbone_of
from polars_backbone._plan.plan import Plan
from polars_backbone.spark._arrow import from_driver, to_driver, to_polars
from polars_backbone.spark._columns import ROLES, Renamed
from polars_backbone.spark._joins import joined, same_names, union

#: The names for `_telling_weights`.
_TELLING = ["least", "greatest", "fraction"]
#: Above this, a float cannot hold every integer.
_GREATEST_EXACT_FLOAT = 2**53


def is_edge() -> Column:
    ends = F.col("source").isNotNull() & F.col("target").isNotNull()
    return ends & F.col("weight").isNotNull() & (F.col("weight") > 0)


def _telling_weights(weight: Column, dtype: T.DataType) -> list[Column]:
    """Aggregates to the weights by which the core can judge them all. NaN sorts above infinity."""
    fraction = F.max(weight) if isinstance(dtype, T.IntegralType) else F.max_by(weight, F.pmod(weight, F.lit(1)))
    return [F.min(weight), F.max(weight), fraction]


def _need_real_model(telling: pa.Table) -> list[bool]:
    """For each row of `_telling_weights`, the core's verdict."""
    weights = to_polars(telling).with_row_index("network")
    edges = weights.unpivot(index="network", value_name="weight").with_columns(source="network", target="network")
    return EdgeTable.of(edges, replace(DEFAULT_COLUMNS, by=("network",))).needs_real_model()


@dataclass(frozen=True)
class Network:
    #: The rows of `Renamed.table` that are edges, or some of them.
    table: DataFrame
    by: list[str]
    directed: bool
    #: The counts of the whole table's edges and of its other rows.
    edges: int
    ignored_rows: int
    has_fractions: bool
    has_huge_weights: bool
    identical: float
    #: How the weights are read: "whole", "real" or "odds".
    domain: str = "whole"
    #: Columns that together have so few values that the driver can hold a row for each.
    few: frozenset[str] = frozenset()

    @classmethod
    def of(cls, renamed: Renamed, plan: Plan) -> Network:
        """Refuses bad data by giving the telling rows to the one-machine function."""
        table = renamed.table
        weight = F.col("weight")
        dtype = table.schema["weight"].dataType
        # Errors then show the user's own names.
        checking = plan.changed(columns=replace(renamed.names, by=()), flag=None)

        def check(rows: pa.Table) -> None:
            backbone_of(to_polars(rows.rename_columns(checking.columns.all_names())), checking)

        if not isinstance(dtype, T.NumericType | T.NullType):
            check(to_driver(table.select(ROLES).where(weight.isNotNull()).limit(1)))
        of_rows = [f"rows_{name}" for name in _TELLING]
        aggregates = {
            "rows": F.count("*"),
            "edges": F.count_if(is_edge()),
            "no_source": F.lit(None).cast(table.schema["source"].dataType),
            "no_target": F.lit(None).cast(table.schema["target"].dataType),
            **dict(zip(of_rows, _telling_weights(weight, dtype), strict=True)),
            **dict(zip(_TELLING, _telling_weights(F.when(is_edge(), weight), dtype), strict=True)),
        }
        facts = to_driver(table.agg(*(aggregate.alias(name) for name, aggregate in aggregates.items())))
        check(
            pa.concat_tables(facts.select(["no_source", "no_target", name]).rename_columns(ROLES) for name in of_rows)
        )
        rows, edges, greatest = (facts[name][0].as_py() or 0 for name in ("rows", "edges", "rows_greatest"))
        return cls(
            table=table.where(is_edge()),
            by=renamed.by,
            directed=plan.directed,
            edges=edges,
            ignored_rows=rows - edges,
            has_fractions=any(_need_real_model(facts.select(_TELLING))),
            has_huge_weights=greatest > _GREATEST_EXACT_FLOAT,
            identical=plan.mdl.identical,
        )

    def split(self, keys: DataFrame) -> tuple[Network, Network]:
        """The edges that match a row of `keys`, and the others."""
        inside, outside = (joined(self.table, keys, same_names(keys.columns), how) for how in ("semi", "anti"))
        return replace(self, table=inside), replace(self, table=outside)

    def by_domain(self, model: str) -> list[Network]:
        """Under `"auto"`, each network gets the whole-number models unless it has fractions."""
        if model != "auto":
            return [replace(self, domain=_native.domain_of(model))]
        if not (self.has_fractions and self.by):
            return [replace(self, domain="real" if self.has_fractions else "whole")]
        weights = _telling_weights(F.col("weight"), self.table.schema["weight"].dataType)
        networks = to_driver(self.table.groupBy(*self.by).agg(*weights).toDF(*self.by, *_TELLING))
        are_real = _need_real_model(networks.drop_columns(self.by))
        if len(set(are_real)) < 2:
            return [replace(self, domain="real" if any(are_real) else "whole")]
        real, whole = self.split(from_driver(networks.select(self.by).filter(are_real), self.table))
        return [replace(whole, domain="whole"), replace(real, domain="real")]

    def value(self, weight: Column) -> Column:
        """A weight as the model sees it. It is changed only if that can make different weights equal."""
        if self.domain == "odds":
            score = weight.cast("double")
            return F.when(score < self.identical, score / (1 - score)).otherwise(score * _native.BEYOND_ODDS)
        is_decimal = isinstance(self.table.schema["weight"].dataType, T.DecimalType)
        return weight.cast("double") if self.domain == "real" and (is_decimal or self.has_huge_weights) else weight

    def tie_key(self) -> Column:
        ends = F.col("source"), F.col("target")
        first, second = ends if self.directed else (F.least(*ends), F.greatest(*ends))
        return F.struct(first.alias("first"), second.alias("second"))

    def sides(self, direction: str) -> list[list[str]]:
        """For each grouping that the local method makes, the ends whose groups a row joins."""
        if not self.directed:
            return [["source", "target"]]
        return {"out": [["source"]], "in": [["target"]], "both": [["source"], ["target"]]}[direction]

    def arcs(self, ends: list[str]) -> DataFrame:
        """One row for each distinct one of `ends` of each edge: `by`, `node`, `amount`, `value` and `tie_key`."""
        node = F.col(ends[0]) if len(ends) == 1 else F.explode(F.array_distinct(F.array(*ends)))
        weight = F.col("weight")
        columns = {"node": node, "amount": weight, "value": self.value(weight), "tie_key": self.tie_key()}
        return self.table.select(*self.by, *(column.alias(name) for name, column in columns.items()))

    def count_nodes(self) -> DataFrame:
        """`by` and `nodes`. A name and a number are never the same node."""
        ends = [self.table.select(*self.by, F.col(end).alias("node")) for end in ("source", "target")]
        kinds = {isinstance(end.schema["node"].dataType, T.StringType | T.BinaryType) for end in ends}
        if len(kinds) == 1:
            ends = [union(ends)]
        distinct = [end.distinct().drop("node") for end in ends]
        return union(distinct).groupBy(*self.by).agg(F.count("*").alias("nodes"))
