"""`project` equals a self-join, followed by what each method would keep of all the pairs."""

import math
from collections import defaultdict
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_memberships, run_python, with_ids

import polars_backbone as pb

METHODS = ["local", "top_k", "sdsm", "all"]
MEASURES = {
    "cosine": lambda w, a, b: w / math.sqrt(a * b),
    "jaccard": lambda w, a, b: w / (a + b - w),
    "count": lambda w, a, b: float(w),
}


def all_pairs(table, measure="cosine"):
    groups = defaultdict(set)
    for node, group in table.drop_nulls().rows():
        groups[node].add(group)
    shared = ((a, b, len(groups[a] & groups[b])) for a, b in combinations(sorted(groups), 2))
    rows = [(a, b, MEASURES[measure](w, len(groups[a]), len(groups[b])), w) for a, b, w in shared if w]
    ids = table["node"].dtype
    return pl.DataFrame(rows, {"source": ids, "target": ids, "weight": pl.Float64, "shared": pl.Int64}, orient="row")


def local(pairs, measure="cosine"):
    model = "microcanonical" if measure == "count" else "similarity"
    return pb.backbone(pairs, directed=False, if_empty="heaviest", model=model)


def top(pairs, k):
    rows = defaultdict(list)
    for place, (a, b, weight, _) in enumerate(pairs.rows()):
        rows[a].append((-weight, b, place))
        rows[b].append((-weight, a, place))
    return pairs[sorted({place for row in rows.values() for *_, place in sorted(row)[:k]})]


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("seed", range(25))
def test_each_method_keeps_what_it_would_of_all_the_pairs(seed, measure):
    pairs = all_pairs(table := random_memberships(seed), measure)
    assert_frame_equal(pb.project(table, "all", measure=measure), pairs, check_exact=True)
    assert_frame_equal(pb.project(table, measure=measure), local(pairs, measure), check_exact=True)
    for k in (1, 3, 10**12):
        assert_frame_equal(pb.project(table, "top_k", measure=measure, k=k), top(pairs, k), check_exact=True)


@pytest.mark.parametrize("measure", MEASURES)
def test_long_rows_go_through_the_fitters_shortcuts(measure):
    table = random_memberships(1, rows=9000, nodes=1500, groups=60)
    pairs = pb.project(table, "all", measure=measure)
    assert len(pairs) > 300_000
    assert_frame_equal(pb.project(table, measure=measure), local(pairs, measure), check_exact=True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "dtype", [pl.UInt8, pl.Int128, pl.Float64, pl.String, pl.Categorical, pl.Enum], ids=lambda dtype: dtype.__name__
)
def test_ids_keep_their_type_and_go_by_value(dtype, method):
    table = with_ids(random_memberships(3).rename({"node": "source", "group": "target"}), dtype)
    table.columns = ["node", "group"]
    plain = pl.Int64 if dtype.is_numeric() else pl.String
    found = pb.project(table, method)
    assert found["source"].dtype == found["target"].dtype == table["node"].dtype
    found = found.cast({"source": plain, "target": plain})
    assert_frame_equal(found, pb.project(table.cast(plain), method), check_exact=True)
    if method == "all":
        assert_frame_equal(found, all_pairs(table.cast(plain)))


