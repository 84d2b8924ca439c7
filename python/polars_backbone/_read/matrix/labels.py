"""Which rows and columns of a matrix are the same node."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from polars_backbone._messages import Message, warning
from polars_backbone._read.text.header import Row, counts_up

_RESERVED_IN_R = r"^(NA|NaN|NULL|Inf|TRUE|FALSE|if|in|else|for|next|break|while|repeat|function)$"


def _in_r(label: str | None) -> str:
    """What R's make.names gives, which read.csv and data.frame apply to the columns alone."""
    return re.sub(_RESERVED_IN_R, r"\1.", re.sub(r"\W", ".", re.sub(r"^(?![^\W\d_]|\.(?!\d))", "X", label or "")))


def _bare(label: str | None) -> str:
    """Less what R and pandas do to a number: V1, X10, 1.0."""
    return re.sub(r"^[VX](?=\d+$)|(?<=\d)\.0+$", "", label or "")


def are_labels(fields: Row) -> bool:
    return None not in fields and len(set(fields)) == len(fields)


def share_labels(top: Row, side: Row) -> bool:
    """Whether most of the rows are among the columns, in any spelling."""
    shared = {_in_r(_bare(label)) for label in top} & {_in_r(_bare(label)) for label in side}
    return are_labels(top) and are_labels(side) and 2 * len(shared) > len(side)


def spelled_as(rows: Row, columns: Row) -> Row:
    """The column labels, in the rows' spelling where they name the same node in another."""
    spellings = {_bare(label): label for label in rows}
    if len(spellings) == len(rows) and sorted(spellings) == sorted(map(_bare, columns)):
        return [spellings[_bare(label)] for label in columns]
    dotted, in_rows, in_columns = list(map(_in_r, rows)), set(rows), set(columns)
    # R numbers the names that it has made alike, so only their order tells them apart.
    if len(rows) == len(columns) and all(
        name in (label, str(label).rpartition(".")[0]) and (label == row or label not in in_rows)
        for row, name, label in zip(rows, dotted, columns, strict=True)
    ):
        return rows
    # Rows 1 to 30 and columns X1 to X8 are R's numbers for two kinds of node.
    uses = Counter([] if counts_up(rows) else dotted)
    known = {name: row for name, row in zip(dotted, rows, strict=True) if uses[name] == 1 and row not in in_columns}
    known |= {f"{row}.0": row for row in rows if str(row).isdecimal()}
    return [label if label is None or label in in_rows else known.get(label, label) for label in columns]


def numbered_after(others: Row, count: int) -> Sequence[str]:
    """Labels for the side of a rectangle that has none. No node of the other side has them."""
    start = max((int(number) + 1 for number in map(_bare, others) if re.fullmatch(r"[0-9]{1,18}", number)), default=0)
    return list(map(str, range(start, start + count)))


def about_overlap(name: str, rows: Row, columns: Row) -> list[Message]:
    """A warning if only some labels are on both sides, since a misspelt one would be a node too many."""
    shared = set(rows) & set(columns)
    alone = [
        f"{label!r} is only a {kind}"
        for kind, labels in [("row", rows), ("column", columns)]
        for label in [label for label in labels if label is not None and label not in shared][:1]
    ]
    if not shared or not alone:
        return []
    problem = f"The rows and columns of {name} share only {len(shared):,} of their labels: {', and '.join(alone)}"
    return [warning(f"{problem}. One label is one node; rename any that should be the same, or should not.")]
