"""A table of which nodes are in which groups: what its projection will cost, and the projection."""

from __future__ import annotations

import json
from collections.abc import Iterator

import polars as pl

from polars_backbone import _native
from polars_backbone._frames import numbered
from polars_backbone._messages import Message, Setting
from polars_backbone._options import OnProgress, whole

_BATCH = 1 << 18
#: Less work than this takes no time, whichever groups cause it.
_LITTLE_WORK = 1_000_000
#: How many groups still count as a few, and how many of them are named.
_FEW_GROUPS, _NAMED_GROUPS = 100, 5


def group_limit(max_group_size: object) -> int | None:
    return None if max_group_size is None else whole("max_group_size", max_group_size, 1)


class Memberships:
    def __init__(self, nodes: pl.Series, groups: pl.Series, max_group_size: int | None) -> None:
        rows = pl.DataFrame({"node": nodes, "group": groups}).drop_nulls()
        self.ignored_rows = len(nodes) - len(rows)
        (node, self.ids), (group, groups) = map(numbered, rows)
        self._table = _native.Memberships(pl.DataFrame({"node": node, "group": group}), max_group_size)
        sized = pl.DataFrame(self._table.sizes()).with_columns(group=groups)
        #: The `size` of each `group` that counts.
        self.groups = sized.filter(pl.col("size") > 0)
        self.groups_left_out = len(sized) - len(self.groups)
        self.node_count = self._table.count_nodes()
        self.work = int((self.groups["size"] ** 2).sum())

    def about_huge_groups(self) -> list[Message]:
        """A notice, if a few groups cause most of the work."""
        largest = self.groups.sort("size", descending=True, maintain_order=True).head(_FEW_GROUPS + 1)
        sizes = largest["size"].to_list() + [0] * (len(largest) == 1)
        # They are set apart from the rest where the sizes fall most.
        falls = {place: sizes[place - 1] / max(sizes[place], 1) for place in range(1, len(sizes))}
        count = max(falls, key=falls.__getitem__, default=0)
        share = sum(size**2 for size in sizes[:count]) / max(self.work, 1)
        if self.work < _LITTLE_WORK or share < 0.5 or falls[count] < 2:
            return []
        first = largest.head(min(count, _NAMED_GROUPS))
        named = ", ".join(f"{group!r:.60} ({size:,} members)" for size, group in first.rows())
        named += f" and {count - len(first)} more" if count > len(first) else ""
        subject, them = (f"The groups {named} cause", "them") if count > 1 else (f"The group {named} causes", "it")
        limit = Setting("max_group_size", sizes[count] or sizes[0] - 1)
        return [Message(f"{subject} {share:.0%} of the work; ", limit, f" leaves {them} out.")]

    def project(
        self, method: str, measure: str, *, in_query: bool = False, on_progress: OnProgress | None = None
    ) -> Iterator[pl.DataFrame]:
        """The pairs that stay, in one batch or more. The work is done before this returns."""
        pairs = self._table.project(method, json.dumps(measure), in_query, on_progress)
        batches = (pl.DataFrame(pairs.take(_BATCH)) for _ in range(0, len(pairs) or 1, _BATCH))
        return (
            batch.with_columns(self.ids.gather(batch[end]).alias(end) for end in ("source", "target"))
            for batch in batches
        )
