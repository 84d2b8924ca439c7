"""Which rows and columns of a matrix are the same node."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from polars_backbone._messages import Message, warning
from polars_backbone._read.text.header import Row, counts_up

#: A label that fits an Int64.
WHOLE_NUMBER = r"[0-9]{1,18}"
_RESERVED_IN_R = r"^(NA|NaN|NULL|Inf|TRUE|FALSE|if|in|else|for|next|break|while|repeat|function)$"
#: Matches before a name that starts with neither a letter nor a dot without a digit, such as 10 or .5
_BAD_START_IN_R = r"^(?![^\W\d_]|\.(?!\d))"
#: What R and pandas add to a number: the V of V1, the X of X10, and the .0 of 1.0
_NUMBER_AFFIX = r"^[VX](?=\d+$)|(?<=\d)\.0+$"


def _r_name(label: str | None) -> str:
    """What R's make.names gives, which read.csv and data.frame apply to the columns alone."""
    name = re.sub(_BAD_START_IN_R, "X", label or "")
    name = re.sub(r"\W", ".", name)
    return re.sub(_RESERVED_IN_R, r"\1.", name)


def _without_affix(label: str | None) -> str:
    return re.sub(_NUMBER_AFFIX, "", label or "")


def are_labels(fields: Row) -> bool:
    """Whether the fields are all filled, and all different."""
    return None not in fields and len(set(fields)) == len(fields)


def share_labels(top: Row, side: Row) -> bool:
    """Whether most of the rows are among the columns, in any spelling."""
    shared = {_r_name(_without_affix(label)) for label in top} & {_r_name(_without_affix(label)) for label in side}
    return are_labels(top) and are_labels(side) and 2 * len(shared) > len(side)


def _are_r_names_in_order(rows: Row, columns: Row) -> bool:
    """Whether each column has R's name for the row of the same position.

    R numbers the names that it has made alike, as in a.b and a.b.1, so only their order tells them apart.
    """
    if len(rows) != len(columns):
        return False
    row_labels = set(rows)
    for row, column in zip(rows, columns, strict=True):
        without_number, _, _ = str(column).rpartition(".")
        if _r_name(row) not in (column, without_number):
            return False
        if column != row and column in row_labels:
            return False
    return True


def _rows_by_other_spelling(rows: Row, columns: Row) -> dict[str | None, str | None]:
    """Each row's label, by what R or pandas would make of it as a column's."""
    spellings: dict[str | None, str | None] = {}
    # Rows 1 to 30 and columns X1 to X8 are R's numbers for two kinds of node.
    if not counts_up(rows):
        r_names = [_r_name(row) for row in rows]
        uses = Counter(r_names)
        column_labels = set(columns)
        for name, row in zip(r_names, rows, strict=True):
            if uses[name] == 1 and row not in column_labels:
                spellings[name] = row
    for row in rows:
        if str(row).isdecimal():
            spellings[f"{row}.0"] = row
    return spellings


def spelled_as(rows: Row, columns: Row) -> Row:
    """The column labels, in the rows' spelling wherever they name the same node in another."""
    rows_by_bare_label = {_without_affix(label): label for label in rows}
    bare_columns = [_without_affix(label) for label in columns]
    if len(rows_by_bare_label) == len(rows) and sorted(rows_by_bare_label) == sorted(bare_columns):
        return [rows_by_bare_label[label] for label in bare_columns]
    if _are_r_names_in_order(rows, columns):
        return rows
    row_labels = set(rows)
    spellings = _rows_by_other_spelling(rows, columns)
    return [label if label in row_labels else spellings.get(label, label) for label in columns]


def numbered_after(others: Row, count: int) -> Sequence[str]:
    """Numbers for the side of a rectangle that has no labels. They start above any number among `others`."""
    taken = [int(label) for label in map(_without_affix, others) if re.fullmatch(WHOLE_NUMBER, label)]
    start = max(taken) + 1 if taken else 0
    return list(map(str, range(start, start + count)))


def about_overlap(name: str, rows: Row, columns: Row) -> list[Message]:
    """A warning if only some labels are on both sides, since a misspelt one would be a node too many."""
    shared = set(rows) & set(columns)
    examples = []
    for side, labels in [("row", rows), ("column", columns)]:
        unshared = [label for label in labels if label is not None and label not in shared]
        if unshared:
            examples.append(f"{unshared[0]!r} is only a {side}")
    if not shared or not examples:
        return []
    problem = f"The rows and columns of {name} share only {len(shared):,} of their labels: {', and '.join(examples)}"
    return [warning(f"{problem}. One label is one node; rename any that should be the same, or should not.")]
