"""The rivals that test each edge against chance."""

from __future__ import annotations

from polars_backbone._columns import Columns
from polars_backbone._frames import Frame, Table, keeps_laziness
from polars_backbone._graph.rivals import keep, rival
from polars_backbone._options import Direction


@keeps_laziness
def disparity_filter(
    edges: Table,
    *,
    alpha: float = 0.05,
    n_edges: int | None = None,
    direction: Direction = "out",
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the edges that hold an improbably large share of a node's strength.

    Parameters
    ----------
    alpha
        Edges with a p-value below this stay: see `disparity_pvalue`. An undirected edge, or any
        under `direction="both"`, takes the smaller p-value of its two ends.
    n_edges
        If given, this many edges with the smallest p-values stay instead. Ties go by id.
        The other parameters and the result are those of `backbone`.
    """
    method = rival("disparity", alpha=alpha, n_edges=n_edges)
    return keep(method, edges, Columns.of(source, target, weight), flag, directed=directed, direction=direction)


@keeps_laziness
def noise_corrected_backbone(
    edges: Table,
    *,
    delta: float = 1.64,
    n_edges: int | None = None,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the edges that are clearly heavier than the strengths of both their ends predict.

    Weights are read as counts. Fractions are allowed, but the unit matters.

    Parameters
    ----------
    delta
        Edges whose score is more than this many standard deviations above 0 stay. The default
        is about the same as a p-value of 0.05.
    n_edges
        If given, this many edges with the most standard deviations stay instead. Ties go by id.
        The other parameters and the result are those of `backbone`.
    """
    method = rival("noise-corrected", delta=delta, n_edges=n_edges)
    return keep(method, edges, Columns.of(source, target, weight), flag, directed=directed)


@keeps_laziness
def marginal_likelihood_filter(
    edges: Table,
    *,
    alpha: float = 0.05,
    n_edges: int | None = None,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the edges that would seldom be so heavy if weight fell at random between nodes of these strengths.

    Weights must be whole numbers. The parameters and the result are those of `disparity_filter`.
    """
    method = rival("marginal-likelihood", alpha=alpha, n_edges=n_edges)
    return keep(method, edges, Columns.of(source, target, weight), flag, directed=directed)


@keeps_laziness
def lans_filter(
    edges: Table,
    *,
    alpha: float = 0.05,
    n_edges: int | None = None,
    direction: Direction = "out",
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the edges that few of a node's others outweigh, by locally adaptive network sparsification.

    The p-value is the share of the node's edges that are strictly heavier. The parameters and the
    result are those of `disparity_filter`.
    """
    method = rival("lans", alpha=alpha, n_edges=n_edges)
    return keep(method, edges, Columns.of(source, target, weight), flag, directed=directed, direction=direction)


@keeps_laziness
def polya_filter(
    edges: Table,
    *,
    reinforcement: float = 1.0,
    alpha: float = 0.05,
    n_edges: int | None = None,
    direction: Direction = "out",
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the edges that a Pólya urn, dealing out a node's strength, would seldom make so heavy.

    If any weight has a fraction, p-values are those of the limit of large strengths.

    Parameters
    ----------
    reinforcement
        How much each unit of weight draws the next to the same edge. More keeps fewer edges, as a
        rule. At 1 the limit is the disparity filter.
        The other parameters and the result are those of `disparity_filter`.
    """
    method = rival("polya", reinforcement=reinforcement, alpha=alpha, n_edges=n_edges)
    return keep(method, edges, Columns.of(source, target, weight), flag, directed=directed, direction=direction)
