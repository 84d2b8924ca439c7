"""`from_matrix`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._extras import need_extra
from polars_backbone._messages import Message
from polars_backbone._options import boolean, wrong_type
from polars_backbone._read.matrix.cells import IS_EDGE, IS_IN_UPPER_HALF, is_symmetric
from polars_backbone._read.matrix.labels import about_overlap, are_labels, spelled_as
from polars_backbone._warnings import warn

#: The labels of one side of a frame, if it has any.
_Side = list[Any] | None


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
    rows = columns = None
    if isinstance(matrix, pl.DataFrame):
        matrix, rows, columns = _from_polars(matrix)
    elif hasattr(matrix, "reindex") and hasattr(matrix, "columns"):
        matrix, rows, columns = _from_pandas(matrix)
    shape, cells, is_single = _cells(matrix)
    if rows is not None and columns is not None:
        own, places, notices = _joined(rows, columns)
        cells = cells.with_columns(target=pl.Series(places, dtype=pl.Int64).gather(cells["target"]))
        cells = cells.sort("source", "target")
        warn(notices)
    elif shape[0] == shape[1]:
        own = rows or columns or []
    else:
        raise BackboneError(
            f"the matrix has the shape {shape}; give one with a row and a column for each node, "
            "or a frame with labels for both: named columns, and an index or a first column of text"
        )
    size, labels = len(own) or shape[0], (own or None) if labels is None else labels
    if not boolean("directed", directed):
        if is_symmetric([cells], is_single=is_single):
            cells = cells.filter(IS_IN_UPPER_HALF)
        elif (cells["source"] < cells["target"]).any() and (cells["source"] > cells["target"]).any():
            raise BackboneError("the matrix is not symmetric; pass directed=True, and join each pair with merge_edges")
    if labels is None:
        return cells
    names = pl.Series([str(label) if isinstance(label, tuple) else label for label in labels], strict=False)
    if len(names) != size or names.dtype == pl.Object or names.drop_nulls().n_unique() != size:
        raise BackboneError(f"the matrix has {size:,} nodes; give as many labels, all different, as text or numbers")
    return cells.with_columns(names.gather(cells[end]).alias(end) for end in ("source", "target"))


def _joined(rows: list[Any], columns: list[Any]) -> tuple[list[Any], list[int], list[Message]]:
    """The nodes, of which the rows come first; the place of each column among them; and any notices."""
    # read_csv makes numbers of the row labels, and leaves those of the columns as text.
    side = list(map(str, rows))
    top = spelled_as(side, list(map(str, columns)))
    if top == side:
        return rows, list(range(len(rows))), []
    if not (are_labels(side) and are_labels(top)):
        raise BackboneError("the frame has a label twice among its rows or columns; make them all different")
    nodes: dict[str | None, Any] = dict(zip(side, rows, strict=True))
    for text, label in zip(top, columns, strict=True):
        is_number = isinstance(label, str) and re.fullmatch(r"0|[1-9][0-9]{0,17}", label)
        nodes.setdefault(text, int(label) if is_number and rows and isinstance(rows[0], int) else label)
    places = {text: place for place, text in enumerate(nodes)}
    return list(nodes.values()), [places[text] for text in top], about_overlap("the frame", side, top)


def _from_polars(frame: pl.DataFrame) -> tuple[Any, _Side, _Side]:
    need_extra("numpy", "matrix")
    rows, first = None, next(iter(frame.dtypes), pl.Null())
    holds_cells = first.is_numeric() or first in (pl.Boolean, pl.Null)
    # A pivot names its columns after numbers, and its first column after what they are.
    is_pivot = frame.width > 1 and [name.isdecimal() for name in frame.columns] == [False] + [True] * (frame.width - 1)
    if not holds_cells or (first.is_integer() and (is_pivot or frame.width == frame.height + 1)):
        rows, frame = frame.to_series().to_list(), frame[:, 1:]
    is_unnamed = frame.columns == [f"column_{place}" for place in range(frame.width)]
    frame = frame.cast({pl.Boolean: pl.UInt8, pl.Null: pl.UInt8}).cast({pl.selectors.decimal(): pl.Float64})
    return frame.fill_null(0).to_numpy(), rows, None if is_unnamed else frame.columns


def _from_pandas(frame: Any) -> tuple[Any, _Side, _Side]:
    def is_default(index: Any) -> bool:
        return type(index).__name__ == "RangeIndex" and index.name is None and index.start in (0, 1) and index.step == 1

    if is_default(frame.index) and frame.shape[1] and any(isinstance(cell, str) for cell in frame.iloc[:, 0]):
        frame = frame.set_index(frame.columns[0])
    rows, columns = list(frame.index), list(frame.columns)
    is_alike = sorted(map(str, rows)) == sorted(map(str, columns))
    # In a rectangle, one side's labels are enough to tell the other's numbers apart.
    are_both_used = is_alike or (len(rows) != len(columns) and is_default(frame.index) != is_default(frame.columns))
    has_rows, has_columns = (are_both_used or not is_default(index) for index in (frame.index, frame.columns))
    # Nullable types come out as Python objects.
    if frame.to_numpy().dtype == object:
        frame = frame.fillna(0).astype(object).infer_objects()
    return frame.to_numpy(), rows if has_rows else None, columns if has_columns else None


def _cells(matrix: Any) -> tuple[tuple[int, int], pl.DataFrame, bool]:
    """The shape, the edges, and whether the weights had only single precision."""
    numpy, is_sparse = need_extra("numpy", "matrix"), hasattr(matrix, "tocoo")
    matrix = matrix if is_sparse else numpy.asarray(numpy.ma.filled(matrix, 0))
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
    return matrix.shape, cells.filter(IS_EDGE), values.dtype == "float32"
