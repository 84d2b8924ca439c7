"""Runs of the command and refused calls, with what each gives as plain data.

Of a message only the remedies are kept: the flags or the arguments that it names. Its wording may change.
"""

import contextlib
import json
import os
import re
import tempfile
import warnings
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq
from click.testing import CliRunner

import polars_backbone as pb
from polars_backbone._cli import main

# Made by arithmetic, so that no random generator's version matters.
EDGES = pl.DataFrame(
    [(row, f"n{row % 11}", f"n{row * row % 13}", 1 + 600 // (1 + row * 37 % 101), row % 2) for row in range(120)],
    schema=["row", "source", "target", "weight", "year"],
    orient="row",
)
SIGNS = 1 - 2 * (pl.col("row") % 3 == 0)
FILES = {
    "counts.csv": EDGES.write_csv(),
    "amounts.csv": EDGES.with_columns(pl.col("weight") * 1.5).write_csv(),
    "scores.csv": EDGES.with_columns(pl.col("weight") / 700 * SIGNS).write_csv(),
    "signed.csv": EDGES.with_columns(pl.col("weight") * SIGNS).write_csv(),
    "events.csv": EDGES.select("source", "target").write_csv(),
    "pairs.csv": EDGES.select("source", "target").unique(maintain_order=True).write_csv(),
    "flat.csv": EDGES.with_columns(weight=1).write_csv(),
    "named.csv": EDGES.rename({"source": "seller", "target": "buyer", "weight": "km"}).write_csv(),
    "decimal.csv": "a;b;1,234\na;c;7\n",
    "two weights.csv": "from,to,count,value\na,b,1,2\n",
    "comments.csv": "#a,b,1\nc,d,2\ne,f,3\n",
    "header.txt": "u v 2024\n1 2 3\n2 3 4\n",
    "numbers.csv": "0,1,2\n0,2,5\n1,2,7\n2,3,1\n",
    "colons.txt": "a:b:1\nb:c:2\n",
    "word.csv": "source,target,weight\na,b,1\na,c,few\n",
    "ragged.txt": "1 2\n2 3\n3 1 5\n1 3\n",
    "matrix.csv": "0,5,1,0\n5,0,2,0\n1,2,0,0\n0,0,7,0\n",
    "two networks.net": "*Network a\n*Vertices 2\n*Arcs\n1 2 4\n*Network b\n*Vertices 3\n*Arcs\n1 3 5\n",
}
#: Those that a reader refuses, or warns of.
DOUBTFUL = list(FILES)[list(FILES).index("named.csv") :]

EXTRACTS = {
    "counts.csv": [
        "",
        "--method auto --model auto --by year",
        "--method mdl_global --ties keep --max-fraction 0.2 --flag kept",
        "--method mdl_connected --undirected --merge sum",
        "--model poisson --prior-rate 2 --direction both --if-empty heaviest",
        "--distances",
        "--no-self-loops --direction in",
        "--overlap --weight weight --merge sum",
        "--method disparity --alpha 0.5 --correction fdr --score",
        "--method disparity_matched",
        "--method disparity_0.05 --connected",
        "--method noise-corrected --delta 1",
        "--method marginal_likelihood --n-edges 7",
        "--method lans --alpha 0.2 --undirected",
        "--method polya --reinforcement 2",
        "--method high-salience --cutoff 0.3 --max-roots 5 --seed 1",
        "--method metric --distances",
        "--method percolation",
        "--method spanning-forest",
        "--method top-k --k 1",
        "--method metric --alpha 0.1",
        "--method disparity --alpha 7",
        "--method disparity --alpha 0.1 --n-edges 3",
        "--method disparity --by year",
        "--max-fraction 2",
        "--memory-limit much",
        "--model similarity",
        "--model auto --direction both",
        "--overlap --distances",
        "--flag weight",
        "--by yr",
        "--by source --merge sum",
        "--source 2 --target 2",
    ],
    "amounts.csv": ["", "--no-connected", "--model normal", "--model poisson"],
    "scores.csv": ["", "--absolute --identical 0.8", "--model poisson --absolute"],
    "signed.csv": ["", "--absolute", "--absolute --merge sum", "--method top-k"],
    "events.csv": [""],
    "pairs.csv": [""],
    "flat.csv": [""],
} | {name: [""] for name in DOUBTFUL}
PROJECTS = [
    "",
    "--node source",
    "--node source --group source",
    "--node source --group weight",
    "--node source --group weight --method top-k --k 1 --measure count",
    "--node source --group weight --method sdsm --alpha 0.5 --correction none",
    "--node source --group weight --method all --max-group-size 2",
    "--node source --group weight --k 3",
]
TABLES = [
    "summarize counts.csv --by year --undirected",
    "summarize amounts.csv",
    "summarize counts.csv --direction both",
    "compare scores.csv --model similarity --method mdl_local --method top-k",
    "compare signed.csv --absolute --no-self-loops",
    "compare counts.csv --distances --method mdl_connected --method metric",
    "compare pairs.csv --method mdl_local",
    "compare amounts.csv --model poisson",
]


@contextlib.contextmanager
def among_files():
    before = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            for name, text in FILES.items():
                Path(name).write_text(text)
            yield
        finally:
            os.chdir(before)


def run(*words):
    output = Path("out.parquet")
    output.unlink(missing_ok=True)
    result = CliRunner().invoke(main, [*words, "--json"], catch_exceptions=False)
    flags = set(re.findall(r"--[a-z][a-z-]*", result.stderr)) - {"--json", "--help"}
    found = {"status": result.exit_code, "remedies": sorted(flags)}
    if result.stdout:
        found["printed"] = json.loads(result.stdout)
    if output.exists():
        rows = pl.read_parquet(output)
        found["schema"] = [[name, str(dtype)] for name, dtype in rows.schema.items()]
        # The other columns of an input's row follow from its number.
        found["rows"] = (rows.drop(EDGES.columns[1:]) if "row" in rows else rows).to_dict(as_series=False)
        if footer := (pq.read_metadata(output).metadata or {}).get(b"polars_backbone"):
            found["footer"] = {key: value for key, value in json.loads(footer).items() if key != "library_version"}
    return found


def commands():
    lines = [["extract", name, "-o", "out.parquet", *flags.split()] for name in EXTRACTS for flags in EXTRACTS[name]]
    lines += [["project", "counts.csv", "-o", "out.parquet", *flags.split()] for flags in PROJECTS]
    lines += [line.split() for line in TABLES]
    with among_files():
        return {" ".join(words): run(*words) for words in lines}


def refusal(function, *arguments, **options):
    """The public classes of the error, if there is one, and the arguments that it and any warnings name."""
    classes, messages = [], []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            function(*arguments, **options)
        except (pl.exceptions.PolarsError, ValueError, TypeError) as error:
            public = [pb.BackboneError, pl.exceptions.ColumnNotFoundError, pl.exceptions.ComputeError, ValueError]
            classes = [each.__name__ for each in [*public, TypeError] if isinstance(error, each)]
            messages.append(str(error))
    messages += [str(warning.message) for warning in caught]
    return {"classes": classes, "remedies": sorted(set(re.findall(r"\w+=", " ".join(messages))))}


def refusals():
    found = {}
    with among_files():
        for name in DOUBTFUL:
            found[f"scan_edges {name}"] = refusal(pb.scan_edges, name)
            found[f"backbone_parquet {name}"] = refusal(pb.backbone_parquet, name, "out.parquet")
    for function, options in [
        (pb.backbone, {"max_fraction": 2}),
        (pb.backbone, {"max_fraction": "half"}),
        (pb.backbone, {"model": "gamma"}),
        (pb.backbone, {"model": "similarity"}),
        (pb.backbone, {"weight": "absent"}),
        (pb.backbone, {"flag": "weight"}),
        (pb.backbone, {"directed": "no"}),
        (pb.backbone, {"memory_limit": "much"}),
        (pb.disparity_filter, {"alpha": 7}),
        (pb.disparity_filter, {"correction": "sidak"}),
        (pb.top_k_filter, {"k": 0}),
        (pb.top_k_filter, {"k": 1.5}),
        (pb.compare, {"methods": ["best"]}),
        (pb.project, {"node": "source", "group": "weight", "k": 3}),
    ]:
        found[f"{function.__name__} {options}"] = refusal(function, EDGES, **options)
    return found
