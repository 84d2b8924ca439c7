"""The statistical filters against their formulas as published, in SciPy and in exact arithmetic."""

from collections import defaultdict
from fractions import Fraction

import networkx as nx
import numpy as np
import polars as pl
import pytest
from mpmath import mp
from samples import edges_of, random_edges
from scipy import stats
from statsmodels.stats.multitest import multipletests

import polars_backbone as pb

SHAPES = [{}, {"direction": "in"}, {"direction": "both"}, {"directed": False}]


def weights_at(edges, directed):
    """The weights at each source, and those at each target."""
    out = defaultdict(list)
    into = defaultdict(list) if directed else out
    for source, target, weight in edges.rows():
        out[source].append(weight)
        if directed or source != target:
            into[target].append(weight)
    return out, into


def at_nodes(edges, pvalue, directed=True, direction="out"):
    sides = weights_at(edges, directed)
    ends = {"out": [0], "in": [1], "both": [0, 1]}[direction if directed else "both"]
    return [min(pvalue(row[2], sides[end][row[end]]) for end in ends) for row in edges.rows()]


def between_nodes(edges, score, directed):
    out, into = weights_at(edges, directed)
    total = sum(map(sum, out.values())) / (1 if directed else 2)
    return [score(w, sum(out[source]), sum(into[target]), total, directed) for source, target, w in edges.rows()]


def check(rival, edges, scores, limits, **options):
    """Lower scores are better. `limits` gives the score at which each value of an option cuts."""
    scores = np.array(scores, dtype=float)
    for setting, limit in limits:
        assert rival(edges, flag="kept", **setting, **options)["kept"].to_list() == (scores < limit).tolist()
    found = np.array(rival(edges, flag="kept", score="score", **options)["score"])
    if rival is pb.noise_corrected_backbone:
        assert -found == pytest.approx(scores, rel=1e-9, abs=1e-9)
    else:
        assert found == pytest.approx(scores, rel=1e-8, abs=1e-290)
        for ours, theirs in [("bonferroni", "bonferroni"), ("holm", "holm"), ("fdr", "fdr_bh")]:
            kept = rival(edges, flag="kept", score="score", alpha=0.4321, correction=ours, **options)
            assert kept["kept"].to_list() == multipletests(scores, 0.4321, theirs)[0].tolist()
            assert kept["score"].to_list() == found.tolist()
    for count in (1, 7, len(edges) // 4):
        kept = rival(edges, flag="kept", n_edges=count, **options)["kept"].to_numpy()
        assert kept.sum() == count
        assert scores[kept].max() <= scores[~kept].min() + 1e-9 * abs(scores[kept].max())


ALPHAS = [({}, 0.05 - 1e-13), *(({"alpha": alpha}, alpha) for alpha in (1.1e-9, 0.0031, 0.4321, 0.9753))]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_disparity(shape):
    def pvalue(w, weights):
        return stats.beta.sf(w / sum(weights), 1, len(weights) - 1) if len(weights) > 1 else 1

    edges = random_edges(6, 700, 50, real=True)
    check(pb.disparity_filter, edges, at_nodes(edges, pvalue, **shape), ALPHAS, **shape)


def test_corrections_on_a_published_network(networks):
    edges = pl.read_parquet(networks / "clean/usairport2010.parquet")
    counts = [len(pb.disparity_filter(edges, correction=name)) for name in (None, "fdr", "bonferroni")]
    assert counts == [2_901, 1_399, 431]


def binomial_tail(w, a, b, total, directed):
    # With self-loops the number of trials can end in a half, which only the beta form of the tail allows.
    chance = a * b / total**2 / (1 if directed else 2)
    return stats.beta.cdf(chance, w, total - w + 1) if total % 1 else stats.binom.sf(w - 1, total, chance)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("seed", "rows", "nodes"), [(1, 900, 60), (2, 400, 200), (3, 40, 3)])
