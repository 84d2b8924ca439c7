"""`from_matrix`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import polars as pl

from polars_backbone._errors import BackboneError, need_extra
from polars_backbone._options import boolean, wrong_type
from polars_backbone._read.matrix.cells import IS_EDGE, IS_IN_UPPER_HALF, is_symmetric


def from_matrix(matrix: Any, labels: Sequence[Any] | None = None, *, directed: bool = True) -> pl.DataFrame:
    """The cells of a square matrix, as the columns `source` (the row), `target` and `weight`.

    Zeros, NaN and masked or missing cells are not edges.

    Parameters
    ----------
    matrix
        A NumPy array, a SciPy sparse matrix, or a pandas frame, whose columns are matched to its
        rows by their labels.
    labels
        One for each node. The default is a frame's own, or else numbers from 0.
    directed
        If False, a symmetric matrix gives each pair once, and a triangular one is taken as it is.
    """
    if hasattr(matrix, "reindex") and hasattr(matrix, "columns"):
        matrix, own = _from_pandas(matrix)
        labels = own if labels is None else labels
    size, cells, is_single = _cells(matrix)
    if not boolean("directed", directed):
        if is_symmetric([cells], 1e-6) if is_single else is_symmetric([cells]):
            cells = cells.filter(IS_IN_UPPER_HALF)
        elif (cells["source"] < cells["target"]).any() and (cells["source"] > cells["target"]).any():
            raise BackboneError("the matrix is not symmetric; pass directed=True, and join each pair with merge_edges")
    if labels is None:
        return cells
    names = pl.Series([str(label) if isinstance(label, tuple) else label for label in labels], strict=False)
    if len(names) != size or names.dtype == pl.Object or names.drop_nulls().n_unique() != size:
        raise BackboneError(f"the matrix has {size:,} nodes; give as many labels, all different, as text or numbers")
    return cells.with_columns(names.gather(cells[end]).alias(end) for end in ("source", "target"))


def _from_pandas(frame: Any) -> tuple[Any, list[Any]]:
    # read_csv makes numbers of the row labels, and leaves those of the columns as text.
    rows, columns = list(map(str, frame.index)), {str(label): place for place, label in enumerate(frame.columns)}
    if frame.shape[0] != frame.shape[1]:
        return frame.to_numpy(), []
    labels = list(frame.index)
    if sorted(rows) == sorted(columns):
        frame = frame.iloc[:, [columns[label] for label in rows]]
    elif type(frame.index).__name__ == "RangeIndex":
        labels = list(frame.columns)
    elif type(frame.columns).__name__ != "RangeIndex":
        raise BackboneError("the frame's rows and columns have different labels; make them alike, or use stack()")
    # Nullable types come out as Python objects.
    if frame.to_numpy().dtype == object:
        frame = frame.fillna(0).astype(object).infer_objects()
    return frame.to_numpy(), labels


def _cells(matrix: Any) -> tuple[int, pl.DataFrame, bool]:
    """The number of nodes, the edges, and whether the weights had only single precision."""
    numpy, is_sparse = need_extra("numpy", "matrix"), hasattr(matrix, "tocoo")
    matrix = matrix if is_sparse else numpy.asarray(numpy.ma.filled(matrix, 0))
    if matrix.dtype.kind not in "biuf":
        raise wrong_type("matrix", matrix.dtype, "an array, a sparse matrix or a frame of real numbers")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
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
    return matrix.shape[0], cells.filter(IS_EDGE), values.dtype == "float32"
