"""Reruns the experiments of Kirkley's paper, draws their figures, and prints the numbers behind them."""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from matplotlib.figure import Figure

import polars_backbone as pb
from polars_backbone._graph.comparison import Backbones
from polars_backbone._graph.measures import Sampling
from polars_backbone._methods.table import METHODS, PAPER
from polars_backbone._plan.plan import Plan

MEASURES = ["edge_share", "weight_share", "node_share", "reachability", "hellinger"]


def show(title: str, table: pl.DataFrame) -> None:
    with pl.Config(
        tbl_formatting="MARKDOWN",
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=True,
        tbl_rows=-1,
        tbl_cols=-1,
        tbl_width_chars=250,
    ):
        print(f"\n## {title}\n\n{table.with_columns(pl.selectors.float().round_sig_figs(3))}", flush=True)


def save(figure: Figure, path: Path, legend_columns: int = 6) -> None:
    if legend_columns:
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=legend_columns, frameon=False
        )
    figure.savefig(path, dpi=90)


def recovery(output: Path, trials: int) -> None:
    rows = []
    for planted in ("global", "local"):
        for degree in (5, 20, 100):
            for noise in np.logspace(-3, 0, 7):
                for seed in range(trials):
                    edges = pb.synthetic.planted(100, degree, noise=noise, method=planted, seed=seed)
                    ratios = dict(
                        pb.summarize(edges, models="microcanonical").select("method", "compression_ratio").rows()
                    )
                    for method, ratio in ratios.items():
                        capped, uncapped = (
                            pb.jaccard(pb.backbone(edges, method, max_fraction=cap), edges.filter("planted"))
                            for cap in (0.5, 1.0)
                        )
                        rows.append((planted, degree, noise, method, capped, uncapped, ratio))
    keys = ["planted", "degree", "noise", "method"]
    means = pl.DataFrame(rows, [*keys, "capped", "uncapped", "ratio"], orient="row").group_by(keys).mean().sort(keys)
    show("Recovery of planted backbones", means.filter((pl.col("noise") < 0.002) | (pl.col("noise") > 0.3)))

    figure = Figure((11, 6), layout="constrained")
    titles = {
        "capped": "Jaccard, max_fraction=0.5",
        "uncapped": "Jaccard, max_fraction=1.0",
        "ratio": "Compression ratio",
    }
    for panels, planted in zip(figure.subplots(2, 3, sharex=True, sharey=True), ("global", "local"), strict=True):
        for axes, (measure, title) in zip(panels, titles.items(), strict=True):
            for (method, degree), line in (
                means.filter(planted=planted)
                .sort("method", maintain_order=True)
                .group_by("method", "degree", maintain_order=True)
            ):
                style = {
                    "color": "C0" if method == "global" else "C3",
                    "linestyle": {5: ":", 20: "--", 100: "-"}[degree],
                }
                axes.semilogx(line["noise"], line[measure], label=f"{method}, degree {degree}", **style)
            axes.set(title=f"{title}\n{planted} planting", xlabel="noise" if planted == "local" else "", ylim=(0, 1.02))
    save(figure, output / "recovery.png", legend_columns=2)


def synthetic(output: Path, trials: int) -> None:
    sweeps = {
        "mean_strength": [100, 300, 1000, 10_000, 100_000],
        "strength_homogeneity": [0.001, 0.01, 0.1, 1, 10],
        "weight_homogeneity": [0.001, 0.01, 0.1, 1, 10],
    }
    figure, results = Figure((11, 10), layout="constrained"), {}
    grid = figure.subplots(4, 3, sharex="col", sharey="row")
    for panels, (parameter, values) in zip(grid.T, sweeps.items(), strict=True):
        runs = [
            pb.compare(pb.synthetic.dirichlet(seed=seed, **{parameter: value})).with_columns(value=float(value))
            for value in values
            for seed in range(trials)
        ]
        means = results[parameter] = (
            pl.concat(runs).group_by("name", "value", maintain_order=True).agg(pl.col(MEASURES).mean())
        )
        for axes, measure in zip(panels, MEASURES, strict=False):
            for (name,), line in means.group_by("name", maintain_order=True):
                axes.semilogx(line["value"], line[measure], "o-", markersize=3, label=name)
            axes.set(ylabel=measure if parameter == "mean_strength" else "")
        panels[-1].set_xlabel(parameter)
    save(figure, output / "synthetic.png")
    show("Synthetic networks at the default parameters", results["mean_strength"].filter(value=1000).drop("value"))
    for parameter, means in results.items():
        show(f"Share of edges against {parameter}", means.pivot("value", index="name", values="edge_share"))