def test_marginal_likelihood(directed, seed, rows, nodes):
    edges = random_edges(seed, rows, nodes)
    check(
        pb.marginal_likelihood_filter, edges, between_nodes(edges, binomial_tail, directed), ALPHAS, directed=directed
    )


def pvalue_of_first(rival, edges, **options):
    return rival(edges, flag="kept", score="p", **options)["p"][0]


@pytest.mark.parametrize(
    ("w", "a", "total"),
    [(10, 7 * 10**7, 10**15), (10**6, 999_950_000, 10**12), (10**6, 10**9 + 10**6, 10**12), (150, 10**6, 10**12)],
)
def test_a_binomial_tail_keeps_its_digits(w, a, total):
    edges = edges_of([(0, 1, w), (0, 2, a - w), (3, 1, a - w), (3, 2, total - 2 * a + w)])
    expected = binomial_tail(w, a, a, total, True)
    assert pvalue_of_first(pb.marginal_likelihood_filter, edges) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("rival", "options"),
    [(pb.marginal_likelihood_filter, {}), (pb.polya_filter, {}), (pb.polya_filter, {"reinforcement": 0.5})],
)
def test_edges_are_ranked_where_their_pvalues_underflow(rival, options):
    # Each of 20 nodes has one heavy edge, and the last node's is the heaviest.
    edges = edges_of(
        [(node, far or -1 - node, 1 if far else 5000 + 50 * node) for node in range(20) for far in range(500)]
    )
    assert len(rival(edges, alpha=1e-307, **options)) == 20
    assert rival(edges, n_edges=3, **options)["source"].to_list() == [17, 18, 19]


def noise_corrected(w, a, b, total, directed):
    w, a, b, n = map(Fraction, (w, a, b, total if directed else 2 * total))
    kappa, m, v = n / (a * b), a * b / n**2, a * b * (n - a) * (n - b) / (n**4 * (n - 1))
    alpha, beta = m**2 * (1 - m) / v - m, m * (1 - m) ** 2 / v - (1 - m)
    q = (w + alpha) / (n + alpha + beta)
    slope = abs(2 * (kappa + w * (1 / (a * b) - n * (a + b) / (a * b) ** 2))) / (kappa * w + 1) ** 2
    return -float((kappa * w - 1) / (kappa * w + 1) / slope) / float(n * q * (1 - q)) ** 0.5


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("seed", "rows", "nodes"), [(1, 900, 60), (2, 400, 200), (3, 40, 3)])
def test_noise_corrected(directed, seed, rows, nodes):
    edges = random_edges(seed, rows, nodes, real=seed == 2)
    limits = [({}, -1.64), *(({"delta": delta}, -delta) for delta in (-1, 0.1, 3))]
    check(
        pb.noise_corrected_backbone, edges, between_nodes(edges, noise_corrected, directed), limits, directed=directed
    )


def test_self_loops_count_once_in_the_total():
    club = pb.from_networkx(nx.karate_club_graph())
    edges = pl.concat([club, edges_of([(node, node, 20) for node in range(34)])])
    assert len(pb.noise_corrected_backbone(edges, directed=False).filter(pl.col("source") != pl.col("target"))) == 35
    # As both directions of each edge, the strengths are the same, and so is every lift.
    arcs = pl.concat([edges, club.select(source="target", target="source", weight="weight")])
    expected = pb.noise_corrected_backbone(arcs, flag="kept").head(len(edges))
    assert pb.noise_corrected_backbone(edges, directed=False, flag="kept").equals(expected)
    for rival in (pb.noise_corrected_backbone, pb.marginal_likelihood_filter):
        assert rival(edges_of([(1, 1, 50)]), directed=False).is_empty()


def test_nothing_stands_out_where_one_node_holds_all_the_weight():
    star = edges_of([(0, far, 7 * far) for far in range(1, 60)])
    for edges in (star, star.rename({"source": "target", "target": "source"}), star.head(1)):
        assert pb.noise_corrected_backbone(edges, delta=0).is_empty()
        assert pb.marginal_likelihood_filter(edges).is_empty()
        assert len(pb.noise_corrected_backbone(edges, n_edges=1)) == 1


