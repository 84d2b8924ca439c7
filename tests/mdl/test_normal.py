"""The models `normal` and `similarity`."""

import itertools
import math

import literal
import numpy as np
import polars as pl
import pytest
from mpmath import mp, mpf
from samples import SHAPES, fit, random_edges
from scipy import integrate, stats

import polars_backbone as pb

SCORES = [1.0, 0.92, 0.9, 0.88, 0.45, 0.4, 0.4, 0.38, 0.35, 0.3, 0.3, 0.0, -0.2]


def two_levels(random, count):
    return 10 + random.normal(size=count) + 6 * (random.random(count) < 0.25)


def scores(seed, rows, nodes, **options):
    """With ties, identical pairs and negative values."""
    random = np.random.default_rng(seed)
    values = np.minimum(1, np.round(random.normal(0.2, 0.2, rows) + 0.65 * (random.random(rows) < 0.2), 2))
    return random_edges(seed, rows, nodes, **options).with_columns(weight=np.maximum(values, -1)).with_row_index()


@pytest.mark.parametrize(
    ("factor", "offset"), [(1, 0), (1, 1e9), (1, 1e15), (1e-300, 0), (1e300, 0), (1e306, 0), (5e-321, 0)]
)
def test_lengths_against_60_digits(factor, offset):
    random = np.random.default_rng(1)
    for count, cap in itertools.product([1, 2, 3, 9, 40], [0.5, 1.0]):
        weights = list(two_levels(random, count) * factor + offset)
        best, lengths = literal.search(weights, "normal", cap)
        found = fit(weights, model="normal", max_fraction=cap)
        assert found["backbone_edges"] == best
        assert found["description_length"] == pytest.approx(float(lengths[best]), rel=1e-12, abs=1e-9)
        assert found["empty_description_length"] == pytest.approx(float(lengths[0]), rel=1e-12, abs=1e-9)


