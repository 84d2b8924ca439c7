"""Counts the cells that JSON Lines would take as a table, before Polars builds it.

Each key becomes a column, with a cell in every row. So a file with a new key on each line takes the square of its
length. The same goes for the keys of inner objects.
"""

from __future__ import annotations

from collections import Counter, defaultdict

#: The keys that lead to a value from the object of its line. None stands for the items of a list.
_Path = tuple[str | None, ...]


class KeyCount:
    """The lines make one table, and the items of the lists at each path make another."""

    def __init__(self) -> None:
        self._columns: defaultdict[_Path, set[_Path]] = defaultdict(set)
        self._rows: Counter[_Path] = Counter()
        self.columns = 0
        self.filled_cells = 0

    @property
    def cells(self) -> int:
        return sum(self._rows[table] * len(columns) for table, columns in self._columns.items())

    def add(self, record: dict[str, object], times: int) -> None:
        """Takes in a number of lines that all have the keys of `record`."""
        self._rows[()] += times
        waiting: list[tuple[_Path, _Path, object]] = [((), (), record)]
        while waiting:
            table, path, value = waiting.pop()
            if isinstance(value, dict):
                self.filled_cells += times * len(value)
                for key, inner in value.items():
                    column = (*path, key)
                    if column not in self._columns[table]:
                        self._columns[table].add(column)
                        self.columns += 1
                    waiting.append((table, column, inner))
            elif isinstance(value, list):
                items = (*path, None)
                self._rows[items] += times * len(value)
                waiting += [(items, items, item) for item in value if isinstance(item, dict | list)]
