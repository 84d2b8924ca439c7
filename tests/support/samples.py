"""Seeded tables, and shorthands that several test files use."""

import subprocess
import sys

import numpy as np
import polars as pl

import polars_backbone as pb

COMMAND = [sys.executable, "-m", "polars_backbone"]
SHAPES = [
    {"method": "global"},
    {"method": "global", "directed": False},
    {"method": "local"},
    {"method": "local", "direction": "in"},
    {"method": "local", "direction": "both"},
    {"method": "local", "directed": False},
]


def lomax_weights(random, rows):
    return np.floor(3 * random.pareto(1.1, rows)).astype(np.int64) + 1


def random_edges(seed, rows, nodes, *, real=False, holes=False, hub=False):
    """Heavy-tailed weights with many ties. `holes` adds zeros and nulls; `hub` gives node 0 a third of the rows."""
    random = np.random.default_rng(seed)
    source = random.integers(0, nodes, rows)
    if hub:
        source[random.random(rows) < 1 / 3] = 0
    weight = random.lognormal(0, 2, rows) if real else lomax_weights(random, rows)
    edges = pl.DataFrame({"source": source, "target": random.integers(0, nodes, rows), "weight": weight})
    if not holes:
        return edges

    def seldom():
        return pl.lit(pl.Series(random.random(rows) < 0.04))

    edges = edges.with_columns(weight=pl.when(seldom()).then(0).otherwise("weight"))
    return edges.with_columns(pl.when(~seldom()).then(name).alias(name) for name in edges.columns)


def random_memberships(seed, rows=None, nodes=None, groups=None):
    """Uneven degrees and sizes, with repeats and nulls. Some have a node in every group, or a group of every node."""
    random, is_odd = np.random.default_rng(seed), rows is None
    rows, nodes, groups = (
        rows or random.integers(5, 400),
        nodes or random.integers(2, 60),
        groups or random.integers(1, 80),
    )
    pairs = list(
        zip(*((count * random.random(rows) ** 2).astype(int).tolist() for count in (nodes, groups)), strict=True)
    )
    pairs += [(1, group) for group in range(groups) if is_odd and seed % 4 == 1]
    pairs += [(node, 1) for node in range(nodes) if is_odd and seed % 4 == 2]
    return pl.DataFrame([*pairs, (None, 0), (0, None)], ["node", "group"], orient="row")


def tied_edges(seed, rows, nodes):
    """Two weights only, and a little over 45% are heavy, so that such a cap falls among equals."""
    return random_edges(seed, rows, nodes).with_columns(weight=pl.when(pl.col("weight") > 3).then(500).otherwise(1))


def varied_networks():
    """Networks that favour different methods and models, with their rows interleaved."""
    random = np.random.default_rng(3)
    ends = random_edges(3, 2000, 20).drop("weight")
    boost = np.where(random.random(2000) < 0.2, 30, 1)
    weights = {
        "poisson": random.poisson(20 * boost),
        "scaled by node": random.geometric(0.2 / boost) * 3 ** (ends["source"].to_numpy() % 9),
        "geometric": random.geometric(0.2 / boost),
        None: random.exponential(boost),
    }
    networks = [ends.with_columns(weight=w.astype(float), name=pl.lit(name, pl.String)) for name, w in weights.items()]
    return pl.concat(networks).sample(fraction=1, shuffle=True, seed=1).with_row_index()


def edges_of(rows):
    return pl.DataFrame(rows, schema=["source", "target", "weight"], orient="row")


def with_ids(edges, dtype):
    """The same network with ids of another dtype. As text, some are longer than 12 bytes and some are not."""
    ends = pl.col("source", "target")
    if dtype.is_numeric():
        return edges.with_columns(ends.cast(dtype))
    named = edges.with_columns(
        (
            pl.when(pl.col(end) % 3 == 0).then(pl.lit("a rather long é ")).otherwise(pl.lit("n"))
            + pl.col(end).cast(pl.String)
        ).alias(end)
        for end in ("source", "target")
    )
    if dtype == pl.Enum:
        dtype = pl.Enum(pl.concat([named["source"], named["target"]]).drop_nulls().unique().sort(descending=True))
    return named.with_columns(ends.cast(dtype))


def fit(weights, **options):
    return pl.DataFrame({"weight": weights}).select(pb.mdl_fit(**options)).item()


def run(*arguments, **options):
    """Runs the command in a process of its own."""
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr
    assert "panic" not in done.stderr
    return done


def run_python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout
