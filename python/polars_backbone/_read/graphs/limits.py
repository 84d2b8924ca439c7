"""How much a graph file may grow as it is read.

A file states a default, a label or an attribute's name once, and a table repeats it in every row. So a small file
could fill any memory. Each limit on that growth is a fixed allowance and a share for each node or edge, which keeps
the cost in proportion to the file.
"""

from __future__ import annotations

from polars_backbone._read.graphs.parsed import GraphError

#: Each attribute of the edges becomes a column. Text has the same limit.
MAX_COLUMNS = 10_000
#: The cells for which the file states no value. Nulls and the nodes' defaults are quick to fill in.
MAX_NULLS = 5_000_000
MAX_NODE_DEFAULTS = 5_000_000
#: The edges' defaults, and the values that are copied for each time of a weight, each take about a microsecond.
MAX_EDGE_COPIES = 1_000_000
FILLED_CELLS_PER_ROW = 100
#: The characters of the texts that are repeated, such as defaults and the labels at an edge's ends.
MAX_REPEATED_TEXT = 50_000_000
REPEATED_TEXT_PER_ROW = 500
#: The whole DTD of GraphML declares a few dozen attributes. Expat goes through an element's at each of its tags.
MAX_DOCTYPE_ATTRIBUTES = 1_000


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        cause = f"its edges have {count:,} different attributes, above the limit of {MAX_COLUMNS:,}"
        raise GraphError(cause, "save it with only the attributes that you need")


def check_doctype_attributes(count: int) -> None:
    if count > MAX_DOCTYPE_ATTRIBUTES:
        cause = f"its DOCTYPE declares more attributes than the limit of {MAX_DOCTYPE_ATTRIBUTES:,}"
        raise GraphError(cause, "save it again without its DOCTYPE")


def check_filled_cells(count: int, rows: int, owner: str, allowance: int) -> None:
    """`rows` is the number of nodes or of edges, and `owner` says which."""
    limit = allowance + FILLED_CELLS_PER_ROW * rows
    if count > limit:
        cause = f"its {owner}s would need {count:,} values that it does not state, above the limit of {limit:,}"
        raise GraphError(cause, "save it with only the attributes that you need")


def check_repeated_text(characters: int, rows: int, owner: str) -> None:
    limit = MAX_REPEATED_TEXT + REPEATED_TEXT_PER_ROW * rows
    if characters > limit:
        cause = f"its {owner}s would repeat more text than the limit of {limit:,} characters"
        raise GraphError(cause, "shorten its longest defaults, labels and names")
