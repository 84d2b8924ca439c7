"""Runs the benchmarks, checks their answers, and prints Markdown tables of ratios.

python benches/run.py [SUITE ...]
"""

from __future__ import annotations

import os
import sys

import files
import graphs
import in_memory
import lazy
import on_disk
import on_spark
import pictures
import polars as pl
import projection
import similarity
import spellings
import text
import unweighted
import useful

SUITES = {
    "masks": in_memory.run,
    "shapes": in_memory.run_shapes,
    "queries": spellings.run_queries,
    "storage": spellings.run_storage,
    "scaling": in_memory.run_scaling,
    "parquet": on_disk.run,
    "files": files.run,
    "limited": on_disk.run_limited,
    "awkward": on_disk.run_awkward,
    "lazy": lazy.run,
    "text": text.run,
    "useful": useful.run,
    "similarity": similarity.run,
    "unweighted": unweighted.run,
    "overlap": unweighted.run_overlap,
    "projection": projection.run,
    "large-projection": projection.run_large,
    "real-projections": projection.run_real,
    "peers": graphs.run_peers,
    "graph-work": graphs.run_work,
    "graphs": graphs.run_large,
    "pictures": pictures.run,
    "spark": on_spark.run,
    "past-32-bits": on_disk.run_past_32_bits,
    "billion": on_disk.run_billion,
}
#: These take many minutes or much disk, and run only when named.
ON_REQUEST = {"billion", "past-32-bits"}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SUITES):
        sys.exit(f"unknown suites {sorted(unknown)}; choose from {list(SUITES)}")
    print(f"Polars {pl.__version__}, {os.cpu_count()} cores")
    for name in names or [name for name in SUITES if name not in ON_REQUEST]:
        SUITES[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
