"""The generators against the moments of their distributions."""

import polars as pl
import pytest
from scipy import stats

import polars_backbone as pb


@pytest.mark.parametrize("generate", [pb.synthetic.planted, pb.synthetic.dirichlet])
def test_regular_and_seeded(generate):
    edges = generate(30, 7, seed=5)
    assert edges.group_by("source").agg(pl.len(), pl.col("target").n_unique()).drop("source").unique().rows() == [
        (7, 7)
    ]
    assert (edges["source"].n_unique(), edges["target"].max(), edges["weight"].min()) == (30, 29, 1)
    assert edges.equals(generate(30, 7, seed=5))
    assert not edges.equals(generate(30, 7, seed=6))
    with pytest.raises(ValueError, match="degree must be at most nodes"):
        generate(5, 6)


def test_planted_edges_are_heavier_by_the_inverse_of_the_noise():
    means = dict(
        pb.synthetic.planted(1000, 200, noise=0.05, seed=1).group_by("planted").agg(pl.col("weight").mean()).rows()
    )
    assert means[False] / means[True] == pytest.approx(0.05, rel=0.05)


def test_the_local_model_draws_a_uniform_share_for_each_node():
    def shares(method):
        return pb.synthetic.planted(500, 500, method=method).group_by("source").agg(pl.col("planted").mean())["planted"]

    assert stats.kstest(shares("local"), "uniform").pvalue > 0.01
    assert shares("global").std() < 0.03


@pytest.mark.parametrize("homogeneity", [0.1, 10])
def test_dirichlet_multinomial_variances(homogeneity):
    edges = pb.synthetic.dirichlet(20_000, 5, mean_strength=105, strength_homogeneity=homogeneity)
    assert edges["weight"].sum() == 20_000 * 105
    expected = stats.dirichlet_multinomial([homogeneity] * 20_000, 2_000_000).var()[0]
    assert edges.group_by("source").sum()["weight"].var() == pytest.approx(expected, rel=0.15)

    edges = pb.synthetic.dirichlet(
        20_000, 5, mean_strength=1005, strength_homogeneity=1e9, weight_homogeneity=homogeneity
    )
    assert edges["weight"].var() == pytest.approx(
        stats.dirichlet_multinomial([homogeneity] * 5, 1000).var()[0], rel=0.05
    )


def test_a_tiny_concentration_gives_everything_to_one_edge():
    edges = pb.synthetic.dirichlet(50, 5, mean_strength=10, strength_homogeneity=1e-9, weight_homogeneity=1e-9)
    assert edges["weight"].max() == 251
