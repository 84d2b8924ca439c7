"""What the rival backbones share: their settings, and the call."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import polars as pl
import polars.selectors as cs

from polars_backbone._columns import check_new_columns
from polars_backbone._frames import EdgeTable, Frame, Table
from polars_backbone._options import Correction, bad_value, mdl_options, number, one_of, whole, within
from polars_backbone._plugin import column, run


def _finite(option: str, value: object) -> float:
    if not math.isfinite(found := number(option, value)):
        raise bad_value(option, value, "finite")
    return found


#: For each setting that a method may have.
CHECKS: dict[str, Callable[[str, object], object]] = {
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


def encoded(method: str, **settings: object) -> str:
    """A method and its settings, as the core takes them. Raises at once if one is bad."""
    if settings.get("correction") is not None and settings.get("n_edges") is not None:
        raise ValueError("give correction or n_edges, not both")
    return json.dumps({"method": method, **{name: CHECKS[name](name, value) for name, value in settings.items()}})


def keep(
    method: str,
    edges: Table,
    roles: tuple[str, str, str | pl.Expr],
    flag: str | None,
    *,
    score: str | None = None,
    **options: Any,
) -> Frame:
    """`roles` are the source, the target and the weight."""
    arguments = {"options": mdl_options(**options), "own": method}
    table = EdgeTable.weighted_by(edges, *roles, None)
    if score is None:
        return table.keep(table.call("rival_backbone", arguments), flag)
    check_new_columns(table.schema.names(), flag, score)
    scored = run(lambda: table.frame.with_columns(table.call("rival_scores", arguments).alias(score)))
    rows = replace(table, frame=scored).keep(column(score).struct["kept"], flag)
    return rows.select(~cs.by_name(score), column(score).struct["score"].alias(score))