@pytest.mark.parametrize(("factor", "offset"), [(1, 0), (1, 1e12), (1e-300, 0), (1e300, 0)])
def test_a_group_that_is_counted_and_not_sorted(factor, offset):
    weights = two_levels(np.random.default_rng(2), 9000) * factor + offset
    found, exact = fit(weights, model="normal"), [mpf(w) for w in sorted(weights, reverse=True)]
    n, k, mean = len(exact), found["backbone_edges"], sum(exact) / len(exact)
    assert found["description_length"] == pytest.approx(float(literal.normal_length(exact[:k], exact[k:])), rel=1e-12)
    variance = sum((w - mean) ** 2 for w in exact) / n
    excess = np.cumsum([0, *(float((w - mean) / mp.sqrt(variance)) for w in exact[: n // 2])])
    ks = np.arange(len(excess))
    prices = stats.binom.logpmf(ks, n, 0.5) + np.log((ks + 1) * (n - ks + 1)) / 2
    prices += (n + 1) / 2 * np.log(n + 1 - excess**2 * (1 / (ks + 1) + 1 / (n - ks + 1)))
    assert k == prices.argmin() > 0
    shuffled = pl.Series(np.random.default_rng(0).permutation(weights))
    assert fit(pl.concat([shuffled[:77], shuffled[77:]], rechunk=False), model="normal") == found


def test_the_length_is_that_of_the_integral():
    weights = np.array([9.0, 9.2, 8.9, 1.1, 1.0, 1.2, 0.9])
    found, mean, variance = fit(weights, model="normal"), weights.mean(), weights.var()

    def evidence(part, sigma):
        def joint(centre):
            squares = ((part - centre) ** 2).sum() + (centre - mean) ** 2
            return math.exp(-squares / 2 / sigma**2) / (sigma * math.sqrt(2 * math.pi)) ** (len(part) + 1)

        return integrate.quad(joint, mean - 9 - 12 * sigma, mean + 9 + 12 * sigma, points=[part.mean()], epsabs=0)[0]

    def joint(log_variance):
        sigma, prior = math.exp(log_variance / 2), stats.invgamma.pdf(math.exp(log_variance), 0.5, scale=variance / 2)
        return prior * sigma**2 * evidence(weights[:3], sigma) * evidence(weights[3:], sigma)

    bits = math.log2(8 * math.comb(7, 3)) - math.log2(integrate.quad(joint, -3, 14, epsabs=0)[0])
    assert (found["backbone_edges"], found["description_length"]) == (3, pytest.approx(bits, abs=1e-7))


def test_no_subset_is_shorter():
    random = np.random.default_rng(3)
    for count in [2, 4, 5, 6, 7, 7, 8, 8]:
        weights = list(np.round(1 + random.random(count) + 20 * (random.random(count) < 0.5), 1))
        splits = itertools.product([True, False], repeat=count)
        least = min(
            literal.normal_length(
                *([w for w, side in zip(weights, split, strict=True) if side == kept] for kept in (True, False))
            )
            for split in splits
        )
        assert fit(weights, model="normal", max_fraction=1.0)["description_length"] == pytest.approx(
            float(least), abs=1e-9
        )


@pytest.mark.parametrize("count", [1, 4, 20_000])
def test_equal_weights_take_no_bits(count):
    assert list(fit([0.3] * count, model="normal").values()) == [count, 0, None, 0, 0]


@pytest.mark.parametrize("copies", [1, 2000])
def test_identical_pairs_stay_and_are_left_out_of_the_fit(copies):
    found, odds = fit(SCORES * copies, model="similarity"), [s / (1 - s) for s in SCORES if 0 < s < 1] * copies
    assert (found["edges"], found["backbone_edges"], found["threshold"]) == (11 * copies, 4 * copies, 0.88)
    assert found["description_length"] == fit(odds, model="normal")["description_length"]
    assert fit([1.0000005, 0.9999995, 0.5] * copies * 3, model="similarity")["threshold"] == 0.9999995


@pytest.mark.parametrize("weight", [1.01, -1.01, 7])
def test_what_is_no_similarity_is_refused(weight):
    with pytest.raises(pl.exceptions.ComputeError, match="between -1 and 1"):
        fit([0.5, float(weight)], model="similarity")


@pytest.mark.parametrize(("weights", "hinted"), [([0.5, 1.0, None], True), ([0.5, -0.5], True), ([0.5, 2.0], False)])
def test_the_error_for_fractions_suggests_similarity_where_it_fits(weights, hinted):
    with pytest.raises(pl.exceptions.ComputeError) as refusal:
        fit(weights)
    assert ('"similarity"' in str(refusal.value)) == hinted


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("model", ["normal", "similarity"])
def test_tables_keep_what_the_literal_method_keeps(shape, model):
    edges = scores(4, 110, 9)
    edges = edges.with_columns(pl.col("weight").abs()) if model == "normal" else edges
    for options in [{}, {"if_empty": "heaviest"}, {"if_empty": "keep", "ties": "keep"}]:
        expected = literal.backbone(edges.drop("index").rows(), model=model, **shape, **options)
        assert pb.backbone(edges, model=model, **shape, **options)["index"].to_list() == expected


@pytest.mark.parametrize("shape", SHAPES[::2], ids=str)
@pytest.mark.parametrize("model", ["normal", "similarity"])
def test_spilling_changes_nothing(tmp_path, shape, model):
    edges = scores(5, 900_000, 3000, hub=True)
    edges = edges.with_columns(pl.col("weight").abs() + 1e9) if model == "normal" else edges
    edges.write_parquet(tmp_path / "in")
    report = pb.backbone_parquet(tmp_path / "in", tmp_path / "out", model=model, memory_limit="9MiB", **shape)
    kept = pb.backbone(edges, model=model, **shape)
    assert report.spilled
    assert pl.read_parquet(tmp_path / "out").equals(kept)
    assert (report.ignored_rows, report.backbone_edges) == ((edges["weight"] <= 0).sum(), len(kept))
    assert report.weight_share == pytest.approx(kept["weight"].sum() / edges["weight"].clip(0).sum())


def test_summaries_take_the_new_models_only_by_name():
    edges = scores(6, 400, 12)
    summary = pb.summarize(edges, models="similarity").filter(method="local").row(0, named=True)
    assert (summary["nodes"], summary["edges"], summary["compression_ratio"]) == (12, (edges["weight"] > 0).sum(), None)
    assert summary["backbone_edges"] == len(pb.backbone(edges, model="similarity"))
    assert set(pb.summarize(edges, weight=pl.col("weight").abs())["model"]) == {"exponential"}


@pytest.mark.parametrize("model", ["normal", "similarity"])
def test_the_plotted_curve_is_least_at_the_fit(model):
    weights = SCORES if model == "similarity" else SCORES[:-1]
    edges = pl.DataFrame({"source": 0, "target": range(len(weights)), "weight": pl.Series(weights, dtype=pl.Float64)})
    curve, found = (
        pb.plot.description_length(edges, model=model).axes[0].lines[0].get_ydata(),
        fit(edges["weight"], model=model),
    )
    assert (curve[4], curve[0]) == pytest.approx((found["description_length"], found["empty_description_length"]))


@pytest.mark.parametrize("method", ["local", "global"])
@pytest.mark.parametrize("rows", [300, 40_000])
def test_identical_sets_aside_what_reaches_it(tmp_path, method, rows):
    random, score = np.random.default_rng(0), pl.col("weight")
    scores = np.where(random.random(rows) < 0.02, random.choice([0.99, 0.9995, 1.001], rows), random.beta(2, 5, rows))
    edges = pl.DataFrame({"source": random.integers(0, 4, rows), "target": range(rows), "weight": scores})
    rest = pb.backbone(edges.filter(score < 0.99), method, model="similarity")
    expected = edges.filter((score >= 0.99) | pl.col("target").is_in(rest["target"].implode()))
    options = {"model": "similarity", "identical": 0.99}
    assert len(pb.backbone(edges, method, model="similarity")) < len(expected)
    assert pb.backbone(edges, method, **options).equals(expected)
    assert pb.backbone(edges, method, memory_limit="9MiB", **options).equals(expected)
    assert edges.filter(pb.mdl_backbone(by="source" if method == "local" else None, **options)).equals(expected)
    assert pb.backbone_parquet(edges, tmp_path / "out.parquet", method, **options).backbone_edges == len(expected)
    summary = pb.summarize(edges, models="similarity", identical=0.99).filter(method=method)
    assert summary["backbone_edges"].item() == len(expected)
    assert pb.compare(edges, methods=method, **options)["backbone_edges"].item() == len(expected)


@pytest.mark.parametrize("score", [0, -1, 1.5, float("nan")])
def test_identical_must_be_a_score(score):
    with pytest.raises(ValueError, match="identical must be above 0 and at most 1"):
        pb.mdl_backbone(model="similarity", identical=score)
