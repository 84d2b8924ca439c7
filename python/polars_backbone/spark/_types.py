"""Which of Spark's types a task can take, and forms of them that Spark and one machine compare alike."""

from __future__ import annotations

from collections.abc import Callable

from pyspark.sql import Column
from pyspark.sql import functions as F
from pyspark.sql import types as T

#: The collation that compares text by its bytes, as Polars does.
_BYTEWISE = "UTF8_BINARY"
#: Types that both reach a Python task unchanged and compare as they do on one machine.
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


# These two go by the name of the class, since Spark 4.0 has no such classes.
def _is_spatial(dtype: T.DataType) -> bool:
    return type(dtype).__name__ in ("GeometryType", "GeographyType")


def _is_time(dtype: T.DataType) -> bool:
    return type(dtype).__name__ == "TimeType"


def _repeats_names(dtype: T.StructType) -> bool:
    return len({name.lower() for name in dtype.names}) < len(dtype)


def _all_leaves(dtype: T.DataType, test: Callable[[T.DataType], bool]) -> bool:
    """Whether every type within the structs and arrays of `dtype` is simple, or else passes `test`."""
    if isinstance(dtype, T.StructType):
        if len(dtype) == 0 or _repeats_names(dtype):
            return False
        return all(_all_leaves(field.dataType, test) for field in dtype.fields)
    if isinstance(dtype, T.ArrayType):
        return _all_leaves(dtype.elementType, test)
    return isinstance(dtype, _SIMPLE) or _is_time(dtype) or test(dtype)


def is_comparable(dtype: T.DataType) -> bool:
    """Whether Spark compares values of this type as one machine does."""
    return _all_leaves(dtype, lambda leaf: isinstance(leaf, T.StringType) and leaf.collation == _BYTEWISE)


def travels(dtype: T.DataType) -> bool:
    """Whether a column of this type can go to a Python task and come back as it was."""

    def leaf_travels(leaf: T.DataType) -> bool:
        if isinstance(leaf, T.MapType):
            return travels(leaf.keyType) and travels(leaf.valueType)
        return isinstance(leaf, T.StringType | T.VariantType) or _is_spatial(leaf)

    return _all_leaves(dtype, leaf_travels)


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
        return _comparable_struct(values, dtype)
    if _is_spatial(dtype):
        parts = F.struct(F.st_srid(values).alias("srid"), F.st_asbinary(values).alias("wkb"))
        return F.when(values.isNotNull(), parts)
    if isinstance(dtype, T.VariantType):
        return F.to_json(values)
    if isinstance(dtype, T.YearMonthIntervalType):
        return values.cast("long")
    return values.cast("string")


def _comparable_struct(values: Column, dtype: T.StructType) -> Column:
    if _repeats_names(dtype):
        # A field can be picked out only by a name that no other has.
        dtype = T.StructType([T.StructField(f"f{index}", field.dataType) for index, field in enumerate(dtype)])
        values = values.cast(dtype)
    fields = [comparable(values[field.name], field.dataType).alias(field.name) for field in dtype.fields]
    # A null struct must stay distinct from a struct of nulls.
    return F.when(values.isNotNull(), F.struct(*fields))
