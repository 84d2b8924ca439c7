"""What a release offers, as plain data. Run this with a release installed to record it:

python tests/compatibility/release.py tests/compatibility/COMMIT
"""

import dataclasses
import inspect
import json
import sys
import tempfile
from pathlib import Path

import click
import polars as pl
from runs import EDGES, commands, refusals

import polars_backbone as pb
import polars_backbone.spark
from polars_backbone._cli import main

MODULES = {"": pb, "plot.": pb.plot, "synthetic.": pb.synthetic, "spark.": polars_backbone.spark}
OUTPUTS = ["backbone.parquet", "backbone.arrow"]
RIVALS = [
    "disparity_filter",
    "high_salience_skeleton",
    "lans_filter",
    "marginal_likelihood_filter",
    "metric_backbone",
    "noise_corrected_backbone",
    "percolation_backbone",
    "polya_filter",
    "spanning_forest",
]


def public_names():
    return {prefix + name: getattr(module, name) for prefix, module in MODULES.items() for name in module.__all__}


def parameters(function):
    """For each: its name, whether it can be given by position, and its default, or None if it has none."""
    return [
        [found.name, found.kind != found.KEYWORD_ONLY, None if found.default is found.empty else repr(found.default)]
        for found in inspect.signature(function).parameters.values()
    ]


def signatures():
    callables = public_names().items()
    return {
        name: parameters(found) if inspect.isfunction(found) or dataclasses.is_dataclass(found) else []
        for name, found in callables
    }


def flags():
    return {
        f"{name} {flag}": {
            "takes_value": not option.is_flag,
            "repeats": option.multiple,
            "required": option.required,
            "default": option.default if isinstance(option.default, str | int | float) and option.default else None,
            "choices": list(getattr(option.type, "choices", [])),
        }
        for name, command in main.commands.items()
        for option in command.params
        if isinstance(option, click.Option)
        for flag in option.opts + option.secondary_opts
    }


def write(path):
    with tempfile.TemporaryDirectory() as folder:
        EDGES.write_parquet(Path(folder, "in.parquet"))
        return pb.backbone_parquet(Path(folder, "in.parquet"), path, by="year", model="auto")


def results():
    """Tables, each as its columns by name."""
    tables = {
        f"{method} {model}": pb.backbone(EDGES, method, model=model).select("row")
        for method in ("local", "global", "auto")
        for model in ("microcanonical", "geometric", "poisson", "exponential", "auto")
    }
    tables |= {
        "undirected": pb.backbone(EDGES, directed=False, by="year", ties="keep").select("row"),
        "both ends": pb.backbone(EDGES, direction="both", max_fraction=0.1, if_empty="keep").select("row"),
        "expression": EDGES.filter(pb.mdl_backbone(tie_break="target").over("source")).select("row"),
        "fit": EDGES.select(pb.mdl_fit(model="poisson", prior_rate=2)).unnest("weight"),
        "p-values": EDGES.select(pb.disparity_pvalue(by="source")).head(8),
        "summary": pb.summarize(EDGES, by="year"),
        "merged": pb.merge_edges(EDGES, directed=False).head(8),
        "comparison": pb.compare(EDGES),
        "epidemic": pb.epidemic_size(EDGES, [0.002, 0.1]),
        "numbers": pl.DataFrame({"value": [pb.epidemic_threshold(EDGES), pb.jaccard(EDGES.head(50), EDGES.tail(90))]}),
        "planted": pb.synthetic.planted(3, 2),
        "dirichlet": pb.synthetic.dirichlet(3, 2),
    }
    scores = EDGES.with_columns(pl.col("weight") / 700)
    tables |= {
        "normal": pb.backbone(EDGES, model="normal").select("row"),
        "similarity": pb.backbone(scores, model="similarity", if_empty="heaviest").select("row"),
        "connected": pb.backbone(EDGES, "global", connected=True, memory_limit="64MB").select("row"),
        "every method": pb.compare(EDGES, methods="all"),
        "matrix": pb.from_matrix([[0, 9, 1], [9, 0, 0], [1, 0, 0]], list("abc"), directed=False),
    }
    tables |= {name: getattr(pb, name)(EDGES).select("row") for name in RIVALS}
    tables |= {
        f"project {method} {measure}": pb.project(EDGES, method, node="source", group="weight", measure=measure)
        for method, measure in [("local", "cosine"), ("local", "count"), ("top_k", "jaccard"), ("all", "count")]
    }
    tables |= {
        "project sdsm": pb.project(EDGES, "sdsm", node="source", group="weight", alpha=0.5, correction=None),
        "overlap": pb.weigh_by_overlap(EDGES.head(30)).select("weight"),
        "top k": pb.top_k_filter(EDGES, 2, direction="in", connected=True).select("row"),
        "scores": pb.disparity_filter(EDGES, alpha=0.9, correction="fdr", score="p", flag="kept")["p", "kept"],
        "best edges": pb.noise_corrected_backbone(EDGES, n_edges=9, directed=False).select("row"),
        "identical": pb.backbone(scores, model="similarity", identical=0.8).select("row"),
        "evaluation": pb.evaluate(EDGES, {"local": pb.backbone(EDGES)}),
    }
    return {
        name: {column.name: [str(column.dtype), column.to_list()] for column in table} for name, table in tables.items()
    }


def record(folder):
    folder.mkdir()
    for describe in (signatures, flags, results, commands, refusals):
        lines = (f"{json.dumps(name)}: {json.dumps(found)}" for name, found in describe().items())
        (folder / f"{describe.__name__}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    for name in OUTPUTS:
        write(folder / name)


if __name__ == "__main__":
    record(Path(sys.argv[1]))
