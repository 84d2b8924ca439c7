"""A user's table under column names that need no quoting, and with comparable keys."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from polars_backbone._columns import Columns, check_new_columns, check_present
from polars_backbone._errors import BackboneError
from polars_backbone.spark._types import comparable, is_comparable

ROLES = ["source", "target", "weight"]


@dataclass(frozen=True)
class Renamed:
    #: Has `ROLES`, `by` and `originals`. A key that is comparable already is its own original.
    table: DataFrame
    by: list[str]
    #: The user's columns, in their order.
    originals: list[str]
    #: What the user calls those with a role.
    names: Columns

    @classmethod
    def of(cls, edges: DataFrame, asked: Columns, flag: str | None) -> Renamed:
        present = edges.columns
        is_case_sensitive = str(edges.sparkSession.conf.get("spark.sql.caseSensitive")).lower() == "true"
        fold: Callable[[str], str] = str if is_case_sensitive else str.lower

        def spelled(name: str) -> str:
            """As the table spells it. Spark's usual rule ignores case."""
            alike = [other for other in present if other == name]
            if not alike:
                alike = [other for other in present if fold(other) == fold(name)]
            if len(alike) > 1:
                raise BackboneError(f"the table has {len(alike)} columns named {name!r}; drop or rename all but one")
            return alike[0] if alike else name

        names = Columns.of(
            spelled(asked.source), spelled(asked.target), spelled(asked.weight), [*map(spelled, asked.by)]
        )
        check_present(present, names)
        if flag is not None:
            check_new_columns([flag for name in present if fold(name) == fold(flag)], flag)

        keys = {name: f"by{place}" for place, name in enumerate(names.by)}
        keys |= zip((names.source, names.target, names.weight), ROLES, strict=True)
        originals = []
        derived = {}
        for place, field in enumerate(edges.schema.fields):
            is_key = field.name in keys
            originals.append(keys[field.name] if is_key and is_comparable(field.dataType) else f"c{place}")
            if is_key and not is_comparable(field.dataType):
                derived[keys[field.name]] = comparable(F.col(originals[-1]), field.dataType).alias(keys[field.name])
        table = edges.toDF(*originals).select(*originals, *derived.values())
        return cls(table, [keys[name] for name in names.by], originals, names)


def twin_order(table: DataFrame) -> list[str]:
    """The columns that order tied rows with the same ends. So a retried task keeps the same ones."""
    return [*(name for name in table.columns if name not in ROLES), "source"]