def read_networks(folder: Path) -> dict[str, pl.DataFrame]:
    """As in the paper, weights are rounded, and a network with a weight below 1 is left out."""
    networks = {
        path.name.partition(".")[0]: pb.scan_edges(path).collect()
        for path in sorted(folder.iterdir())
        if path.is_file()
    }
    usable = {name: edges for name, edges in networks.items() if edges["weight"].min() >= 1}
    print(f"\nLeft out for weights below 1: {sorted(set(networks) - set(usable))}")
    return {
        name: edges.select("source", "target", pl.col("weight").round().cast(pl.Int64))
        for name, edges in usable.items()
    }


def real(output: Path, networks: dict[str, pl.DataFrame], undirected: list[str]) -> None:
    runs = []
    for name, edges in networks.items():
        for direction in ["out"] if name in undirected else ["out", "in"]:
            label = name if name in undirected else f"{name} ({direction})"
            runs.append(
                pb.compare(edges, directed=name not in undirected, direction=direction).with_columns(
                    network=pl.lit(label)
                )
            )
    results = pl.concat(runs)
    medians = results.group_by("name", maintain_order=True).agg(pl.selectors.float().median())
    show(f"Medians over {len(runs)} real networks and directions", medians)
    show("Share of edges in real networks", results.pivot("name", index="network", values="edge_share"))
    save(pb.plot.comparison(medians), output / "real.png", legend_columns=0)


def epidemics(output: Path, edges: pl.DataFrame) -> None:
    backbones = Backbones(edges, Plan(directed=False), Sampling())
    tables = {"full network": edges} | {name: edges.filter(backbones.mask(METHODS[name])) for name in PAPER}
    chances, population = np.logspace(-6, 0, 49), pl.concat([edges["source"], edges["target"]]).n_unique()
    figure, rows = Figure((8, 4.5), layout="constrained"), []
    axes = figure.subplots()
    full: dict[str, Any] = {}
    for name, table in tables.items():
        sizes = pb.epidemic_size(table, chances, population=population)["size"]
        start = time.perf_counter()
        threshold = [pb.epidemic_threshold(table) for _ in range(20)][-1]
        seconds = time.perf_counter() - start
        full = full or {"sizes": sizes, "threshold": threshold, "seconds": seconds}
        rows.append(
            (
                name,
                len(table),
                f"{threshold:.5e}",
                abs(threshold - full["threshold"]),
                (sizes - full["sizes"]).abs().mean(),
                seconds / full["seconds"],
            )
        )
        axes.semilogx(chances, sizes, label=name, **({"color": "black", "linewidth": 2.5} if table is edges else {}))
    axes.set(xlabel="chance that one contact transmits, p", ylabel="share of nodes in the cluster")
    save(figure, output / "epidemics.png", legend_columns=4)
    show(
        "Epidemics",
        pl.DataFrame(
            rows, ["name", "edges", "threshold", "threshold_error", "mean_size_error", "relative_time"], orient="row"
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--networks", type=Path, help="a folder of edge lists; without it, only the synthetic experiments run"
    )
    parser.add_argument(
        "--undirected", nargs="*", default=[], metavar="NAME", help="the files, less their endings, that are undirected"
    )
    parser.add_argument(
        "--epidemic", default="mit_reality", metavar="NAME", help="the contact network (default: %(default)s)"
    )
    parser.add_argument(
        "--output", type=Path, default=Path("docs/figures"), help="the folder for the figures (default: %(default)s)"
    )
    parser.add_argument(
        "--trials", type=int, default=10, help="synthetic networks for each point; ten times as many are planted"
    )
    arguments = parser.parse_args()
    networks = read_networks(arguments.networks) if arguments.networks else {}
    arguments.output.mkdir(parents=True, exist_ok=True)
    recovery(arguments.output, 10 * arguments.trials)
    synthetic(arguments.output, arguments.trials)
    if networks:
        real(arguments.output, networks, arguments.undirected)
    if arguments.epidemic in networks:
        epidemics(arguments.output, networks[arguments.epidemic])
    else:
        print(f"\nThe epidemic comparison did not run: --networks holds no {arguments.epidemic!r}.")


if __name__ == "__main__":
    main()
