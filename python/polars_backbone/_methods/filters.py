"""The rivals that test each edge against chance."""

from __future__ import annotations

from dataclasses import dataclass

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._frames import Frame, Table, backbone_of, keeps_laziness
from polars_backbone._methods.rivals import FIXED_SIZE, PValueFilter, ScoringFilter
from polars_backbone._options import Correction, Direction
from polars_backbone._plan.algorithm import Citation
from polars_backbone._plan.plan import Plan
from polars_backbone._plan.settings import FINITE_NUMBERS, numbers, setting


@dataclass(frozen=True)
class Disparity(PValueFilter):
    name = "disparity"
    title = "the disparity filter"
    citation = Citation(
        "Serrano, Boguñá and Vespignani",
        2009,
        "Extracting the multiscale backbone of complex weighted networks, Proceedings of the National Academy of "
        "Sciences 106, 6483.",
    )
    takes_direction = True


@keeps_laziness
def disparity_filter(
    edges: Table,
    *,
    alpha: float = 0.05,
    n_edges: int | None = None,
    direction: Direction = "out",
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
    score: str | None = None,
    correction: Correction | None = None,
) -> Frame:
    """Keep the edges that hold an improbably large share of a node's strength.

    The other parameters and the result are those of `backbone`.

    Parameters
    ----------
    alpha
        Edges with a p-value below this stay: see `disparity_pvalue`. An undirected edge, or any
        under `direction="both"`, takes the smaller p-value of its two ends.
    n_edges
        If given, this many edges with the smallest p-values stay instead. Ties go by id.
    score
        If given, the name of a new last column for the uncorrected p-values. Add `flag` to see
        those of the dropped edges too. A row that is no edge has null.
    correction
        How to allow for testing every edge at once: `"fdr"` (Benjamini and Hochberg), `"holm"` or
        `"bonferroni"`. Each edge counts as one test.

    References
    ----------
    Serrano, Boguñá and Vespignani (2009), Extracting the multiscale backbone of complex weighted
    networks, Proceedings of the National Academy of Sciences 106, 6483.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.disparity_filter(edges, score="p").with_columns(pl.col("p").round(6)).rows()
    [('a', 'c', 90, 7.7e-05)]
    """
    algorithm = Disparity(alpha=alpha, n_edges=n_edges, correction=correction)
    columns = Columns.weighted_by(source, target, weight)
    plan = Plan(algorithm, columns, directed=directed, direction=direction, connected=connected, flag=flag, score=score)
    return backbone_of(edges, plan)


@dataclass(frozen=True)
class NoiseCorrected(ScoringFilter):
    name = "noise-corrected"
    title = "the noise-corrected method"
    citation = Citation(
        "Coscia and Neffke",
        2017,
        "Network backboning with noisy data, IEEE International Conference on Data Engineering, 425.",
    )
    is_in_all = True
    needs_counts = True
    thresholds = ("delta",)

    delta: float = setting(
        1.64, FINITE_NUMBERS, "For noise-corrected: keep the edges this many standard deviations above chance."
    )

    def phrases(self) -> list[str]:
        return [FIXED_SIZE if self.has_fixed_size else f"at a threshold of {self.delta:g} standard deviations"]


@keeps_laziness
def noise_corrected_backbone(
    edges: Table,
    *,
    delta: float = 1.64,
    n_edges: int | None = None,
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
    score: str | None = None,
) -> Frame:
    """Keep the edges that are clearly heavier than the strengths of both their ends predict.

    Weights are read as counts. Fractions are allowed, but the unit matters. The other parameters
    and the result are those of `backbone`.

    Parameters
    ----------
    delta
        Edges that lie more than this many standard deviations above the prediction stay. The
        default is about the same as a p-value of 0.05.
    n_edges
        If given, this many edges with the most standard deviations stay instead. Ties go by id.
    score
        If given, the name of a new last column for those numbers of standard deviations.

    References
    ----------
    Coscia and Neffke (2017), Network backboning with noisy data, IEEE International Conference on
    Data Engineering, 425.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("aabb"), "target": list("xyxy"), "weight": [40, 2, 3, 30]})
    >>> pb.noise_corrected_backbone(edges).rows()
    [('a', 'x', 40), ('b', 'y', 30)]
    """
    algorithm = NoiseCorrected(delta=delta, n_edges=n_edges)
    columns = Columns.weighted_by(source, target, weight)
    plan = Plan(algorithm, columns, directed=directed, connected=connected, flag=flag, score=score)
    return backbone_of(edges, plan)


