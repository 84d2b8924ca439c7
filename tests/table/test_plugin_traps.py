"""Mistakes that Polars plugins are prone to. Unusual dtypes are in test_expressions.py."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import edges_of, random_edges, run_python

import polars_backbone as pb

EDGES = random_edges(1, 150_000, 4000, holes=True)
only_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.mark.parametrize("rows", [500, 149_000])
def test_chunks_cut_differently_in_each_column_at_odd_offsets(rows):
    edges = EDGES.with_columns(pl.col("source", "target").cast(pl.String))
    pieces = {
        name: [column[start : start + size] for start in range(0, len(edges), size)]
        for (name, column), size in zip(edges.to_dict().items(), [1001, 333, 70_001], strict=True)
    }
    chunked = pl.DataFrame({name: pl.concat(parts, rechunk=False) for name, parts in pieces.items()}).slice(13, rows)
    whole = pl.DataFrame(edges.slice(13, rows).to_dict(as_series=False))
    for query in (pb.mdl_backbone(), pb.mdl_backbone(by="source", tie_break="target"), pb.mdl_fit()):
        assert_frame_equal(chunked.select(query), whole.select(query))
    assert_frame_equal(pb.backbone(chunked, directed=False), pb.backbone(whole, directed=False))


def test_literals_stand_for_every_row():
    edges = EDGES.head(300)
    assert_frame_equal(edges.select(pb.mdl_backbone(by=pl.lit("all"))), edges.select(pb.mdl_backbone()))
    constant = edges.select(kept=pb.mdl_backbone(pl.lit(5), by="source"))
    assert_frame_equal(constant, edges.with_columns(weight=5).select(kept=pb.mdl_backbone(by="source")))


def test_inputs_of_different_lengths_are_refused():
    with pytest.raises(pl.exceptions.PolarsError, match="length"):
        EDGES.select(pb.mdl_backbone(by=pl.col("source").head(3)))


@pytest.mark.parametrize("engine", ["in-memory", "streaming"])
def test_two_categoricals_with_different_codes_for_one_name(engine):
    text = EDGES.head(3000).with_columns(pl.col("source", "target").mod(100).cast(pl.String))
    kinds = {end: pl.Categorical(pl.Categories(f"only {end}")) for end in ("source", "target")}
    found = pb.backbone(text.cast(kinds).lazy(), directed=False).collect(engine=engine)
    assert_frame_equal(found.cast(text.schema), pb.backbone(text, directed=False))


@pytest.mark.parametrize("engine", ["in-memory", "streaming"])
@pytest.mark.parametrize(
    "find",
    [
        lambda edges: edges.filter(pb.mdl_backbone()),
        lambda edges: edges.filter(pb.mdl_backbone().over("source")),
        lambda edges: edges.with_columns(kept=pb.mdl_backbone(by="source")),
        lambda edges: pb.backbone(edges, directed=False),
        lambda edges: pb.backbone(edges, "global", flag="kept"),
        lambda edges: pb.merge_edges(edges, directed=False),
    ],
)
def test_later_steps_stay_later(find, engine, tmp_path):
    EDGES.write_parquet(tmp_path / "edges.parquet", row_group_size=10_000)
    lazy, eager = find(pl.scan_parquet(tmp_path / "edges.parquet")), find(EDGES)
    for later in (
        lambda t: t.filter(pl.col("weight") < 50, pl.col("target") > 99),
        lambda t: t.head(7),
        lambda t: t.select(pl.len()),
    ):
        assert_frame_equal(later(lazy).collect(engine=engine), later(eager))


@pytest.mark.parametrize("engine", ["in-memory", "streaming"])
def test_an_empty_frame_keeps_its_types(engine):
    empty = EDGES.clear().lazy()
    for query in (
        pb.mdl_backbone(),
        pb.mdl_backbone().over("source"),
        pb.mdl_backbone().alias("weight").over("source"),
    ):
        assert empty.select(query).collect(engine=engine).schema == {"weight": pl.Boolean}
    assert empty.select(pb.mdl_fit()).collect(engine=engine).item() == {
        "edges": 0,
        "backbone_edges": 0,
        "threshold": None,
        "description_length": 0,
        "empty_description_length": 0,
    }


def test_unnesting_a_struct_calls_the_plugin_once():
    lazy = EDGES.lazy()
    assert lazy.select(pb.mdl_fit()).unnest("weight").explain().count(":mdl_fit(") == 1
    # Polars 1.44 repeats any plugin's call for each field, which is why the docs unnest the frame.
    if not pl.__version__.startswith("1."):
        assert lazy.select(pb.mdl_fit().struct.unnest()).explain().count(":mdl_fit(") == 1
    assert pb.summarize(lazy).explain().count(":summarize(") == 1
    assert pb.merge_edges(lazy, directed=False).explain().count(":merge_edges(") == 1


THREADS = """
import glob, polars as pl
def threads(): return [open(name).read() for name in glob.glob("/proc/self/task/*/comm")]
def ours(): return sum(name.startswith("backbone") for name in threads())
"""


@only_linux
def test_threads_start_only_for_large_inputs_and_as_many_as_polars_may_use():
    code = """
