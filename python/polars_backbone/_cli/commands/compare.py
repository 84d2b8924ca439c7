"""`polars-backbone compare`."""

from __future__ import annotations

from typing import Any, get_args

import click
import polars as pl

from polars_backbone import plot
from polars_backbone._cli.choosing.choices import choose
from polars_backbone._cli.flags import (
    choice,
    display_flags,
    network_flags,
    setting_flags,
    text_flags,
)
from polars_backbone._cli.help import GroupedHelp
from polars_backbone._cli.plans import open_input, plan_of
from polars_backbone._cli.reporting.display import progress_bar, say
from polars_backbone._cli.reporting.notices import about_choices, introduce
from polars_backbone._cli.reporting.tables import print_json, print_table
from polars_backbone._columns import DEFAULT_COLUMNS
from polars_backbone._graph.comparison import run_methods
from polars_backbone._graph.matching import standard_edges
from polars_backbone._graph.measures import Sampling, check_direction, for_network
from polars_backbone._job import Job
from polars_backbone._methods.skeletons import HighSalience
from polars_backbone._methods.table import NAMES, PAPER, chosen_methods
from polars_backbone._options import Model
from polars_backbone._plan.mdl import Mdl
from polars_backbone._write.pictures import picture_at, save

_HEADINGS = {
    "name": "method",
    "backbone_edges": "kept",
    "edge_share": "edges",
    "weight_share": "weight",
    "node_share": "nodes",
    "largest_component_share": "giant",
    "reachability": "reach",
    "hellinger": "Hellinger",
    "global_compression_ratio": "global\nratio",
    "local_compression_ratio": "local\nratio",
}


@click.command(cls=GroupedHelp)
@click.option("--plot", "picture", metavar="FILE", help="Also draw the table to a .png, .svg or .pdf file.")
@click.option(
    "--model",
    type=choice(Model),
    metavar="NAME",
    help=f"The model for the MDL backbones, one of {', '.join(get_args(Model))}.  "
    "[default: microcanonical, or exponential for fractions]",
)
@click.option(
    "--method",
    "methods",
    metavar="NAME",
    multiple=True,
    help=f"A method to measure. Repeatable: all, or {', '.join(NAMES)}. The names that extract takes work too.  "
    "[default: the paper's six]",
)
@network_flags
@setting_flags([Mdl, HighSalience], only=["identical", "max_roots", "seed"])
@text_flags
@display_flags
def compare(
    picture: str | None,
    model: Model | None,
    methods: tuple[str, ...],
    max_roots: int,
    seed: int,
    as_json: bool,
    **flags: Any,
) -> None:
    """Measure the backbones of INPUT under several methods.

    By default those are the two MDL backbones, the disparity filter (with as many edges as the
    local backbone, and at 0.05), the high-salience skeleton and the percolation backbone. The
    network must fit in memory.

    \b
    Examples:
      polars-backbone compare edges.csv
      polars-backbone compare edges.parquet --method all --plot methods.png
    """
    output = picture_at(picture)
    asked = list(methods) or PAPER
    chosen_methods(asked)
    check_direction(flags["direction"])
    sampling = Sampling(max_roots=max_roots, seed=seed)
    plan = plan_of(flags, Mdl(identical=flags["identical"]), left_open=["model"])
    if model is not None:
        plan = plan.changed(model=model)
    quiet = flags["quiet"]

    with open_input(flags, [output]) as opened:
        choices = choose(opened, plan)
        with opened.job(choices.applied_to(plan)) as run:
            introduce(run, plan, quiet=quiet)
            say(about_choices(choices), quiet=quiet)
            network = _judged_edges(run.job)
    with progress_bar(quiet=quiet) as on_progress:
        results, left_out = run_methods(network, asked, for_network(network, run.job.plan), sampling, on_progress)
    say(left_out, quiet=quiet)
    if output is not None:
        save(plot.comparison(results), output)
    if as_json:
        print_json(results)
        return
    print_table(results.select(list(_HEADINGS)), _HEADINGS)
    if results["reachability_sampled"].any():
        say(["Reachability was estimated from a sample of nodes."], quiet=quiet)


def _judged_edges(job: Job) -> pl.DataFrame:
    job.prepare()
    source, target = job.load([job.plan.columns.source, job.plan.columns.target])
    rows = pl.DataFrame({"source": source, "target": target, "weight": job.judged_weights()["weight"]})
    return standard_edges(rows, DEFAULT_COLUMNS)
