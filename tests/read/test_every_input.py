"""Every kind of input, on a disk, in a store and on a web server, gives the same edges through every way in."""

import gzip
import io
import warnings
import zipfile
from pathlib import Path

import networkx as nx
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path", "only_the_mock")

EDGES = pb.merge_edges(random_edges(1, 300, 20)).sort("source", "target")
NAMED = EDGES.rename({"source": "Origin", "target": "destination", "weight": "count"})
BY_YEAR = pl.concat(EDGES.with_columns(year=pl.lit(year, pl.Int64)) for year in (2020, 2021))
WIDE = EDGES.with_columns(id=pl.lit(2**100, pl.Int128))


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(*arguments, file, **options)
    return file.getvalue()


def zipped(name, data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, data)
    return file.getvalue()


def delta():
    EDGES.head(7).write_delta("made")
    EDGES.write_delta("made", mode="overwrite")
    return {f"in/{file.relative_to('made')}": file.read_bytes() for file in Path("made").rglob("*") if file.is_file()}


PARQUET, CSV = saved(NAMED.write_parquet), saved(NAMED.write_csv)
GRAPH = nx.from_pandas_edgelist(EDGES.to_pandas(), edge_attr="weight", create_using=nx.DiGraph)
MARKET = f"%%MatrixMarket matrix coordinate integer general\n20 20 {len(EDGES)}\n".encode()


def years(name, data):
    return {f"in/year={year}/{name}": data for year in (2020, 2021)}


#: The files or the bytes of one, and their edges.
KINDS = {
    "Parquet": (PARQUET, EDGES),
    "Parquet in gzip": (gzip.compress(PARQUET), EDGES),
    "Parquet in a zip": (zipped("edges.parquet", PARQUET), EDGES),
    "IPC": (saved(NAMED.write_ipc), EDGES),
    "IPC stream": (saved(NAMED.write_ipc_stream), EDGES),
    "Int128": (saved(WIDE.write_parquet), WIDE),
    "CSV": (CSV, EDGES),
    "CSV in UTF-16": (CSV.decode().encode("utf-16"), EDGES),
    "CSV in a zip": (zipped("edges.csv", CSV), EDGES),
    "JSON Lines": (saved(NAMED.write_ndjson), EDGES),
    "xlsx": (saved(pd.DataFrame.to_excel, NAMED.to_pandas(), index=False), EDGES),
    "MatrixMarket": (MARKET + saved(EDGES.write_csv, separator=" ", include_header=False), EDGES),
    "GraphML": (saved(nx.write_graphml, GRAPH), EDGES),
    "Hive Parquet": (years("0.parquet", PARQUET), BY_YEAR),
    "Hive Parquet in gzip": (years("0.gz", gzip.compress(PARQUET)), BY_YEAR),
    "Hive CSV": (years("0.csv", CSV), BY_YEAR),
    "Delta": (delta, EDGES),
}


@pytest.mark.parametrize(
    ("kind", "place"),
    [(kind, place) for kind in KINDS for place in ("disk", "store", "web") if (kind, place) != ("Delta", "web")],
)
def test_the_ways_in_agree(command, bucket, serve, kind, place):
    made, edges = KINDS[kind]
    files = made() if callable(made) else made if isinstance(made, dict) else {"in": made}
    for name, data in files.items():
        bucket.put(name, data)
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(data)
    host = serve(lambda request: (200, files[request.path[1:]], None))
    given = {"disk": ["in"], "store": [bucket / "in"], "web": [f"http://{host}/{name}" for name in files]}[place]

    with warnings.catch_warnings():
        warnings.simplefilter("error", pb.BackboneWarning)
        scanned = pb.scan_edges(given).collect()
        pb.backbone_parquet(given, "job.parquet", flag="kept")
    command("extract", *given, "-o", "command.parquet", "--flag", "kept")
    assert_frame_equal(scanned, edges, check_row_order=kind != "GraphML")
    assert_frame_equal(pl.read_parquet("command.parquet"), pl.read_parquet("job.parquet"))
    assert_frame_equal(pb.scan_edges("job.parquet").collect(), pb.backbone(scanned, flag="kept"))
