"""`polars-backbone extract`."""

from __future__ import annotations

import json
from dataclasses import asdict
from inspect import signature
from typing import TYPE_CHECKING, Any, get_args

import click
import polars as pl
from click.core import ParameterSource

from polars_backbone import _native, plot
from polars_backbone._cli.display import notice
from polars_backbone._cli.flags import choice, display_flags, fit_flags, network_flags, text_flags
from polars_backbone._cli.jobs import job_from_flags, load_edges
from polars_backbone._cli.verdict import describe
from polars_backbone._graph.comparison import RIVALS
from polars_backbone._graph.rivals import SETTINGS, rival
from polars_backbone._io.paths import COLUMNAR_SUFFIXES, TEXT_SUFFIXES, as_path, shown
from polars_backbone._io.stores import Stores
from polars_backbone._job import Job
from polars_backbone._options import IfEmpty, Method, ModelOrAuto, Ties
from polars_backbone._write.destination import Destination
from polars_backbone._write.graphs import GRAPH_SUFFIXES, write_graph
from polars_backbone._write.pictures import picture_at, save
from polars_backbone._write.text import check_holds, write_text

_METHODS = [*get_args(Method), *RIVALS]
_FOR_MDL = ("model", "direction", "ties", "if_empty", "connected", "by", "max_fraction", "prior_rate", "memory_limit")
_FOR_RIVALS = ("alpha", "n_edges")


def _for_job(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags as `job_from_flags` takes them. One that was given, and that the method lacks, is refused."""
    method, source_of = flags["method"], click.get_current_context().get_parameter_source
    given = [name for name in (*_FOR_MDL, *_FOR_RIVALS) if source_of(name) != ParameterSource.DEFAULT]
    parameters = signature(RIVALS[method]).parameters if method in RIVALS else None
    for name in given:
        if name not in (parameters or _FOR_MDL):
            raise ValueError(f"--{name.replace('_', '-')} does not apply to --method {method}; leave it out")
    if set(_FOR_RIVALS) <= set(given):
        raise ValueError("give --alpha or --n-edges, not both")
    shared = {name: value for name, value in flags.items() if name not in _FOR_RIVALS}
    if parameters is None:
        return shared
    settings = {
        name: flags[name] if name in given else parameters[name].default for name in SETTINGS if name in parameters
    }
    return shared | {"method": "local", "rival": rival(method, **settings)}


if TYPE_CHECKING:
    from matplotlib.figure import Figure


@click.command()
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    required=True,
    help="A .parquet, .arrow, .csv, .tsv, .jsonl, .graphml or .gexf file, a URL, or - for CSV on standard output.",
)
@click.option("--plot", "drawing", metavar="FILE", help="Also draw the backbone to a .png, .svg or .pdf file.")
@click.option(
    "--method",
    type=click.Choice(_METHODS),
    default="local",
    show_default=True,
    help="Judge each edge against those at its node, against all, or whichever describes the network better. "
    "The others are rivals of that method, and run in memory.",
)
@click.option("--alpha", type=float, help="For a rival with p-values: keep the edges below this.  [default: 0.05]")
@click.option("--n-edges", type=click.IntRange(0), help="For a rival that scores edges: keep this many.")
@click.option(
    "--model",
    type=choice(ModelOrAuto),
    default="microcanonical",
    show_default=True,
    help="How weights are described. For amounts, try exponential or normal. For cosines and correlations, similarity.",
)
@network_flags
@click.option("--flag", metavar="NAME", help="Write every row, with a Boolean column that marks the backbone.")
@click.option(
    "--ties",
    type=choice(Ties),
    default="break",
    show_default=True,
    help="Where the cut falls among equal weights: keep the exact number, by id, or keep them all.",
)
@click.option(
    "--if-empty",
    type=choice(IfEmpty),
    default="drop",
    show_default=True,
    help="What to do with the edges of a node (or network) where none stands out.",
)
@click.option("--connected", is_flag=True, help="Add the heaviest edges that join the pieces, so that no node is lost.")
@fit_flags
@text_flags
@click.option("--guard-formulas", is_flag=True, help="In CSV and TSV, put ' before text that a spreadsheet would run.")
@display_flags
def extract(
    output: str, drawing: str | None, flag: str | None, guard_formulas: bool, as_json: bool, **flags: Any
) -> None:
    """Write the backbone of the network in INPUT.

    INPUT is one or more files, folders, glob patterns or URLs, or - for standard input. It may be
    Parquet, Arrow IPC, a Delta table, CSV or other delimited text, JSON Lines, xlsx, a matrix, a
    graph file or a zip. The output has the same columns, and appears whole or not at all.

    \b
    Examples:
      polars-backbone extract edges.parquet -o backbone.parquet
      polars-backbone extract routes.csv.gz -o - --source origin --target dest --weight seats
      polars-backbone extract contacts.txt -o ties.csv --source 2 --target 3 --merge count --undirected
      polars-backbone extract trade/ -o top.parquet --by year --method auto --memory-limit 2GB
      polars-backbone extract edges.csv -o rival.csv --method disparity --alpha 0.01
    """
    flags, destination, formulas = _for_job(flags), Destination(as_path("output", output), Stores()), 0
    if (suffix := destination.suffix) not in (known := COLUMNAR_SUFFIXES + TEXT_SUFFIXES + GRAPH_SUFFIXES):
        raise ValueError(f"the output {shown(output)!r} must end in one of {', '.join(known)}, or be -")
    picture = picture_at(drawing)
    if picture is not None and flags["by"]:
        raise ValueError("--plot draws one network; leave out --by, or --plot")
    written_as = "ipc" if suffix in _native.IPC_SUFFIXES else "parquet" if suffix in COLUMNAR_SUFFIXES else "polars"
    with job_from_flags(outputs=[destination, picture], format=written_as, flag=flag, **flags) as (job, found):
        if written_as == "polars":
            check_holds(job.no_rows(), destination)
        figure, lost = None if picture is None else _draw(job), []
        if suffix in COLUMNAR_SUFFIXES:
            report = job.write(destination)
        else:
            report, batches = job.batches()
            if suffix in GRAPH_SUFFIXES:
                lost = write_graph(pl.concat(batches), job.columns, job.options["directed"], found.nodes, destination)
            else:
                formulas = write_text(batches, destination, guard=guard_formulas)
        lines = [] if flags["quiet"] else describe(report, job) + lost
    if figure is not None and picture is not None:
        lines += save(figure, picture)
    if as_json:
        click.echo(json.dumps(asdict(report)), err=output == "-")
    for line in lines:
        notice(line)
    if formulas and not (guard_formulas or flags["quiet"]):
        notice(f"Warning: a spreadsheet would run {formulas:,} cells as formulas; --guard-formulas prevents that.")


def _draw(job: Job) -> Figure:
    *columns, mask = load_edges(job, with_mask=True)
    edges, (source, target, weight) = pl.DataFrame(columns), (column.name for column in columns)
    directed = job.options["directed"]
    return plot.network(edges, edges.filter(mask), source=source, target=target, weight=weight, directed=directed)
