"""`polars-backbone extract`."""

from __future__ import annotations

import json
from dataclasses import asdict
from functools import partial
from inspect import signature
from typing import Any, get_args

import click
import polars as pl
import polars.selectors as cs

from polars_backbone._cli.choosing.choices import settled
from polars_backbone._cli.flags import (
    GroupedHelp,
    choice,
    display_flags,
    fit_flags,
    given_among,
    method_flags,
    network_flags,
    output_flags,
    refuse_given,
    rival_flags,
    text_flags,
)
from polars_backbone._cli.jobs import Flags, Run, check_usage, load_edges, open_input
from polars_backbone._cli.outputs import Outputs
from polars_backbone._cli.reporting.notices import choices_of, introduce, say
from polars_backbone._cli.reporting.paragraph import of_backbone
from polars_backbone._cli.reporting.verdict import Verdict
from polars_backbone._columns import Columns
from polars_backbone._frames import EdgeTable
from polars_backbone._graph.comparison import MDL, NAMES, RIVALS
from polars_backbone._job.opening import Input
from polars_backbone._messages import Message
from polars_backbone._methods.rivals import CHECKS, encoded
from polars_backbone._options import IfEmpty, Method, ModelOrAuto, Ties
from polars_backbone._write.text import check_holds
from polars_backbone.plot._positions import positions_in
from polars_backbone.plot._scene import Scene

_METHODS = [*get_args(Method), *RIVALS]
_MATCHED = "disparity_matched"
_FOR_MDL = (
    "model",
    "direction",
    "ties",
    "if_empty",
    "connected",
    "by",
    "max_fraction",
    "prior_rate",
    "identical",
    "memory_limit",
)
_FOR_RIVALS = (*CHECKS, "score")


def _for_job(flags: Flags) -> Flags:
    """The flags as `settled` takes them. One that was given, and that the method lacks, is refused."""
    name, given = flags["method"].replace("-", "_"), given_among([*_FOR_MDL, *_FOR_RIVALS])
    method = "disparity" if name.startswith("disparity") else name.replace("_", "-")
    parameters = signature(RIVALS[method]).parameters if method in RIVALS else None
    refuse_given([flag for flag in given if flag not in (parameters or _FOR_MDL)], flags["method"])
    # The longer names for the disparity filter say how many edges it keeps.
    sizes = ["alpha", "n_edges"] + ["correction"] * (name == _MATCHED)
    refuse_given(sizes if name.startswith("disparity_") else [], flags["method"])
    for limit in ("alpha", "delta", "correction"):
        if limit in given and flags[limit] is not None and "n_edges" in given:
            raise ValueError(f"give --{limit} or --n-edges, not both")
    if parameters is None:
        return flags | {flag: None for flag in ("model", "connected") if flag not in given} | MDL.get(name, {})
    settings = {
        flag: flags[flag] if flag in given else parameters[flag].default for flag in CHECKS if flag in parameters
    }
    shared = {flag: value for flag, value in flags.items() if flag != "model"}
    return shared | {"method": "local", "rival": encoded(method, **settings)}


def _matched(opened: Input, flags: Flags) -> Flags:
    """The disparity filter, with as many edges as the local backbone has."""
    with settled(opened, flags | {"rival": None, "model": None, "score": None, "connected": False}) as run:
        return flags | {"rival": encoded("disparity", alpha=0.05, n_edges=run.job.report().backbone_edges)}


@click.command(cls=GroupedHelp)
@output_flags
@click.option(
    "--method",
    type=click.Choice(list(dict.fromkeys([*_METHODS, *NAMES, *(name.replace("_", "-") for name in NAMES)]))),
    metavar="NAME",
    default="local",
    show_default=True,
    help="local judges each edge against the others at its node, global against all, and auto takes whichever "
    f"describes the network in fewer bits. Rival methods, which run in memory, are {', '.join(RIVALS)}. "
    "The names that compare prints work too.",
)
@method_flags(correction="none")
@rival_flags
@click.option(
    "--model",
    type=choice(ModelOrAuto),
    metavar="NAME",
    default="microcanonical",
    help="What kind of number the weights are: microcanonical, geometric or poisson for counts; exponential or normal "
    "for amounts; similarity for cosines and correlations; or auto, for the shortest description.  "
    "[default: microcanonical; for fractions, similarity or exponential, with --connected]",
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
    help="Where no edge of a node (or network) stands out: drop them all, keep them all, or keep the heaviest.",
)
@click.option(
    "--connected/--no-connected",
    help="Add the heaviest edges that join the backbone's pieces, so that no node is lost.  "
    "[default: only where the command chooses the model]",
)
@fit_flags
@text_flags
@display_flags
def extract(as_json: bool, **flags: Any) -> None:
    """Write the backbone of the network in INPUT.

    INPUT is one or more files, folders, glob patterns or URLs, or - for standard input. It may be
    Parquet, Arrow IPC, a Delta table, CSV or other delimited text, JSON Lines, xlsx, a matrix, a
    graph file or a zip. The output has the same columns, and appears whole or not at all.

    Start with no options. Where only one choice is sensible, the command makes it and says so.
    Elsewhere it prints a command to paste for each way to read the input.

    \b
    Examples:
      polars-backbone extract edges.csv -o backbone.csv --plot backbone.png
      polars-backbone extract routes.csv.gz -o - --weight seats --connected
      polars-backbone extract trade/ -o top.parquet --by year --memory-limit 2GB
      polars-backbone extract edges.csv -o rival.csv --method disparity
    """
    is_matched = flags["method"].replace("-", "_") == _MATCHED
    flags, outputs = _for_job(flags), Outputs(flags)
    if outputs.picture is not None and flags["by"]:
        raise ValueError("--plot draws one network; leave out --by, or --plot")
    flags |= {"format": outputs.format}
    check_usage(flags)
    with (
        open_input(flags, [outputs.result, outputs.picture]) as opened,
        settled(opened, _matched(opened, flags) if is_matched else flags, partial(introduce, flags=flags)) as run,
    ):
        job, lost = run.job, []
        say(choices_of(run), flags)
        if outputs.format == "polars":
            check_holds(job.no_rows(), outputs.result)
        scene = None if outputs.picture is None else _scene(run, opened)
        verdict = None if flags["quiet"] and not outputs.has_page else Verdict(job, opened, flags)
        if outputs.format == "polars":
            report, batches = job.batches()
            lost = outputs.write(batches, job.columns, run.found.nodes, directed=job.options["directed"])
        else:
            report = job.write(outputs.result)
        summary = [] if verdict is None else verdict.lines()
    lines: list[str | Message] = [] if flags["quiet"] else [*summary, *lost]
    lines += (
        []
        if scene is None
        else outputs.draw(scene, choices_of(run) + summary, of_backbone(job, report, is_matched=is_matched))
    )
    if as_json:
        click.echo(json.dumps(asdict(report)), err=flags["output"] == "-")
    say(lines, flags)


def _scene(run: Run, opened: Input) -> Scene:
    judged = load_edges(run.job, with_mask=True, with_values=True)
    judged.columns = ["source", "target", "size", "kept", "weight"]
    opened.on_progress("drawing", 0, 0)
    edges = EdgeTable.of(judged, Columns.of("source", "target", "size")).only_edges()
    edges = edges.with_columns((cs.categorical() | cs.enum()).cast(pl.String))
    return Scene.of(edges, positions_in(run.found.nodes, edges), directed=run.job.options["directed"])