before = len(threads())
import polars_backbone as pb
print(len(threads()) - before)
for rows in (1000, 300_000):
    pl.select(source=pl.int_range(rows) % 99, weight=pl.int_range(rows)).select(pb.mdl_backbone(by="source"))
    print(ours())
"""
    assert run_python(THREADS + code, env={**os.environ, "POLARS_MAX_THREADS": "3"}).split() == ["0", "0", "3"]


@only_linux
def test_a_forked_worker_starts_its_own_threads(tmp_path):
    EDGES.write_parquet(tmp_path / "in.parquet")
    code = """
import os, polars_backbone as pb
first = pb.backbone_parquet("in.parquet", "out.parquet")
if os.fork() == 0:
    os._exit(pb.backbone_parquet("in.parquet", "out.parquet") != first)
print(os.wait()[1])
"""
    assert run_python(code, cwd=tmp_path).strip() == "0"


def test_results_do_not_depend_on_the_number_of_threads(tmp_path):
    random_edges(2, 300_000, 5000, real=True).write_parquet(tmp_path / "in.parquet")
    code = "import polars as pl, polars_backbone as pb; print(pb.summarize(pl.read_parquet('in.parquet')).rows())"
    assert len({run_python(code, cwd=tmp_path, env={**os.environ, "POLARS_MAX_THREADS": n}) for n in "15"}) == 1


def test_errors_from_several_threads_do_not_mix():
    def fail(value):
        weights = pl.select(weight=pl.int_range(70_000).replace(60_000, -value).replace(69_000, -999))
        with pytest.raises(pl.exceptions.ComputeError, match=f"weight -{value},"):
            weights.select(pb.mdl_backbone())

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(fail, range(1, 65)))


@pytest.mark.parametrize("names", [("^a.*$", "*", "ab"), ("ab", "^a.*$", "*"), ("*", "a.b `c`", "^a.*$")])
def test_names_are_never_patterns(names):
    plain = edges_of([(1, 2, 90), (1, 3, 1), (1, 4, 2), (1, 5, 1), (1, 5, 1)])
    roles = dict(zip(plain.columns, names, strict=True))
    odd = pl.DataFrame({roles[name]: plain[name].to_list() for name in plain.columns})
    assert odd.filter(pb.mdl_backbone(roles["weight"]).over(roles["source"])).rows() == [(1, 2, 90)]
    assert odd.select(pb.mdl_fit(roles["weight"])).item()["threshold"] == 90
    assert pb.backbone(odd, **roles).rows() == [(1, 2, 90)]
    assert pb.summarize(odd, by=roles["source"], **roles).rows() == pb.summarize(plain, by="source").rows()
    assert pb.merge_edges(odd, directed=False, **roles).rows() == pb.merge_edges(plain, directed=False).rows()


def test_extension_types_are_read_as_their_storage():
    edges = EDGES.head(500)
    wrapped = edges.with_columns(pl.all().ext.to(pl.Extension("example.number", pl.Int64)))
    query = pb.mdl_backbone(by="source", tie_break="target")
    assert_frame_equal(wrapped.select(query), edges.select(query))
    assert pb.backbone(wrapped, flag="kept")["kept"].equals(pb.backbone(edges, flag="kept")["kept"])


def test_the_expressions_need_no_private_part_of_polars():
    code = """
import sys, polars as pl

def hidden_from_us(self, name):
    is_ours = sys._getframe(1).f_globals["__name__"].startswith("polars_backbone")
    if is_ours and name.startswith("_") and name != "_with_keys":
        raise AttributeError(name)
    return object.__getattribute__(self, name)

def keeps_its_class(self, name, value):
    if name == "__class__":
        raise TypeError(name)
    object.__setattr__(self, name, value)

pl.Expr.__getattribute__ = pl.LazyFrame.__getattribute__ = hidden_from_us
pl.Expr.__setattr__ = keeps_its_class
sys.modules["polars.expr.struct"] = None
import polars_backbone as pb

edges = pb.synthetic.dirichlet(30, 20)
assert type(pb.mdl_backbone()) is pl.Expr
assert edges.filter(pb.mdl_backbone(tie_break="target").over("source")).equals(pb.backbone(edges))
assert edges.select(pb.disparity_pvalue().over("source")).equals(edges.select(pb.disparity_pvalue(by="source")))
print(edges.select(pb.mdl_fit().struct.unnest())["edges"].item())
"""
    assert run_python(code) == "600\n"
