"""`from_matrix`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._extras import need_extra
from polars_backbone._messages import Message
from polars_backbone._options import boolean, wrong_type
from polars_backbone._read.matrix.cells import IS_EDGE, IS_IN_UPPER_HALF, is_symmetric
from polars_backbone._read.matrix.labels import about_overlap, are_labels, spelled_as
from polars_backbone._warnings import warn

#: A label that is an integer as Python prints it, and fits an Int64: 12, but not 012.
_INTEGER_LABEL = r"0|[1-9][0-9]{0,17}"


class _LabelledArray(NamedTuple):
    #: A NumPy array, a sparse matrix, or whatever else the user gave.
    values: Any
    row_labels: list[Any] | None = None
    column_labels: list[Any] | None = None


class _MatrixEdges(NamedTuple):
    #: The source and target are the positions of a row and a column.
    edges: pl.DataFrame
    shape: tuple[int, int]
    is_single_precision: bool


class _JoinedLabels(NamedTuple):
    #: The rows' labels, and then those that only a column has.
    nodes: list[Any]
    #: The position of each column among the nodes.
    column_positions: list[int]
    notices: list[Message]


def from_matrix(matrix: Any, labels: Sequence[Any] | None = None, *, directed: bool = True) -> pl.DataFrame:
    """The cells of a matrix, as the columns `source` (the row), `target` and `weight`.

    Zeros, NaN and masked or missing cells are not edges.

    Parameters
    ----------
    matrix
        A square NumPy array or SciPy sparse matrix, or a pandas or Polars frame. A frame's columns
        are matched to its rows by their labels, and with both it may be a rectangle. The rows'
        labels are pandas' index, or a first column that holds text or stands beside a square.
    labels
        One for each node. The default is a frame's own, or else numbers from 0.
    directed
        If False, a symmetric matrix gives each pair once, and a triangular one is taken as it is.

    Examples
    --------
    >>> import numpy as np
    >>> flows = np.array([[0, 9, 1], [9, 0, 0], [1, 0, 0]])
    >>> pb.from_matrix(flows, ["a", "b", "c"], directed=False).rows()
    [('a', 'b', 9), ('a', 'c', 1)]
    """
    values, rows, columns = _split_labels(matrix)
    edges, shape, is_single_precision = _edges(values)
    height, width = shape
    if rows is not None and columns is not None:
        frame_labels, column_positions, notices = _join_labels(rows, columns)
        edges = edges.with_columns(target=pl.Series(column_positions, dtype=pl.Int64).gather(edges["target"]))
        edges = edges.sort("source", "target")
        warn(notices)
    elif height == width:
        frame_labels = rows or columns or []
    else:
        raise BackboneError(
            f"the matrix has the shape {shape}; give one with a row and a column for each node, "
            "or a frame with labels for both: named columns, and an index or a first column of text"
        )
    if not boolean("directed", directed):
        edges = _each_pair_once(edges, is_single_precision=is_single_precision)
    if labels is None and frame_labels:
        labels = frame_labels
    if labels is None:
        return edges
    return _with_labels(edges, labels, node_count=len(frame_labels) or height)


def _each_pair_once(edges: pl.DataFrame, *, is_single_precision: bool) -> pl.DataFrame:
    if is_symmetric([edges], is_single=is_single_precision):
        return edges.filter(IS_IN_UPPER_HALF)
    if (edges["source"] < edges["target"]).any() and (edges["source"] > edges["target"]).any():
        raise BackboneError("the matrix is not symmetric; pass directed=True, and join each pair with merge_edges")
    return edges


def _with_labels(edges: pl.DataFrame, labels: Sequence[Any], node_count: int) -> pl.DataFrame:
    # The labels of a pandas MultiIndex are tuples.
    names = pl.Series([str(label) if isinstance(label, tuple) else label for label in labels], strict=False)
    if len(names) != node_count or names.dtype == pl.Object or names.drop_nulls().n_unique() != node_count:
        raise BackboneError(
            f"the matrix has {node_count:,} nodes; give as many labels, all different, as text or numbers"
        )
    return edges.with_columns(names.gather(edges[end]).alias(end) for end in ("source", "target"))


def _join_labels(rows: list[Any], columns: list[Any]) -> _JoinedLabels:
    # Labels are compared as text, since read_csv makes numbers of the rows' and leaves the columns' as text.
    side = list(map(str, rows))
    top = spelled_as(side, list(map(str, columns)))
    if top == side:
        return _JoinedLabels(rows, list(range(len(rows))), [])
    if not (are_labels(side) and are_labels(top)):
        raise BackboneError("the frame has a label twice among its rows or columns; make them all different")
    nodes: dict[str | None, Any] = dict(zip(side, rows, strict=True))
    rows_are_integers = bool(rows) and isinstance(rows[0], int)
    for text, label in zip(top, columns, strict=True):
        if rows_are_integers and isinstance(label, str) and re.fullmatch(_INTEGER_LABEL, label):
            label = int(label)
        nodes.setdefault(text, label)
    positions = {text: position for position, text in enumerate(nodes)}
    column_positions = [positions[text] for text in top]
    return _JoinedLabels(list(nodes.values()), column_positions, about_overlap("the frame", side, top))


def _split_labels(matrix: Any) -> _LabelledArray:
    if isinstance(matrix, pl.DataFrame):
        return _from_polars(matrix)
    is_pandas = hasattr(matrix, "reindex") and hasattr(matrix, "columns")
    return _from_pandas(matrix) if is_pandas else _LabelledArray(matrix)


def _starts_with_labels(frame: pl.DataFrame) -> bool:
    if frame.width == 0:
        return False
    dtype = frame.dtypes[0]
    if dtype.is_integer():
        first_name, *other_names = frame.columns
        # A pivot names its columns after numbers, and its first column after what they are.
        is_pivot = bool(other_names) and not first_name.isdecimal() and all(map(str.isdecimal, other_names))
        stands_beside_square = frame.width == frame.height + 1
        return is_pivot or stands_beside_square
    return not (dtype.is_numeric() or dtype in (pl.Boolean, pl.Null))


def _from_polars(frame: pl.DataFrame) -> _LabelledArray:
    need_extra("numpy", "matrix")
    rows = None
    if _starts_with_labels(frame):
        rows = frame.to_series().to_list()
        frame = frame[:, 1:]
    is_unnamed = frame.columns == [f"column_{index}" for index in range(frame.width)]
    frame = frame.cast({pl.Boolean: pl.UInt8, pl.Null: pl.UInt8}).cast({pl.selectors.decimal(): pl.Float64})
    return _LabelledArray(frame.fill_null(0).to_numpy(), rows, None if is_unnamed else frame.columns)


def _is_default_index(index: Any) -> bool:
    """Whether a pandas index only counts from 0 or 1."""
    return type(index).__name__ == "RangeIndex" and index.name is None and index.start in (0, 1) and index.step == 1


def _from_pandas(frame: Any) -> _LabelledArray:
    starts_with_labels = (
        _is_default_index(frame.index)
        and len(frame.columns) > 0
        and any(isinstance(cell, str) for cell in frame.iloc[:, 0])
    )
    if starts_with_labels:
        frame = frame.set_index(frame.columns[0])
    rows = list(frame.index)
    columns = list(frame.columns)
    has_row_labels = not _is_default_index(frame.index)
    has_column_labels = not _is_default_index(frame.columns)
    are_alike = sorted(map(str, rows)) == sorted(map(str, columns))
    # In a rectangle, one side's labels are enough to tell the other's numbers apart.
    if are_alike or (len(rows) != len(columns) and has_row_labels != has_column_labels):
        has_row_labels = True
        has_column_labels = True
    # Nullable types come out as Python objects.
    if frame.to_numpy().dtype == object:
        frame = frame.fillna(0).astype(object).infer_objects()
    return _LabelledArray(frame.to_numpy(), rows if has_row_labels else None, columns if has_column_labels else None)


def _edges(matrix: Any) -> _MatrixEdges:
    numpy = need_extra("numpy", "matrix")
    is_sparse = hasattr(matrix, "tocoo")
    if not is_sparse:
        matrix = numpy.asarray(numpy.ma.filled(matrix, 0))
    # These are NumPy's codes for booleans, signed and unsigned integers, and floats.
    if matrix.dtype.kind not in "biuf":
        raise wrong_type("matrix", matrix.dtype, "an array, a sparse matrix or a frame of real numbers")
    if len(matrix.shape) != 2:
        raise BackboneError(f"the matrix has the shape {matrix.shape}; give one with a row and a column for each node")
    if is_sparse:
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        rows, columns = matrix.nonzero()
        values = matrix[rows, columns]
    weights = values.astype({"f": "float64", "u": "uint64"}.get(values.dtype.kind, "int64"))
    cells = pl.DataFrame({"source": rows.astype("int64"), "target": columns.astype("int64"), "weight": weights})
    return _MatrixEdges(cells.filter(IS_EDGE), matrix.shape, is_single_precision=values.dtype == "float32")