@dataclass(frozen=True)
class MarginalLikelihood(PValueFilter):
    name = "marginal-likelihood"
    title = "the marginal likelihood filter"
    citation = Citation(
        "Dianati",
        2016,
        "Unwinding the hairball graph: pruning algorithms for weighted complex networks, Physical Review E 93, 012304.",
    )
    is_in_all = True
    needs_counts = True


@keeps_laziness
def marginal_likelihood_filter(
    edges: Table,
    *,
    alpha: float = 0.05,
    n_edges: int | None = None,
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
    score: str | None = None,
    correction: Correction | None = None,
) -> Frame:
    """Keep the edges that would seldom be so heavy if weight fell at random between nodes of these strengths.

    Weights must be whole numbers. The parameters and the result are those of `disparity_filter`.

    References
    ----------
    Dianati (2016), Unwinding the hairball graph: pruning algorithms for weighted complex networks,
    Physical Review E 93, 012304.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("aabb"), "target": list("xyxy"), "weight": [40, 2, 3, 30]})
    >>> pb.marginal_likelihood_filter(edges, correction="holm").rows()
    [('a', 'x', 40), ('b', 'y', 30)]
    """
    algorithm = MarginalLikelihood(alpha=alpha, n_edges=n_edges, correction=correction)
    columns = Columns.weighted_by(source, target, weight)
    plan = Plan(algorithm, columns, directed=directed, connected=connected, flag=flag, score=score)
    return backbone_of(edges, plan)


@dataclass(frozen=True)
class Lans(PValueFilter):
    name = "lans"
    title = "locally adaptive network sparsification"
    citation = Citation(
        "Foti, Hughes and Rockmore",
        2011,
        "Nonparametric sparsification of complex multiscale networks, PLoS ONE 6, e16431.",
    )
    takes_direction = True
    is_in_all = True


@keeps_laziness
def lans_filter(
    edges: Table,
    *,
    alpha: float = 0.05,
    n_edges: int | None = None,
    direction: Direction = "out",
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
    score: str | None = None,
    correction: Correction | None = None,
) -> Frame:
    """Keep the edges that few of a node's others outweigh, by locally adaptive network sparsification.

    The p-value is the share of the node's edges that are strictly heavier. It is 0 for the heaviest,
    so no correction removes that one. The parameters and the result are those of `disparity_filter`.

    References
    ----------
    Foti, Hughes and Rockmore (2011), Nonparametric sparsification of complex multiscale networks,
    PLoS ONE 6, e16431.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.lans_filter(edges, alpha=0.3, score="p").rows()
    [('a', 'c', 90, 0.0), ('a', 'd', 2, 0.25)]
    """
    algorithm = Lans(alpha=alpha, n_edges=n_edges, correction=correction)
    columns = Columns.weighted_by(source, target, weight)
    plan = Plan(algorithm, columns, directed=directed, direction=direction, connected=connected, flag=flag, score=score)
    return backbone_of(edges, plan)


@dataclass(frozen=True)
class Polya(PValueFilter):
    name = "polya"
    title = "the Pólya filter"
    citation = Citation(
        "Marcaccioli and Livan",
        2019,
        "A Pólya urn approach to information filtering in complex networks, Nature Communications 10, 745.",
    )
    takes_direction = True
    is_in_all = True

    reinforcement: float = setting(
        1.0, numbers(1e-9, 1e9), "For polya: how much each unit of weight draws the next to the same edge."
    )

    def phrases(self) -> list[str]:
        return [f"with a reinforcement of {self.reinforcement:g}", *super().phrases()]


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
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
    score: str | None = None,
    correction: Correction | None = None,
) -> Frame:
    """Keep the edges that a Pólya urn, dealing out a node's strength, would seldom make so heavy.

    If any weight has a fraction, p-values are those of the limit of large strengths. The other
    parameters and the result are those of `disparity_filter`.

    Parameters
    ----------
    reinforcement
        How much each unit of weight draws the next to the same edge. More keeps fewer edges, as a
        rule. At 1 the limit is the disparity filter.

    References
    ----------
    Marcaccioli and Livan (2019), A Pólya urn approach to information filtering in complex networks,
    Nature Communications 10, 745.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.polya_filter(edges).rows()
    [('a', 'c', 90)]
    """
    algorithm = Polya(reinforcement=reinforcement, alpha=alpha, n_edges=n_edges, correction=correction)
    columns = Columns.weighted_by(source, target, weight)
    plan = Plan(algorithm, columns, directed=directed, direction=direction, connected=connected, flag=flag, score=score)
    return backbone_of(edges, plan)


#: For `table.py`, in the order in which `compare` and the help list them.
ALGORITHMS = (Disparity, NoiseCorrected, MarginalLikelihood, Lans, Polya)
