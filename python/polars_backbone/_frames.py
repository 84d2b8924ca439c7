"""Takes any table in, and hands its edges to the Rust expressions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Concatenate, ParamSpec, Protocol, cast, overload

import polars as pl
import polars.selectors as cs

from polars_backbone import _native
from polars_backbone._columns import DEFAULT_COLUMNS, Columns, check_new_columns, check_present
from polars_backbone._errors import BackboneError
from polars_backbone._options import Names, mdl_options
from polars_backbone._plugin import call, column, run


class ArrowTable(Protocol):
    """A PyArrow, pandas or DuckDB table, or anything else that streams Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Table = pl.DataFrame | pl.LazyFrame | ArrowTable
Frame = pl.DataFrame | pl.LazyFrame
Options = ParamSpec("Options")


class TableFunction(Protocol[Options]):
    """A function whose result is lazy exactly when its table is."""

    @overload
    def __call__(self, edges: pl.LazyFrame, *args: Options.args, **kwargs: Options.kwargs) -> pl.LazyFrame: ...
    @overload
    def __call__(
        self, edges: pl.DataFrame | ArrowTable, *args: Options.args, **kwargs: Options.kwargs
    ) -> pl.DataFrame: ...


def keeps_laziness(function: Callable[Concatenate[Table, Options], Frame]) -> TableFunction[Options]:
    """Tells type checkers so, without repeating the function's options in overloads."""
    return cast("TableFunction[Options]", function)


def as_frame(table: Table, columns: Columns | None = None) -> Frame:
    """Given the `columns` that are wanted, a pandas index is searched for them too."""
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return table
    if type(table).__module__.partition(".")[0] == "pandas" and hasattr(table, "index"):
        table = table if columns is None else _with_index(table, columns)
        if hasattr(table, "columns"):
            # Its Arrow stream would add the index as a column.
            return pl.DataFrame(table, nan_to_null=True)
    if hasattr(table, "__arrow_c_stream__"):
        return pl.DataFrame(table)
    raise TypeError(
        f"edges must be a Polars, PyArrow, pandas or DuckDB table, not {type(table).__name__}; "
        "use scan_edges for a file, and from_networkx for a graph"
    )


def _with_index(table: Any, columns: Columns) -> Any:
    """A result of pandas' `groupby` with its keys as columns. All of them come, or rows would lose their meaning."""
    stored = getattr(table, "columns", [])
    levels = [name for name in table.index.names if name is not None and name not in stored]
    if not {columns.source, columns.target, *columns.by} & set(levels):
        return table
    if not hasattr(table, "columns"):
        table = table.to_frame(columns.weight if table.name is None else table.name)
    return table.reset_index(levels)


def refuse_objects(schema: pl.Schema, names: list[str]) -> None:
    for name in (name for name in names if schema.get(name) == pl.Object):
        raise BackboneError(f"column {name!r} holds Python objects; convert them to text or numbers")


@dataclass(frozen=True)
class EdgeTable:
    """A table whose columns are known to be there. Without weights, each row weighs 1."""

    frame: Frame
    schema: pl.Schema
    columns: Columns
    weighted: bool
    #: Columns of our own, which results must not have.
    hidden: tuple[str, ...] = ()

    @classmethod
    def of(cls, table: Table, columns: Columns, *, weighted: bool = True) -> EdgeTable:
        frame = as_frame(table, columns)
        schema = frame.collect_schema()
        check_present(schema.names(), columns, weighted=weighted)
        refuse_objects(schema, columns.all_names())
        return cls(frame, schema, columns, weighted)

    @classmethod
    def weighted_by(cls, table: Table, source: str, target: str, weight: str | pl.Expr, by: Names) -> EdgeTable:
        """As `of`, where the weight may be an expression."""
        if not isinstance(weight, pl.Expr):
            return cls.of(table, Columns.of(source, target, weight, by))
        if weight.meta.has_multiple_outputs():
            raise ValueError(f"weight must give one column, but {weight} can give several")
        # Errors about weights show this name.
        name = str(weight)[:200] + " "
        frame = as_frame(table, columns := Columns.of(source, target, name, by))
        return replace(cls.of(frame.with_columns(weight.alias(name)), columns), hidden=(name,))

    def call(self, function: str, arguments: dict[str, Any], *extra: pl.Expr, **flags: bool) -> pl.Expr:
        """An expression that sees the whole table, laid out as `expressions/layout.rs` expects."""
        ends = [self.columns.source, self.columns.target]
        dtypes = [self.schema[name] for name in ends]
        spaces = [dtypes.index(dtype) if isinstance(dtype, pl.Categorical | pl.Enum) else None for dtype in dtypes]
        ones = pl.repeat(1, pl.len(), dtype=pl.UInt8).alias(self.columns.weight)
        inputs = [column(self.columns.weight) if self.weighted else ones]
        inputs += [
            column(name) if space is None else column(name).to_physical()
            for name, space in zip(ends, spaces, strict=True)
        ]
        inputs += [_dictionary(name) for name, space in zip(ends, spaces, strict=True) if space is not None]
        inputs += [column(name).to_physical() for name in self.columns.by]
        return call(function, [*inputs, *extra], {**arguments, "layout": {"code_spaces": spaces}}, **flags)

    def keep(self, mask: pl.Expr, flag: str | None) -> Frame:
        """The rows of `mask` or, given a `flag`, every row with the mask under that name."""
        check_new_columns(self.schema.names(), flag)
        rows = run(lambda: self.frame.filter(mask) if flag is None else self.frame.with_columns(mask.alias(flag)))
        return rows.drop(cs.by_name(self.hidden)) if self.hidden else rows

    def only_edges(self, names: list[str] | None = None) -> pl.DataFrame:
        """Some or all columns of the rows that are edges. Bad weights are refused."""
        edges = self.frame.lazy().filter(self.call("is_edge", {}))
        return run(edges.select(map(column, names or self.schema.names())).collect)

    def compute(self, function: str, arguments: dict[str, Any], *extra: pl.Expr) -> pl.Series:
        """The result of an expression that has a length of its own."""
        result = self.frame.lazy().select(self.call(function, arguments, *extra, changes_length=True))
        return run(result.collect).to_series()

    def needs_real_model(self) -> list[bool]:
        """For each network, whether it has a weight that no whole-number model accepts."""
        return self.compute("needs_real_model", {}).to_list()

    def like_input(self, result: pl.LazyFrame) -> Frame:
        return result if isinstance(self.frame, pl.LazyFrame) else run(result.collect)


def numbered(ids: pl.Series) -> tuple[pl.Series, pl.Series]:
    """A number for each of `ids`, which has no nulls, and the id of each number. They count from 0 in order of id."""
    if ids.is_empty():
        return pl.Series(dtype=pl.UInt32), ids
    table = EdgeTable.of(pl.DataFrame({"source": ids, "target": ids}), DEFAULT_COLUMNS, weighted=False)
    numbers = table.compute("node_numbers", {"options": mdl_options(), "own": None})
    firsts = numbers.arg_unique()
    return numbers, ids.gather(firsts.gather(numbers.gather(firsts).arg_sort()))


def _dictionary(name: str) -> pl.Expr:
    """The code and the text of each category that a column uses."""
    used = column(name).unique(maintain_order=True)
    return pl.struct(code=used.to_physical().cast(pl.UInt32), name=used.cast(pl.String))


def check_summary_names(by: list[str]) -> None:
    for name in by:
        if name in _native.SUMMARY_COLUMNS:
            raise ValueError(f"the summary has a column {name!r} of its own; rename that by column")


def unpack_summaries(networks: pl.LazyFrame) -> pl.LazyFrame:
    """Spreads out the list of summaries that each network has in the column `method`."""
    return networks.explode("method").unnest("method")
