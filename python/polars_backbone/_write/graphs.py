"""Writes a table of edges as GraphML or GEXF, for Gephi and Cytoscape.

Both formats declare their attributes and list their nodes before the first edge. So the edges wait in temporary
files, and are read once for each thing that must be known in advance. Only the nodes' ids are held in memory.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._io.attributes import Attributes, unique_names
from polars_backbone._io.workspace import Workspace
from polars_backbone._messages import Message
from polars_backbone._write.destination import Destination
from polars_backbone._write.gexf import RESERVED_NAMES, gexf_lines, with_label
from polars_backbone._write.graphml import graphml_lines
from polars_backbone._write.markup import GraphElements

GRAPH_SUFFIXES = (".graphml", ".gexf")
#: So many values are made into Python objects at a time, which takes a few megabytes.
_CELLS_AT_A_TIME = 1 << 16
#: So many pairs of ends are compared at a time, in the search for parallel edges.
_PAIRS_AT_A_TIME = 1 << 17


class _StoredFrames:
    """Frames in temporary files, which can be read again one at a time."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._paths: list[str] = []

    def add(self, frame: pl.DataFrame) -> None:
        path = self._workspace.path()
        with self._workspace.writing():
            frame.write_ipc(path, compression="lz4")
        self._paths.append(path)

    def __iter__(self) -> Iterator[pl.DataFrame]:
        for path in self._paths:
            with open(path, "rb") as file:
                frame = pl.read_ipc(file.read())
            yield frame


class _Edges:
    """The rows that have both ends."""

    def __init__(self, batches: Iterable[pl.DataFrame], roles: Columns, workspace: Workspace) -> None:
        self._roles = roles
        self._batches = _StoredFrames(workspace)
        self.count = 0
        self.left_out = 0
        self.unweighted = 0
        for rows in batches:
            edges = rows.drop_nulls(pl.selectors.by_name(roles.source, roles.target))
            self._batches.add(edges)
            self.count += len(edges)
            self.left_out += len(rows) - len(edges)
            self.unweighted += edges[roles.weight].null_count()

    def _ends(self, edges: pl.DataFrame) -> pl.DataFrame:
        ends = {"source": edges[self._roles.source], "target": edges[self._roles.target]}
        return pl.DataFrame(ends).cast(pl.String)

    def pairs(self) -> Iterator[pl.DataFrame]:
        """The `source` and `target` of each batch, as text."""
        return map(self._ends, self._batches)

    def fields(self, *, has_ids: bool) -> Iterator[Attributes]:
        """For each edge, the fields of its tag."""
        pairs = (pair for batch in self.pairs() for pair in batch.iter_rows())
        for index, (source, target) in enumerate(pairs):
            yield {"id": index if has_ids else None, "source": source, "target": target}

    def attributes(self) -> Iterator[Attributes]:
        """For each edge, its weight and its other columns."""
        for batch in self._batches:
            for edges in batch.iter_slices(max(_CELLS_AT_A_TIME // batch.width, 1)):
                yield from _edge_attributes(edges, self._roles)


def write_graph(
    batches: Iterable[pl.DataFrame],
    roles: Columns,
    directed: bool,
    nodes: dict[str, Attributes],
    output: Destination,
    temp_dir: str | None = None,
) -> list[Message]:
    """Returns notices of what a graph has no place for. `nodes` are those of the input."""
    is_gexf = output.suffix == ".gexf"
    reserved = RESERVED_NAMES if is_gexf else ()
    lines_of = gexf_lines if is_gexf else graphml_lines
    direction = "directed" if directed else "undirected"
    if is_gexf:
        nodes = {node: with_label(node, attributes) for node, attributes in nodes.items()}

    with Workspace(temp_dir) as workspace:
        edges = _Edges(batches, roles, workspace)
        # NetworkX shows an edge's id as an attribute, so GraphML has ids only to tell parallel edges apart.
        has_ids = is_gexf or _has_parallel_edges(edges, directed, workspace)
        node_rows = _with_all_ends(nodes, _distinct_ends(edges))
        edge_rows = zip(edges.fields(has_ids=has_ids), edges.attributes(), strict=True)
        node_elements = GraphElements("node", nodes.values(), node_rows, reserved)
        edge_elements = GraphElements("edge", edges.attributes(), edge_rows, reserved)
        with output.open() as file:
            file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
            for line in lines_of(node_elements, edge_elements, direction):
                file.write(f"{line}\n".encode())
    return _about_losses(edges.left_out, edges.unweighted)


def _distinct_ends(edges: _Edges) -> pl.Series:
    """The ids in the order in which the edges first name them."""
    known = pl.Series("source", [], pl.String)
    recent = known.clear()
    for pairs in edges.pairs():
        ends = pairs.select(pl.concat_list("source", "target").explode(empty_as_null=False)).to_series()
        recent.append(ends.unique(maintain_order=True))
        # Merging takes time for each known id, so it waits until as many recent ones have come.
        if len(recent) >= len(known):
            known = known.append(recent).unique(maintain_order=True)
            recent = known.clear()
    return known.append(recent).unique(maintain_order=True)


def _with_all_ends(nodes: dict[str, Attributes], ends: pl.Series) -> Iterator[tuple[Attributes, Attributes]]:
    """The fields and attributes of `nodes`, and then of those that only an edge names."""
    for node, attributes in nodes.items():
        yield {"id": node}, attributes
    for end in ends:
        if end not in nodes:
            yield {"id": end}, {}


def _has_parallel_edges(edges: _Edges, directed: bool, workspace: Workspace) -> bool:
    """Deals the pairs into files by their hashes. Equal pairs then share a file, and each file fits in memory."""
    part_count = edges.count // _PAIRS_AT_A_TIME + 1
    paths: dict[int, str] = {}
    for pairs in edges.pairs():
        if not directed:
            pairs = pairs.select(source=pl.min_horizontal(pl.all()), target=pl.max_horizontal(pl.all()))
        # This also keeps the many copies of one pair from filling one file.
        if pairs.is_duplicated().any():
            return True
        for (part,), in_part in pairs.group_by((pairs.hash_rows() % part_count).alias("part")):
            if part not in paths:
                paths[part] = workspace.path()
            with workspace.writing(), open(paths[part], "ab") as file:
                file.write(in_part.write_ndjson().encode())
    for path in paths.values():
        with open(path, "rb") as file:
            # Equal pairs have equal lines.
            lines = file.readlines()
        if len(set(lines)) < len(lines):
            return True
    return False


def _edge_attributes(edges: pl.DataFrame, roles: Columns) -> Iterator[Attributes]:
    """For each edge, its weight and its other columns."""
    weights = edges[roles.weight]
    if weights.dtype.is_decimal():
        weights = weights.cast(pl.Float64)
    other_names = [name for name in edges.columns if name not in (roles.source, roles.target, roles.weight)]
    # Gephi and Cytoscape look for the weight under this name, so another column that has it is renamed.
    names = unique_names(["weight", *other_names])
    columns = [weights.to_list(), *(edges[name].to_list() for name in other_names)]
    for row in zip(*columns, strict=True):
        yield dict(zip(names, row, strict=True))


def _about_losses(left_out: int, unweighted: int) -> list[Message]:
    notices = []
    if left_out:
        notices.append(Message(f"{left_out:,} rows lack a source or a target, and were left out of the graph."))
    if unweighted:
        notices.append(Message(f"{unweighted:,} edges were written without a weight, which most programs read as 1."))
    return notices
