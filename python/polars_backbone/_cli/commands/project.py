"""The flags of `project`, its steps, and what it says."""

from __future__ import annotations

import json
from typing import Any, get_args

import click
import polars as pl

from polars_backbone._cli.choosing.memberships import about_weights, checked, read_options
from polars_backbone._cli.flags import (
    GroupedHelp,
    choice,
    display_flags,
    given_among,
    input_argument,
    method_flags,
    output_flags,
    refuse_given,
    temp_dir_flag,
    text_flags,
)
from polars_backbone._cli.jobs import Flags, open_input
from polars_backbone._cli.outputs import Outputs
from polars_backbone._cli.reporting.notices import say
from polars_backbone._cli.reporting.paragraph import of_projection
from polars_backbone._columns import DEFAULT_COLUMNS
from polars_backbone._job.opening import Input
from polars_backbone._messages import counted
from polars_backbone._methods.rivals import encoded
from polars_backbone._options import mdl_options
from polars_backbone._projection.memberships import Memberships, group_limit
from polars_backbone._projection.project import DEFAULTS, OWN_SETTINGS, Measure, ProjectionMethod
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.sources.kinds import Source
from polars_backbone._write.text import check_holds
from polars_backbone.plot._scene import Scene


@click.command(cls=GroupedHelp)
@input_argument
@output_flags
@click.option(
    "--node",
    metavar="COLUMN",
    help="The column of what is to be joined, such as products: its name, or its position from 1. In a matrix, 1 is "
    "the rows and 2 the columns; in a two-mode graph, they are its two kinds of node.  "
    "[default: one named node or source; without a header, 1]",
)
@click.option(
    "--group",
    metavar="COLUMN",
    help="The column of what joins them, such as baskets.  [default: one named group or target, or the other of two]",
)
@click.option(
    "--method",
    type=click.Choice([*get_args(ProjectionMethod), "top-k"]),
    metavar="NAME",
    default="local",
    show_default=True,
    help="local keeps the pairs that stand out at each node, top-k each node's heaviest, sdsm those that share more "
    "groups than chance allows, and all every pair.",
)
@click.option(
    "--measure",
    type=choice(Measure),
    default="cosine",
    show_default=True,
    help="The weight of a pair: a similarity of the two nodes' groups, or the count of those that they share.",
)
@method_flags(correction="fdr")
@click.option("--max-group-size", type=int, metavar="N", help="Leave out groups with more members.")
@temp_dir_flag
@text_flags
@display_flags
def project(**flags: Any) -> None:
    """Join the nodes in INPUT that share groups, and write the backbone of that network.

    INPUT says who is in what, such as products in baskets or authors of papers. It may be
    anything that extract reads: a table, a rectangular matrix or a two-mode graph file. The
    pairs that are dropped are never stored, so there may be billions.

    \b
    Examples:
      polars-backbone project sales.csv -o pairs.csv --node item --group basket
      polars-backbone project votes.csv -o allies.gexf --method sdsm
    """
    method, outputs, reading = flags["method"].replace("-", "_"), Outputs(flags), read_options(flags)
    own = OWN_SETTINGS.get(method, [])
    refuse_given([name for name in DEFAULTS if name not in own], flags["method"])
    given = DEFAULTS | {name: flags[name] for name in given_among(own)}
    chosen = encoded(method, **{name: given[name] for name in own})
    flags["max_group_size"] = group_limit(flags["max_group_size"])
    with open_input(flags, [outputs.result, outputs.picture]) as opened:
        table, found, rows = _load(opened, checked(opened, reading, flags), flags, outputs)
        cost = f"Counting their pairs takes {counted(table.work, 'addition')}."
        say([_about_input(table), cost, *table.about_huge_groups()], flags)
        batches = list(table.project(chosen, flags["measure"], on_progress=opened.on_progress))
        ids = set(table.ids.cast(pl.String)) if found.nodes else set()
        nodes = {node: attributes for node, attributes in found.nodes.items() if node in ids}
        opened.on_progress("writing", 0, 0)
        lost = outputs.write(iter(batches), DEFAULT_COLUMNS, nodes, directed=False)
    pairs = pl.concat(batches, rechunk=False)
    reached = pl.concat([pairs["source"].unique(), pairs["target"].unique()]).n_unique()
    result = f"Kept {counted(len(pairs), 'pair')} (method {flags['method']}, measure {flags['measure']}). "
    result += f"They reach {reached:,} of {table.node_count:,} nodes." if len(pairs) else _why_empty(table, method)
    say([] if flags["quiet"] else [result, *lost], flags)
    if outputs.picture is not None:
        # A file's positions are those of a drawing with the groups in it, such as two rows.
        scene = Scene.of(pairs.with_columns(size="weight", kept=True), None, directed=False)
        methods = of_projection(chosen, flags["measure"], flags["max_group_size"], len(pairs))
        say(outputs.draw(scene, [_about_input(table), result], methods), flags)
    if flags["as_json"]:
        counts = {"rows": rows, "ignored_rows": table.ignored_rows, "nodes": table.node_count}
        counts |= {"groups": len(table.groups), "additions": table.work}
        counts |= {"backbone_edges": len(pairs), "backbone_nodes": reached}
        click.echo(json.dumps({"method": method, "measure": flags["measure"]} | counts), err=flags["output"] == "-")


def _load(opened: Input, reading: ReadOptions, flags: Flags, outputs: Outputs) -> tuple[Memberships, Source, int]:
    """Also the source, and how many rows it has."""
    # A job that is to count the rows needs no weights.
    with opened.job(reading, mdl_options(merge="count"), by=(), format=outputs.format) as (job, found, notices):
        node, group = job.columns.source, job.columns.target
        say([*notices, f"Columns: node {node!r}, group {group!r}.", *about_weights(found, [node, group])], flags)
        nodes, groups = job.load([node], as_written=True).to_series(), job.load([group]).to_series()
    if outputs.format == "polars":
        check_holds(nodes.to_frame(), outputs.result)
    return Memberships(nodes, groups, flags["max_group_size"]), found, len(nodes)


def _about_input(table: Memberships) -> str:
    ignored = f" Ignored {counted(table.ignored_rows, 'row')} with a null." if table.ignored_rows else ""
    left_out = f" Left out {counted(table.groups_left_out, 'larger group')}." if table.groups_left_out else ""
    memberships = counted(int(table.groups["size"].sum()), "membership")
    nodes, groups = counted(table.node_count, "node"), counted(len(table.groups), "group")
    return f"Read {memberships} of {nodes} in {groups}.{ignored}{left_out}"


def _why_empty(table: Memberships, method: str) -> str:
    if method == "sdsm" and (table.groups["size"] > 1).any():
        return "None shares more groups than chance allows; --method local keeps each node's strongest."
    if table.groups_left_out:
        return "No two nodes share a group that is left; raise --max-group-size."
    return (
        "The input has no memberships."
        if table.groups.is_empty()
        else "No two nodes share a group; check --node and --group."
    )