def test_ids_of_several_fields_and_dates():
    table = random_memberships(4).drop_nulls()
    odd = table.select(node=pl.struct(a=pl.col("node") // 7, b=pl.col("node") % 7), group=pl.col("group").cast(pl.Date))
    ends = (pl.col(end).struct["a"].mul(7).add(pl.col(end).struct["b"]).alias(end) for end in ("source", "target"))
    assert_frame_equal(pb.project(odd).with_columns(ends), pb.project(table))


@pytest.mark.parametrize("method", METHODS)
def test_neither_the_order_of_rows_nor_threads_matter(method, tmp_path):
    table = random_memberships(5, rows=4000, nodes=400, groups=300)
    table.sample(fraction=1, shuffle=True, seed=1).write_parquet(tmp_path / "in.parquet")
    one_thread = "import os; os.environ['POLARS_MAX_THREADS'] = os.environ['RAYON_NUM_THREADS'] = '1'"
    query = f"pb.project(pl.scan_parquet('in.parquet'), {method!r}).sink_parquet('out.parquet')"
    run_python(f"{one_thread}; import polars as pl, polars_backbone as pb; {query}", cwd=tmp_path)
    assert_frame_equal(pl.read_parquet(tmp_path / "out.parquet"), pb.project(table, method), check_exact=True)


@pytest.mark.parametrize("method", METHODS)
def test_a_lazy_table_is_read_only_when_the_query_runs(method, tmp_path):
    table = random_memberships(6)
    query = pb.project(pl.scan_parquet(tmp_path / "later.parquet", schema=table.schema), method)
    table.write_parquet(tmp_path / "later.parquet")
    eager, heavy = pb.project(table, method), pl.col("shared") > 1
    assert query.collect_schema() == eager.schema
    assert_frame_equal(query.collect(), eager)
    assert_frame_equal(query.filter(heavy).select("target").head(3).collect(), eager.filter(heavy)[:3, ["target"]])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rows", [[], [(None, 1), (1, None)], [(1, 1), (1, 1)], [(1, 1), (2, 2), (1, 3)]])
def test_tables_without_a_pair(rows, method):
    found = pb.project(pl.DataFrame(rows, {"node": pl.Int16, "group": pl.Int8}, orient="row"), method)
    assert found.is_empty()
    assert found.dtypes == [pl.Int16, pl.Int16, pl.Float64, pl.Int64, *[pl.Float64] * (method == "sdsm")]


def test_large_groups_are_left_out_as_if_they_had_no_rows():
    table = random_memberships(7, rows=400, nodes=50, groups=40)
    small = table.drop_nulls().filter(pl.col("node").n_unique().over("group") <= 9)
    assert 0 < len(small) < len(table.drop_nulls())
    for method in METHODS:
        assert_frame_equal(pb.project(table, method, max_group_size=9), pb.project(small, method), check_exact=True)


def test_huge_groups_are_named_and_the_remedy_works():
    sizes = {
        "spam": 1500,
        "ads": 1200,
        **dict.fromkeys("abcdefghij", 1000),
        **{f"g{number}": 20 for number in range(30)},
    }
    table = pl.DataFrame(
        [(node, name) for name, size in sizes.items() for node in range(size)], ["node", "group"], orient="row"
    )
    with pytest.warns(
        pb.BackboneWarning, match=r"'spam' \(1,500 members\), 'ads' .* and 7 more .* max_group_size=20 leaves them"
    ):
        pb.project(table, "top_k")
    assert len(pb.project(table, "all", max_group_size=20)) == 190


@pytest.mark.parametrize("method", ["all", "local"])
def test_a_result_that_cannot_fit_is_refused(method):
    crowd = pl.DataFrame({"node": np.arange(1_000_000), "group": 0})
    with (
        pytest.warns(pb.BackboneWarning),
        pytest.raises(pb.BackboneError, match=r"fit in memory.*top_k.*max_group_size"),
    ):
        pb.project(crowd, method)


def test_other_tables_and_odd_names():
    table = random_memberships(8).drop_nulls()
    theirs = pd.DataFrame({"^.*$": table["node"].to_list(), "source": table["group"].to_list(), "other": "x"})
    assert_frame_equal(pb.project(theirs, node="^.*$", group="source"), pb.project(table))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"k": 3}, ValueError, 'k does not apply to the "local" method'),
        ({"method": "top_k", "alpha": 0.1}, ValueError, "alpha does not apply"),
        ({"method": "all", "correction": None}, ValueError, "correction does not apply"),
        ({"method": "top_k", "k": 0}, ValueError, "k must be at least 1"),
        ({"method": "sdsm", "correction": "bh"}, ValueError, 'correction must be one of "bonferroni"'),
        ({"method": "sdsm", "alpha": 0}, ValueError, "alpha must be above 0"),
        ({"method": "best"}, ValueError, "method must be one of"),
        ({"measure": "dice"}, ValueError, "measure must be one of"),
        ({"max_group_size": 2.5}, TypeError, "max_group_size must be an integer"),
        ({"node": "group"}, ValueError, "different columns"),
        ({"group": "basket"}, pb.BackboneError, "no column 'basket'; set group to one of"),
    ],
)
def test_bad_options_are_refused_at_the_call(options, error, message):
    with pytest.raises(error, match=message):
        pb.project(random_memberships(1).lazy(), **options)


@pytest.mark.parametrize(
    ("name", "counts"),
    {
        "senate108": (4_950, 601, 745, 459, 850, 136),
        "groceries": (9_636, 1_137, 1_481, 52, 594, 24),
        "flavor": (221_777, 15_680, 10_499, 5_225, 27_926, 2_754),
        "nber": (41_354, 17_246, 36_836, 5_855, 40_567, 1_891),
    }.items(),
)
def test_published_tables(memberships, name, counts):
    table = pl.read_parquet(memberships / f"{name}.parquet")
    found = [pb.project(table, method) for method in ("all", "local", "top_k")]
    found += [pb.project(table, "sdsm", correction=correction) for correction in ("fdr", None, "bonferroni")]
    assert tuple(map(len, found)) == counts


def test_a_result_that_one_huge_group_makes_too_large_is_refused():
    # Its members are a twentieth of the nodes, and have 20 billion pairs.
    node = pl.int_range(4_000_000)
    memberships = pl.select(node=node, group=pl.when(node % 20 == 7).then(-1).otherwise(node))
    with pytest.warns(pb.BackboneWarning), pytest.raises(pb.BackboneError, match=r"at least \d{5}\.\d million pairs"):
        pb.project(memberships, "all")


@pytest.mark.parametrize("dtype", [pl.Float32, pl.Float64])
def test_nan_joins_nobody(dtype):
    nan = float("nan")
    memberships = pl.DataFrame({"node": [1, 2, 3, 4, 5, nan], "group": [7, 7, nan, nan, None, 7]}, strict=False)
    assert pb.project(memberships.cast(dtype), "all", measure="count").rows() == [(1, 2, 1, 1)]
