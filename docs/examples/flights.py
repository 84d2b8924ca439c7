"""The local backbone of the 2008 US flight routes, Parquet to Parquet."""

import tempfile
from pathlib import Path

import polars as pl

import polars_backbone as pb

routes = pl.read_csv(Path(__file__).with_name("flights-airport.csv"))

with tempfile.TemporaryDirectory() as folder:
    network, backbone = Path(folder, "routes.parquet"), Path(folder, "backbone.parquet")
    routes.write_parquet(network)
    report = pb.backbone_parquet(network, backbone, source="origin", target="destination", weight="count")
    print(pl.read_parquet(backbone).sort("count", descending=True))

print(f"Kept {report.backbone_edges:,} of {report.edges:,} routes, with {report.weight_share:.1%} of the flights.")
