"""Draws the README's map of the flight backbone."""

import math
from pathlib import Path

import polars as pl

import polars_backbone as pb

here = Path(__file__).parent
routes = pb.scan_edges(here / "flights-airport.csv").collect()
mainland = pl.read_csv(here / "airports.csv", infer_schema_length=None).filter(
    pl.col("longitude").is_between(-126, -66), pl.col("latitude").is_between(24, 50)
)
# A degree of longitude is shorter than one of latitude by the cosine of the latitude.
squeeze = math.cos(math.radians(38))
positions = {code: (x * squeeze, y) for code, x, y in mainland.select("iata", "longitude", "latitude").rows()}

figure = pb.plot.network(routes, pb.backbone(routes), positions=positions, title="US flight routes, 2008")
figure.savefig(here.parent / "figures/flights.png", dpi=110, bbox_inches="tight")