@pytest.mark.parametrize(
    ("rival", "weights", "message"),
    [
        (pb.marginal_likelihood_filter, [2.0, 2.5], "2.5.*whole numbers"),
        (pb.noise_corrected_backbone, [0.25, 0.5], "only 0.75.*counts"),
        (pb.noise_corrected_backbone, [1e308, 1e308], "larger unit"),
    ],
)
def test_weights_that_are_no_counts_are_refused(rival, weights, message):
    with pytest.raises(pb.BackboneError, match=message):
        rival(pl.DataFrame({"source": [1, 2], "target": [2, 3], "weight": weights}))


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("offset", [0, 2**60])
def test_lans(shape, offset):
    edges = random_edges(4, 900, 35).with_columns(pl.col("weight") + offset)
    pvalues = at_nodes(edges, lambda w, weights: sum(other > w for other in weights) / len(weights), **shape)
    check(pb.lans_filter, edges, pvalues, ALPHAS, **shape)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("r", [1, 0.05, 3.5])
@pytest.mark.parametrize("kind", ["counts", "fractions", "large"])
def test_polya(shape, r, kind):
    def pvalue(w, weights):
        s, shapes = sum(weights), (1 / r, (len(weights) - 1) / r)
        if len(weights) == 1:
            return 1
        return (
            stats.betabinom.pmf(np.arange(w, s + 1), s, *shapes).sum()
            if kind == "counts"
            else stats.beta.sf(w / s, *shapes)
        )

    edges = random_edges(5, 200, 30, real=kind != "counts")
    if kind == "large":
        edges = edges.with_columns((pl.col("weight") * 1e11).cast(pl.Int64))
    check(pb.polya_filter, edges, at_nodes(edges, pvalue, **shape), ALPHAS, reinforcement=r, **shape)


@pytest.mark.parametrize("r", [1, 0.25, 40])
@pytest.mark.parametrize("weights", [[3, 2, 900], [900, *[2] * 80]])
def test_a_polya_tail_keeps_its_digits(r, weights):
    s, a, b = sum(weights), mp.mpf(1) / r, mp.mpf(len(weights) - 1) / r
    with mp.workdps(30):
        expected = sum(mp.binomial(s, x) * mp.beta(x + a, s - x + b) for x in range(weights[0], s + 1)) / mp.beta(a, b)
    edges = edges_of([(0, far, weight) for far, weight in enumerate(weights)])
    assert pvalue_of_first(pb.polya_filter, edges, reinforcement=r) == pytest.approx(float(expected), rel=1e-8, abs=0)


def test_lans_compares_with_alpha_exactly():
    edges = edges_of([(0, far, far) for far in range(1, 11)])
    assert [len(pb.lans_filter(edges, alpha=alpha)) for alpha in (0.3, 0.1 + 0.2)] == [3, 4]


def test_a_pvalue_equal_to_alpha_is_not_below_it():
    # Of the 60 ways to split 59 between two edges, 3 give the first at least 57.
    edges = edges_of([(0, 1, 57), (0, 2, 2)])
    assert (len(pb.polya_filter(edges)), len(pb.polya_filter(edges, alpha=0.050001))) == (0, 1)


@pytest.mark.parametrize(
    ("rival", "weights", "alpha"),
    [(pb.polya_filter, [4731, 248], 0.05), (pb.polya_filter, [6080, 319], 0.05), (pb.disparity_filter, [97, 3], 0.03)],
)
def test_nor_does_rounding_put_it_below(rival, weights, alpha):
    edges = edges_of([(0, far, weight) for far, weight in enumerate(weights)])
    assert [len(rival(edges, alpha=limit)) for limit in (alpha, alpha * 1.000001)] == [0, 1]
