"""Epidemics on a weighted network, where each unit of weight is one contact."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._frames import EdgeTable, Table
from polars_backbone._options import number, whole, wrong_type
from polars_backbone._plan.plan import Plan


def _run(
    function: str, edges: Table, columns: Columns, directed: bool, chances: list[float], **counts: Any
) -> pl.Series:
    extra = {name: None if count is None else whole(name, count, 1) for name, count in counts.items()}
    plan = Plan(columns=columns, directed=directed)
    return EdgeTable.of(edges, columns).compute(function, plan, {"chances": chances, **extra})


def epidemic_size(
    edges: Table,
    p: Iterable[float],
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = False,
    population: int | None = None,
    max_iterations: int | None = None,
) -> pl.DataFrame:
    """The share of the nodes in the epidemic cluster, by message passing.

    Parameters
    ----------
    p
        Chances that one contact transmits. An edge then does with `1 - (1 - p) ** weight`.
    directed
        Contacts are mutual by default. If true, the size is the share of nodes that would start
        an epidemic.
    population
        The number of nodes that shares refer to. Give the full network's to compare a backbone,
        which may have lost some.
    max_iterations
        For each `p`. The default falls from a million to 2,000 as the network grows.

    Returns
    -------
    DataFrame
        The columns `p` and `size`.

    Raises
    ------
    ComputeError
        If the messages do not converge, which takes a `p` very near the threshold.

    Examples
    --------
    >>> complete = pl.DataFrame({"source": [0, 0, 0, 1, 1, 2], "target": [1, 2, 3, 2, 3, 3], "weight": 1})
    >>> pb.epidemic_size(complete, [0.25, 0.75])["size"].round(3).to_list()
    [0.0, 0.963]
    """
    if not isinstance(p, Iterable):
        raise wrong_type("p", p, "a sequence of probabilities")
    chances = [number("p", chance) for chance in p]
    for chance in chances:
        if not 0 <= chance <= 1:
            raise ValueError(f"p must be from 0 to 1, not {chance}")
    columns = Columns.of(source, target, weight)
    sizes = _run(
        "epidemic_size", edges, columns, directed, chances, population=population, max_iterations=max_iterations
    )
    return pl.DataFrame({"p": chances, "size": sizes}, {"p": pl.Float64, "size": pl.Float64})


def epidemic_threshold(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = False,
    max_iterations: int | None = None,
) -> float:
    """The chance of transmission for each contact above which an epidemic can take hold.

    It is where the weighted non-backtracking operator has spectral radius 1, to a relative
    1e-6. A network that never percolates, such as a tree, gives 1. The parameters are those of
    `epidemic_size`.

    Raises
    ------
    ComputeError
        If it does not converge. The message gives the bounds that were reached.

    Examples
    --------
    >>> complete = pl.DataFrame({"source": [0, 0, 0, 1, 1, 2], "target": [1, 2, 3, 2, 3, 3], "weight": 1})
    >>> round(pb.epidemic_threshold(complete), 5)
    0.5
    """
    columns = Columns.of(source, target, weight)
    return float(_run("epidemic_threshold", edges, columns, directed, [], max_iterations=max_iterations).item())
