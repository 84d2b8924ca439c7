"""What the rival backbones share: their settings, and the call."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from typing import Any

from polars_backbone._columns import Columns
from polars_backbone._frames import EdgeTable, Frame, Table
from polars_backbone._options import Correction, mdl_options, number, one_of, whole, within


def _finite(option: str, value: object) -> float:
    if not math.isfinite(found := number(option, value)):
        raise ValueError(f"{option} must be finite, not {value}")
    return found


SETTINGS: dict[str, Callable[[str, object], object]] = {
    "alpha": lambda option, value: within(option, value, 0, 1),
    "correction": lambda option, value: None if value is None else one_of(option, value, Correction),
    "cutoff": lambda option, value: within(option, value, 0, 1),
    "delta": _finite,
    "k": lambda option, value: whole(option, value, 1),
    "max_roots": lambda option, value: whole(option, value, 1),
    "n_edges": lambda option, value: None if value is None else whole(option, value, 0),
    "reinforcement": lambda option, value: within(option, value, 1e-9, 1e9),
    "seed": lambda option, value: whole(option, value, 0),
}


def rival(method: str, **settings: object) -> str:
    """A method and its settings, as the core takes them. Raises at once if one is bad."""
    return json.dumps({"method": method, **{name: SETTINGS[name](name, value) for name, value in settings.items()}})


def keep(method: str, edges: Table, columns: Columns, flag: str | None, **options: Any) -> Frame:
    arguments = {"options": mdl_options(**options), "own": method}
    table = EdgeTable.of(edges, columns)
    return table.keep(table.call("rival_backbone", arguments), flag)
