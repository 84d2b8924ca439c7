"""Turns the flags into a plan, and opens the input."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from polars_backbone._cli.flags import Flags
from polars_backbone._cli.reporting.display import progress_bar
from polars_backbone._columns import ROLES
from polars_backbone._io.paths import as_paths
from polars_backbone._io.stores import Stores
from polars_backbone._job.opening import Input
from polars_backbone._messages import Setting
from polars_backbone._options import names
from polars_backbone._plan.algorithm import Algorithm
from polars_backbone._plan.dialect import DIALECT_OPTIONS, Dialect
from polars_backbone._plan.plan import Plan, Weighting, not_both
from polars_backbone._write.destination import Destination


def dialect_of(flags: Flags, **more: Any) -> Dialect:
    """From the `text_flags`."""
    return Dialect(**{name: flags[name] for name in DIALECT_OPTIONS}, **more)


def plan_of(flags: Flags, algorithm: Algorithm, left_open: Iterable[str] = (), **more: Any) -> Plan:
    """From the `network_flags` and the `text_flags`, with `more` fields. Nothing has been read if this fails."""
    if flags["directed"] and flags["undirected"]:
        raise not_both(Setting("directed", True), Setting("directed", False))
    left_open = {*left_open, *ROLES}
    if not flags["directed"] and not flags["undirected"]:
        left_open.add("directed")
    plan = Plan(
        algorithm,
        weighting=Weighting(
            absolute=flags["absolute"],
            distances=flags["distances"],
            no_self_loops=flags["no_self_loops"],
            overlap=flags["overlap"],
            merge=flags["merge"],
        ),
        dialect=dialect_of(flags, is_undirected=flags["undirected"]),
        directed=not flags["undirected"],
        direction=flags["direction"],
        left_open=frozenset(left_open),
        **more,
    )
    named = {role: flags[role] for role in ROLES if flags[role] is not None}
    return plan.changed(**named, by=tuple(names("by", flags.get("by"))))


@contextmanager
def open_input(flags: Flags, outputs: Sequence[Destination | None] = ()) -> Iterator[Input]:
    """With a progress bar."""
    paths = as_paths("INPUT", flags["inputs"])
    destinations = [output for output in outputs if output is not None]
    with (
        progress_bar(quiet=flags["quiet"]) as on_progress,
        Input(paths, destinations, Stores(), flags.get("memory_limit"), flags.get("temp_dir"), on_progress) as opened,
    ):
        yield opened
