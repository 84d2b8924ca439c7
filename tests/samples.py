"""Seeded tables, and shorthands that several test files use."""

import subprocess
import sys

import numpy as np
import polars as pl

COMMAND = [sys.executable, "-m", "polars_backbone"]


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
