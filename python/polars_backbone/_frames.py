"""Takes any table in, and hands its edges to the Rust expressions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, Protocol, cast, overload

import polars as pl
import polars.selectors as cs

from polars_backbone import _native
from polars_backbone._columns import DEFAULT_COLUMNS, Columns, check_new_columns, check_present
from polars_backbone._errors import BackboneError
from polars_backbone._plan.plan import DEFAULT_PLAN, Plan
from polars_backbone._plugin import call, column, run


class ArrowTable(Protocol):
    """A PyArrow, pandas or DuckDB table, or anything else that streams Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Table = pl.DataFrame | pl.LazyFrame | ArrowTable
Frame = pl.DataFrame | pl.LazyFrame
Options = ParamSpec("Options")


class TableFunction(Protocol[Options]):
    """A function whose result is lazy exactly when its `edges` are."""

    @overload
    def __call__(self, edges: pl.LazyFrame, *args: Options.args, **kwargs: Options.kwargs) -> pl.LazyFrame: ...
    @overload
    def __call__(
        self, edges: pl.DataFrame | ArrowTable, *args: Options.args, **kwargs: Options.kwargs
    ) -> pl.DataFrame: ...


def keeps_laziness(function: Callable[Concatenate[Table, Options], Frame]) -> TableFunction[Options]:
    """Tells type checkers so, without repeating the function's options in overloads.

    A type variable would be shorter, but mypy cannot solve one in `frame.pipe(function)`.
    """
    return cast("TableFunction[Options]", function)


def like_input(table: Table, result: Frame) -> Frame:
    """`result`, which is collected unless the user's `table` is lazy."""
    if isinstance(result, pl.LazyFrame) and not isinstance(table, pl.LazyFrame):
        return run(result.collect)
    return result


def as_frame(table: Table, columns: Columns | None = None) -> Frame:
    """Given the `columns` that are wanted, a pandas index is searched for them too."""
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return table
    if type(table).__module__.partition(".")[0] == "pandas" and hasattr(table, "index"):
        if columns is not None:
            table = _with_index(table, columns)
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


def with_ends_alike(edges: pl.DataFrame, source: str = "source", target: str = "target") -> pl.DataFrame:
    """Whole floats beside integers become those integers, for work that the core does not do."""
    for floats, integers in [(edges[source], edges[target]), (edges[target], edges[source])]:
        if floats.dtype.is_float() and integers.dtype.is_integer():
            as_integers = floats.cast(integers.dtype, strict=False)
            if as_integers.alias("").cast(floats.dtype).equals(floats.alias("")):
                return edges.with_columns(as_integers)
    return edges


def refuse_objects(schema: pl.Schema, names: list[str]) -> None:
    for name in names:
        if schema.get(name) == pl.Object:
            raise BackboneError(f"column {name!r} holds Python objects; convert them to text or numbers")


