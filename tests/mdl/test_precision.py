"""The formulas against numerical integration, and their arithmetic against 60 digits."""

import math
from decimal import Decimal

import literal
import numpy as np
import polars as pl
import pytest
from literal import MODELS, WHOLE_MODELS
from mpmath import mp
from samples import fit, random_edges

import polars_backbone as pb


def marginal_likelihood(model, weights, rate):
    def density(theta, w):
        if model == "geometric":
            return theta * (1 - theta) ** (w - 1)
        return theta * mp.exp(-theta * w) if model == "exponential" else theta**w * mp.exp(-theta) / mp.factorial(w)

    def joint(theta):
        prior = 1 if model == "geometric" else rate * mp.exp(-rate * theta)
        return prior * mp.fprod(density(theta, w) for w in weights)

    knots = mp.linspace(0, 1, 11) + ([] if model == "geometric" else [*mp.linspace(2, 80, 20), mp.inf])
    # The integrator stops at an absolute error, so bring the integrand near 1.
    peak = max(map(joint, knots[:-1]))
    return peak * mp.quad(lambda theta: joint(theta) / peak, knots)


@pytest.mark.parametrize("model", ["geometric", "poisson", "exponential"])
@pytest.mark.parametrize("prior_rate", [None, 0.7])
def test_closed_forms_equal_their_integrals(model, prior_rate):
    heavy, light = [41, 36], [2, 1, 1, 1, 2, 1, 1, 1]
    mean = np.mean(heavy + light)
    rate = prior_rate or (1 / mean if model == "poisson" else mean)
    found = fit(heavy + light, model=model, prior_rate=prior_rate, max_fraction=0.2)
    k = found["backbone_edges"]
    with mp.workdps(20):
        parts = [marginal_likelihood(model, part, rate) for part in ((heavy + light)[:k], (heavy + light)[k:])]
        whole = marginal_likelihood(model, heavy + light, rate)
    assert found["description_length"] == pytest.approx(
        math.log2(11 * math.comb(10, k) / parts[0] / parts[1]), rel=1e-9
    )
    assert found["empty_description_length"] == pytest.approx(math.log2(11 / whole), rel=1e-9)


def assert_exact(weights, **options):
    k, lengths = literal.search(weights, **options)
    found = fit(weights, **options)
    assert found["backbone_edges"] == k, weights
    assert found["description_length"] == pytest.approx(float(lengths[k]), rel=1e-9)
    assert found["empty_description_length"] == pytest.approx(float(lengths[0]), rel=1e-9)


@pytest.mark.parametrize("model", WHOLE_MODELS)
@pytest.mark.parametrize("top", [10**4, 10**9, 10**12, 10**15, 2**63 - 1])
def test_huge_whole_weights(model, top):
    random = np.random.default_rng(top % 1000)
    for _ in range(4):
        spread = [max(1, int(top * share)) for share in random.random(40) ** 6]
        close = [top - int(gap) for gap in random.integers(0, math.isqrt(top), 20)]
        for weights in (spread, close, [*close[:6], 1, 2, 1, 3, 1, 1, 1], [top] * 5):
            assert_exact(weights, model=model, max_fraction=1.0)


@pytest.mark.parametrize("model", WHOLE_MODELS)
def test_lengths_of_a_large_group_in_two_tight_clusters(model):
    random = np.random.default_rng(0)
    heavy, light = (2**62 + random.integers(0, 2**31, 3000)).tolist(), random.integers(1, 5000, 6000).tolist()
    found = fit(heavy + light, model=model)
    assert found["backbone_edges"] == len(heavy)
    assert found["description_length"] == pytest.approx(float(literal.length(heavy, light, model)), rel=1e-9)
    assert found["empty_description_length"] == pytest.approx(float(literal.length([], heavy + light, model)), rel=1e-9)


@pytest.mark.parametrize("prior_rate", [None, 1e-250, 1.0])
@pytest.mark.parametrize(("low", "high"), [(-300, -297), (-3, 3), (297, 300), (-300, 300), (305, 308), (-323, -318)])
def test_reals_of_any_size(low, high, prior_rate):
    random = np.random.default_rng(high + 400)
    for _ in range(5):
        weights = (10.0 ** random.uniform(low, high, 25)).tolist()
        assert_exact(weights, model="exponential", max_fraction=1.0, prior_rate=prior_rate)


@pytest.mark.parametrize("method", ["local", "global"])
def test_the_unit_of_weight_does_not_change_the_exponential_backbone(method):
    edges = random_edges(1, 100_000, 3000, real=True).with_row_index()
    expected = pb.backbone(edges, method, model="exponential")["index"]
    assert len(expected) > 1000
    for unit in (1e-290, 1 / 3, 1e290):
        scaled = edges.with_columns(pl.col("weight") * unit)
        assert pb.backbone(scaled, method, model="exponential")["index"].equals(expected)


@pytest.mark.parametrize("model", MODELS)
def test_sums_do_not_depend_on_order_or_chunks(model):
    edges = random_edges(2, 200_000, 5000, real=model == "exponential")
    shuffled = edges.sample(fraction=1, shuffle=True, seed=1)
    chunked = pl.concat(list(shuffled.iter_slices(7777)), rechunk=False)
    assert pb.summarize(chunked, models=model).equals(pb.summarize(edges, models=model))


def test_a_wide_decimal_is_read_as_the_nearest_float():
    digits = np.random.default_rng(0).integers(10**17, 2**63, 300).tolist()
    decimals = [Decimal(each * 1000 + 7).scaleb(-18) for each in digits]
    wide, floats = pl.Series("weight", decimals, pl.Decimal(38, 18)), pl.Series("weight", map(float, decimals))
    assert wide.to_frame().select(pb.disparity_pvalue()).equals(floats.to_frame().select(pb.disparity_pvalue()))
