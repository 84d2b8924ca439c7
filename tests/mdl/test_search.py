"""The search for k, against the literal algorithm and against every subset."""

import itertools

import literal
import numpy as np
import polars as pl
import pytest
from literal import MODELS
from samples import fit, lomax_weights
from scipy.special import gammaln

import polars_backbone as pb


def small_groups(seed, count, largest):
    random = np.random.default_rng(seed)
    for case in range(count):
        size = random.integers(1, largest + 1)
        few_values = random.choice(random.integers(1, 10 ** random.integers(1, 5), 3), size)
        yield [lomax_weights(random, size), few_values, random.integers(1, 4, size)][case % 3].tolist()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("max_fraction", "prior_rate"), [(0.5, None), (1.0, None), (0.3, 2.5)])
def test_equals_algorithm_1(model, max_fraction, prior_rate):
    options = {"model": model, "max_fraction": max_fraction, "prior_rate": prior_rate}
    for weights in small_groups(1, 150, 30):
        k, lengths = literal.search(weights, **options)
        assert fit(weights, **options) == {
            "edges": len(weights),
            "backbone_edges": k,
            "threshold": sorted(weights, reverse=True)[k - 1] if k else None,
            "description_length": pytest.approx(float(lengths[k]), rel=1e-9),
            "empty_description_length": pytest.approx(float(lengths[0]), rel=1e-9),
        }, weights


@pytest.mark.parametrize("model", MODELS)
def test_without_the_cap_no_subset_is_shorter(model):
    for weights in small_groups(2, 40, 7):
        subsets = itertools.product([True, False], repeat=len(weights))
        least = min(
            literal.length(itertools.compress(weights, kept), itertools.compress(weights, np.logical_not(kept)), model)
            for kept in subsets
        )
        assert fit(weights, model=model, max_fraction=1.0)["description_length"] == pytest.approx(
            float(least), rel=1e-9
        )


@pytest.mark.parametrize(
    ("weights", "max_fraction", "kept"),
    [([2, 1], 0.5, 0), ([5, 5, 5, 5], 0.5, 1), ([9, 9, 9, 1, 1], 0.5, 1), ([9, 9, 9, 1, 1], 1.0, 3)],
)
def test_examples_from_the_docs(weights, max_fraction, kept):
    assert fit(weights, max_fraction=max_fraction)["backbone_edges"] == kept


def every_length(weights, model):
    """Algorithm 1 in floats, for groups too large for 60 digits. Leaves out the terms that do not depend on k."""
    heaviest = np.sort(weights)[::-1].astype(np.longdouble)
    n, total = len(weights), float(heaviest.sum())
    k, heavy = np.arange(n), np.concatenate([[0], np.cumsum(heaviest)[:-1]]).astype(float)

    def choose(a, b):
        return gammaln(a + 1) - gammaln(b + 1) - gammaln(a - b + 1)

    def part(m, w):
        if model == "microcanonical":
            return np.where(m > 0, choose(np.maximum(w - 1, 0), np.maximum(m - 1, 0)), 0)
        if model == "geometric":
            return np.log(w + 1) + choose(w, m)
        if model == "poisson":
            return (w + 1) * np.log(m + n / total) - gammaln(w + 1)
        return (m + 1) * np.log(w + total / n) - gammaln(m + 1)

    return choose(n, k) + part(k, heavy) + part(n - k, total - heavy)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("max_fraction", [0.01, 0.5, 1.0])
def test_large_groups_are_counted_to_the_same_cut(model, max_fraction):
    random = np.random.default_rng(3)
    reals = random.lognormal(6, 1.5, 150_000)
    for weights in [lomax_weights(random, 150_000), reals if model == "exponential" else reals.astype(int) + 1]:
        lengths = every_length(weights, model)[: int(len(weights) * max_fraction) + 1]
        assert fit(weights, model=model, max_fraction=max_fraction)["backbone_edges"] == lengths.argmin()


def test_a_dense_cluster_of_distinct_weights_is_narrowed_in_rounds():
    random = np.random.default_rng(4)
    weights = np.concatenate([1000 + random.random(400_000) / 1000, random.random(400_000)])
    mask = pl.DataFrame({"weight": weights}).select(pb.mdl_backbone(model="exponential", max_fraction=0.49)).to_series()
    k = every_length(weights, "exponential")[:392_001].argmin()
    assert k > 0
    assert (mask.to_numpy() == (weights >= np.sort(weights)[-k])).all()