@dataclass(frozen=True)
class EdgeTable:
    """A table whose columns are known to be there. Without weights, each row weighs 1."""

    frame: Frame
    schema: pl.Schema
    columns: Columns
    weighted: bool

    @classmethod
    def of(cls, table: Table, columns: Columns, *, weighted: bool = True) -> EdgeTable:
        frame = as_frame(table, columns)
        if columns.weight_expression is not None:
            frame = frame.with_columns(columns.weight_expression.alias(columns.weight))
        schema = frame.collect_schema()
        check_present(schema.names(), columns, weighted=weighted)
        refuse_objects(schema, columns.all_names())
        return cls(frame, schema, columns, weighted)

    @property
    def hidden(self) -> list[str]:
        """The columns that we added, which results must not have."""
        return [] if self.columns.weight_expression is None else [self.columns.weight]

    def call(
        self,
        function: str,
        plan: Plan = DEFAULT_PLAN,
        extra: object = None,
        more_inputs: Sequence[pl.Expr] = (),
        *,
        changes_length: bool = False,
    ) -> pl.Expr:
        """An expression that sees the whole table, as `Arguments` in `expressions/arguments.rs` describes."""
        if self.weighted:
            inputs = [column(self.columns.weight)]
        else:
            inputs = [pl.repeat(1, pl.len(), dtype=pl.UInt8).alias(self.columns.weight)]

        ends = [self.columns.source, self.columns.target]
        dtypes = [self.schema[name] for name in ends]
        code_spaces: list[int | None] = []
        dictionaries = []
        for name, dtype in zip(ends, dtypes, strict=True):
            if isinstance(dtype, pl.Categorical | pl.Enum):
                inputs.append(column(name).to_physical())
                code_spaces.append(dtypes.index(dtype))
                dictionaries.append(_dictionary(name))
            else:
                inputs.append(column(name))
                code_spaces.append(None)

        keys = [column(name).to_physical() for name in self.columns.by]
        arguments = {"plan": plan.for_core(), "code_spaces": code_spaces, "extra": extra}
        return call(function, [*inputs, *dictionaries, *keys, *more_inputs], arguments, changes_length=changes_length)

    def compute(
        self, function: str, plan: Plan = DEFAULT_PLAN, extra: object = None, more_inputs: Sequence[pl.Expr] = ()
    ) -> pl.Series:
        """The result of an expression that has a length of its own."""
        result = self.frame.lazy().select(self.call(function, plan, extra, more_inputs, changes_length=True))
        return run(result.collect).to_series()

    def only_edges(self, names: list[str] | None = None) -> pl.DataFrame:
        """Some or all columns of the rows that are edges. Bad weights are refused."""
        edges = self.frame.lazy().filter(self.call("is_edge"))
        return run(edges.select(map(column, names or self.schema.names())).collect)

    def needs_real_model(self) -> list[bool]:
        """For each network, whether it has a weight that no whole-number model accepts."""
        return self.compute("needs_real_model").to_list()

    def backbone(self, plan: Plan) -> Frame:
        """The rows that the plan's method keeps or, if it has a `flag`, every row with the mask under that name."""
        check_new_columns(self.schema.names(), plan.flag, plan.score)
        if plan.score is None:
            rows = _masked(self.frame, self.call("backbone", plan), plan.flag)
        else:
            verdicts = self.call("scored_backbone", plan).alias(plan.score)
            verdict = column(plan.score).struct
            rows = _masked(run(lambda: self.frame.with_columns(verdicts)), verdict["kept"], plan.flag)
            rows = rows.select(~cs.by_name(plan.score), verdict["score"].alias(plan.score))
        return rows.drop(cs.by_name(self.hidden)) if self.hidden else rows


def _masked(frame: Frame, mask: pl.Expr, flag: str | None) -> Frame:
    return run(lambda: frame.filter(mask) if flag is None else frame.with_columns(mask.alias(flag)))


@keeps_laziness
def backbone_of(edges: Table, plan: Plan) -> Frame:
    """Carries out a plan in memory, whatever its method."""
    return EdgeTable.of(edges, plan.columns).backbone(plan)


def numbered(ids: pl.Series) -> tuple[pl.Series, pl.Series]:
    """A number for each of `ids`, which has no nulls, and the id of each number. They count from 0 in order of id."""
    if ids.is_empty():
        return pl.Series(dtype=pl.UInt32), ids
    table = EdgeTable.of(pl.DataFrame({"source": ids, "target": ids}), DEFAULT_COLUMNS, weighted=False)
    numbers = table.compute("node_numbers")
    first_rows = numbers.arg_unique()
    in_order_of_number = first_rows.gather(numbers.gather(first_rows).arg_sort())
    return numbers, ids.gather(in_order_of_number)


def _dictionary(name: str) -> pl.Expr:
    """The code and the text of each category that a column uses."""
    used = column(name).unique(maintain_order=True)
    return pl.struct(code=used.to_physical().cast(pl.UInt32), name=used.cast(pl.String))


def check_summary_names(by: Sequence[str]) -> None:
    for name in by:
        if name in _native.SUMMARY_COLUMNS:
            raise ValueError(f"the summary has a column {name!r} of its own; rename that by column")


def unpack_summaries(networks: pl.LazyFrame) -> pl.LazyFrame:
    """Spreads out the list of summaries that each network has in the column `method`."""
    return networks.explode("method").unnest("method")
