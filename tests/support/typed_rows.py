"""A small network whose backbone holds each of three values of a column, and the ways to run a job on it."""

import shutil

import polars_backbone as pb

ROWS = 12
KEPT = [0, 5, 10]
EDGES = {
    "source": [row // 4 for row in range(ROWS)],
    "target": list(range(ROWS)),
    "weight": [900 if row in KEPT else 1 for row in range(ROWS)],
}
WAYS = ["plain", "flag", "hive", "hive and flag"]


def run_job(source, output, way):
    """Returns the rows that the output should have, and the columns that it should have gained."""
    options = {"flag": "kept"} if "flag" in way else {}
    rows = list(range(ROWS)) if options else KEPT
    if "hive" not in way:
        pb.backbone_parquet(source, output, **options)
        return rows, list(options.values())
    for year in (1, 2):
        (folder := source.parent / f"hive/year={year}").mkdir(parents=True, exist_ok=True)
        shutil.copy(source, folder)
    pb.backbone_parquet(source.parent / "hive", output, by="year", **options)
    return rows * 2, ["year", *options.values()]
