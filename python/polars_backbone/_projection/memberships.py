"""A table of which nodes are in which groups: what its projection will cost, and the projection."""

from __future__ import annotations

import math
from collections.abc import Iterator

import polars as pl
import polars.selectors as cs

from polars_backbone import _native
from polars_backbone._frames import numbered
from polars_backbone._messages import Message, Setting
from polars_backbone._options import OnProgress
from polars_backbone._projection.plan import ProjectionPlan

_BATCH = 1 << 18
#: Less work than this takes no time, whichever groups cause it.
_LITTLE_WORK = 1_000_000
#: How many groups still count as a few, and how many of them are named.
_FEW_GROUPS = 100
_NAMED_GROUPS = 5


class Memberships:
    def __init__(self, nodes: pl.Series, groups: pl.Series, plan: ProjectionPlan) -> None:
        # NaN is how NumPy and pandas write a missing id.
        rows = pl.DataFrame({"node": nodes, "group": groups}).with_columns(cs.float().fill_nan(None)).drop_nulls()
        self.rows = len(nodes)
        self.ignored_rows = len(nodes) - len(rows)
        node_numbers, self.ids = numbered(rows["node"])
        group_numbers, group_ids = numbered(rows["group"])
        numbers = pl.DataFrame({"node": node_numbers, "group": group_numbers})
        self._table = _native.Memberships(numbers, plan.for_core())
        sized = pl.DataFrame(self._table.sizes()).with_columns(group=group_ids)
        #: The `size` of each `group` that counts.
        self.groups = sized.filter(pl.col("size") > 0)
        self.groups_left_out = len(sized) - len(self.groups)
        self.node_count = self._table.count_nodes()
        #: The additions that counting the pairs takes.
        self.work = int((self.groups["size"] ** 2).sum())

    def about_huge_groups(self) -> list[Message]:
        """A notice, if a few groups cause most of the work."""
        if self.work < _LITTLE_WORK:
            return []
        largest = self.groups.sort("size", descending=True, maintain_order=True).head(_FEW_GROUPS + 1)
        sizes = largest["size"].to_list()
        if len(sizes) == 1:
            sizes.append(0)

        def fall_after(count: int) -> float:
            return float(sizes[count - 1] / max(sizes[count], 1))

        # The huge ones are set apart from the rest where the sizes fall most.
        count = max(range(1, len(sizes)), key=fall_after)
        share = sum(size**2 for size in sizes[:count]) / self.work
        if share < 0.5 or fall_after(count) < 2:
            return []

        shown = largest.head(min(count, _NAMED_GROUPS))
        named = ", ".join(f"{group!r:.60} ({size:,} members)" for size, group in shown.rows())
        if count > len(shown):
            named += f" and {count - len(shown)} more"
        limit = Setting("max_group_size", sizes[count] or sizes[0] - 1)
        if count == 1:
            return [Message(f"The group {named} causes {share:.0%} of the work; ", limit, " leaves it out.")]
        return [Message(f"The groups {named} cause {share:.0%} of the work; ", limit, " leaves them out.")]

    def project(self, *, in_query: bool = False, on_progress: OnProgress | None = None) -> Iterator[pl.DataFrame]:
        """The pairs that stay, in one batch or more. The work is done before this returns."""
        pairs = self._table.project(in_query, on_progress)
        batch_count = max(1, math.ceil(len(pairs) / _BATCH))
        return (self._with_ids(pl.DataFrame(pairs.take(_BATCH))) for _ in range(batch_count))

    def _with_ids(self, pairs: pl.DataFrame) -> pl.DataFrame:
        return pairs.with_columns(source=self.ids.gather(pairs["source"]), target=self.ids.gather(pairs["target"]))
