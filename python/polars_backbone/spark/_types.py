"""Which of Spark's types a task can take, and forms of them that Spark and one machine compare alike."""

from __future__ import annotations

from collections.abc import Callable

from pyspark.sql import Column
from pyspark.sql import functions as F
from pyspark.sql import types as T

_BYTEWISE = "UTF8_BINARY"
_SIMPLE = (
    T.NumericType
    | T.BinaryType
    | T.BooleanType
    | T.NullType
    | T.DateType
    | T.TimestampType
    | T.TimestampNTZType
    | T.DayTimeIntervalType
)
# By name, since Spark 4.0 has no such classes.
_SPATIAL = ("GeometryType", "GeographyType")


def _repeats_names(dtype: T.StructType) -> bool:
    return len({name.lower() for name in dtype.names}) < len(dtype)


def _at_any_depth(dtype: T.DataType, test: Callable[[T.DataType], bool]) -> bool:
    if isinstance(dtype, T.StructType):
        is_plain = len(dtype) > 0 and not _repeats_names(dtype)
        return is_plain and all(_at_any_depth(field.dataType, test) for field in dtype.fields)
    if isinstance(dtype, T.ArrayType):
        return _at_any_depth(dtype.elementType, test)
    return isinstance(dtype, _SIMPLE) or type(dtype).__name__ == "TimeType" or test(dtype)


def is_comparable(dtype: T.DataType) -> bool:
    """Whether Spark compares values of this type as one machine does."""
    return _at_any_depth(dtype, lambda leaf: isinstance(leaf, T.StringType) and leaf.collation == _BYTEWISE)


def travels(dtype: T.DataType) -> bool:
    """Whether a column of this type can go to a Python task and come back as it was."""

    def leaf_travels(leaf: T.DataType) -> bool:
        if isinstance(leaf, T.MapType):
            return travels(leaf.keyType) and travels(leaf.valueType)
        return isinstance(leaf, T.StringType | T.VariantType) or type(leaf).__name__ in _SPATIAL

    return _at_any_depth(dtype, leaf_travels)


def comparable(values: Column, dtype: T.DataType) -> Column:
    """The values in a comparable type, and still as distinct. Text goes by its bytes, whatever its collation."""
    if is_comparable(dtype):
        return values
    if isinstance(dtype, T.StringType):
        return F.collate(values, _BYTEWISE)
    if isinstance(dtype, T.ArrayType):
        element_type = dtype.elementType
        return F.transform(values, lambda element: comparable(element, element_type))
    if isinstance(dtype, T.MapType):
        entry = T.StructType().add("key", dtype.keyType).add("value", dtype.valueType)
        return comparable(F.map_entries(values), T.ArrayType(entry))
    if isinstance(dtype, T.StructType) and dtype.fields:
        if _repeats_names(dtype):
            dtype = T.StructType([T.StructField(f"f{place}", field.dataType) for place, field in enumerate(dtype)])
            values = values.cast(dtype)
        fields = (comparable(values[field.name], field.dataType).alias(field.name) for field in dtype.fields)
        return F.when(values.isNotNull(), F.struct(*fields))
    if type(dtype).__name__ in _SPATIAL:
        return F.when(values.isNotNull(), F.struct(F.st_srid(values).alias("srid"), F.st_asbinary(values).alias("wkb")))
    if isinstance(dtype, T.VariantType):
        return F.to_json(values)
    return values.cast("long" if isinstance(dtype, T.YearMonthIntervalType) else "string")
