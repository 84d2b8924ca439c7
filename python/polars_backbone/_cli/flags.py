"""The flags that the commands share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, get_args

import click
from click.core import ParameterSource

from polars_backbone._options import Correction, Direction, Merge

Command = Callable[..., None]


#: The sections of the help, and the parameters in each. Any others go in the last.
_SECTIONS = {
    "Main options": ("output", "picture", "node", "group", "weight", "undirected", "connected", "method", "methods"),
    "Columns": ("source", "target", "labels", "by", "directed", "direction", "merge"),
    "Weights": ("measure", "model", "models", "overlap", "distances", "absolute", "no_self_loops", "identical"),
    "Fine control": ("if_empty", "ties", "max_fraction", "prior_rate"),
    "Settings of other methods": (
        "k",
        "alpha",
        "correction",
        "n_edges",
        "score",
        "delta",
        "reinforcement",
        "cutoff",
        "max_roots",
        "seed",
    ),
    "Reading text and workbooks": (
        "separator",
        "header",
        "comments",
        "encoding",
        "decimal",
        "sheet",
        "matrix",
        "null_values",
    ),
    "Large tables": ("max_group_size", "memory_limit", "temp_dir"),
    "Output": (),
}


class GroupedHelp(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (each for each in self.get_params(ctx) if isinstance(each, click.Option))
        records = {each.name: record for each in options if (record := each.get_help_record(ctx))}
        others = [name for name in records if not any(name in names for names in _SECTIONS.values())]
        for title, names in _SECTIONS.items():
            if rows := [records[name] for name in names or others if name in records]:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=22)


def choice(words: Any) -> click.Choice[str]:
    return click.Choice(get_args(words))


def given_among(names: Iterable[str]) -> list[str]:
    """The flags that the user typed."""
    return [name for name in names if click.get_current_context().get_parameter_source(name) != ParameterSource.DEFAULT]


def refuse_given(names: Iterable[str], method: str) -> None:
    for name in given_among(names):
        raise ValueError(f"--{name.replace('_', '-')} does not apply to --method {method}; leave it out")


def _together(*flags: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def add(command: Command) -> Command:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return add


input_argument = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
temp_dir_flag = click.option(
    "--temp-dir", metavar="FOLDER", help="Where temporary files go.  [default: the system's temporary folder]"
)

output_flags = _together(
    click.option(
        "--output",
        "-o",
        metavar="FILE",
        required=True,
        help="A .parquet, .arrow, .csv, .tsv, .jsonl, .graphml or .gexf file, a URL, or - for CSV on standard output.",
    ),
    click.option(
        "--plot",
        "picture",
        metavar="FILE",
        help="Also draw the backbone: to a .png, .svg or .pdf file, or as an interactive .html page.",
    ),
    click.option(
        "--guard-formulas", is_flag=True, help="In CSV and TSV, put ' before text that a spreadsheet would run."
    ),
)


def method_flags(correction: str) -> Callable[[Command], Command]:
    """For the methods that test or rank edges, with the default `correction`."""
    return _together(
        click.option("--k", type=int, default=10, show_default=True, help="For top-k: how many edges each node keeps."),
        click.option(
            "--alpha",
            type=float,
            help="For a method with p-values: keep the edges whose p is below this.  [default: 0.05]",
        ),
        click.option(
            "--correction",
            type=click.Choice([*get_args(Correction), "none"]),
            metavar="NAME",
            default=correction,
            show_default=True,
            callback=lambda _context, _flag, name: None if name == "none" else name,
            help="For a method with p-values: allow for testing many edges at once, by fdr (Benjamini and Hochberg), "
            "holm, bonferroni or none.",
        ),
    )


sampling_flags = _together(
    click.option(
        "--max-roots",
        type=click.IntRange(1),
        default=10_000,
        show_default=True,
        help="The most nodes from which salience is measured. Fewer is faster.",
    ),
    click.option(
        "--seed",
        type=click.IntRange(0),
        default=0,
        show_default=True,
        help="The seed for the roots of salience and, in compare, for estimating reachability.",
    ),
)

rival_flags = _together(
    click.option(
        "--n-edges", type=click.IntRange(0), help="For a rival that scores edges: keep this many of the best."
    ),
    click.option(
        "--score",
        metavar="[NAME]",
        is_flag=False,
        flag_value="score",
        help="For a rival that scores edges: add a column with the uncorrected p-value, the noise-corrected standard "
        "score or the salience. With --flag, the dropped edges have it too.",
    ),
    click.option(
        "--delta",
        type=float,
        help="For noise-corrected: keep the edges this many standard deviations above chance.  [default: 1.64]",
    ),
    click.option(
        "--reinforcement",
        type=float,
        help="For polya: how much each unit of weight draws the next to the same edge.  [default: 1]",
    ),
    click.option(
        "--cutoff",
        type=float,
        help="For high-salience: keep the edges on a shortest path from this share of the nodes.  [default: 0.5]",
    ),
    sampling_flags,
)

network_flags = _together(
    input_argument,
    click.option(
        "--source",
        metavar="COLUMN",
        help="The column of the nodes where edges start: its name, or its position from 1.  "
        "[default: one named source, from, origin or the like; without a header, 1]",
    ),
    click.option(
        "--target",
        metavar="COLUMN",
        help="The column of the nodes where edges end: its name, or its position from 1.  "
        "[default: one named target, to, destination or the like; without a header, 2]",
    ),
    click.option(
        "--weight",
        metavar="COLUMN",
        help="The column of weights, where more is stronger: its name, or its position from 1.  "
        "[default: one named weight, count, value or the like; without a header, 3]",
    ),
    click.option(
        "--overlap",
        is_flag=True,
        help="For a network without weights: weigh each edge by the neighbours that its ends share, in a new column "
        "named overlap. With --weight, rows whose weight is 0 are left out. "
        "Unless told otherwise, this goes with --model similarity --connected.",
    ),
    click.option(
        "--distances",
        is_flag=True,
        help="A small value is a strong edge: judge by its reciprocal, and write it as it was. "
        "Unless told otherwise, this goes with --model exponential --connected.",
    ),
    click.option("--no-self-loops", is_flag=True, help="A row from a node to itself is not an edge."),
    click.option(
        "--identical",
        type=float,
        metavar="SCORE",
        help="Under the similarity model, two nodes count as the same from this score up. Their edge stays, and hides "
        "no other.  [default: 0.999999]",
    ),
    click.option("--absolute", is_flag=True, help="Judge each weight by its size. It is written with its sign."),
    click.option(
        "--undirected", is_flag=True, help="Each row stands for both directions.  [default: if the file says so]"
    ),
    click.option(
        "--directed", is_flag=True, help="Each row has one direction, even if the file says that it is undirected."
    ),
    click.option(
        "--direction",
        type=choice(Direction),
        default="out",
        show_default=True,
        help="Which end judges a directed edge, where nodes do: source (out), target (in) or, for extract, both.",
    ),
    click.option(
        "--merge",
        type=choice(Merge),
        help="First make one edge of the rows of each pair: add their weights, take the greatest, or count the rows. "
        "Other columns are dropped.",
    ),
)

fit_flags = _together(
    click.option(
        "--by",
        metavar="COLUMN",
        multiple=True,
        help="A column, such as a year, that splits the table into separate networks. Repeatable.",
    ),
    click.option(
        "--max-fraction",
        type=float,
        default=0.5,
        show_default=True,
        help="The greatest share of a node's (or the network's) edges to keep.",
    ),
    click.option(
        "--prior-rate",
        type=float,
        help="The rate of the prior in the poisson and exponential models.  [default: from the mean]",
    ),
    click.option(
        "--memory-limit", metavar="SIZE", help="Spill to disk above this, such as 2GB.  [default: half of free memory]"
    ),
    temp_dir_flag,
)

text_flags = _together(
    click.option(
        "--separator",
        metavar="TEXT",
        help="What stands between fields: one character, tab, or whitespace.  [default: detected]",
    ),
    click.option("--header/--no-header", default=None, help="Whether a row names the columns.  [default: detected]"),
    click.option(
        "--comments/--no-comments",
        default=None,
        help="Whether lines that start with # or % are comments.  [default: detected]",
    ),
    click.option(
        "--encoding", metavar="NAME", help="The encoding of the text, such as utf-8 or cp1250.  [default: detected]"
    ),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark in weights.  [default: detected]"),
    click.option("--sheet", metavar="NAME", help="The worksheet to read from an xlsx file."),
    click.option(
        "--matrix/--no-matrix",
        default=None,
        help="Whether the file is a matrix, with an edge in each cell.  [default: detected, where that is sure]",
    ),
    click.option(
        "--null", "null_values", metavar="TEXT", multiple=True, help="One more spelling of a missing value. Repeatable."
    ),
    click.option(
        "--labels", metavar="ATTRIBUTE", help="A graph file's node attribute to use as the ids, such as name."
    ),
)

display_flags = _together(
    click.option("--json", "as_json", is_flag=True, help="Print the report, or the table, as JSON."),
    click.option(
        "--quiet",
        "-q",
        is_flag=True,
        help="Show no progress and no notices, but for warnings that the result may be wrong.",
    ),
)
