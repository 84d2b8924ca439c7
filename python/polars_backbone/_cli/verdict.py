"""What `extract` says of its result."""

from __future__ import annotations

import polars as pl

from polars_backbone import _native
from polars_backbone._job import Job, Report

#: The share of the weight below which a backbone is of little use.
_THIN = 0.1
_SAMPLE_ROWS = 1 << 16


def describe(report: Report, job: Job) -> list[str]:
    ignored = f" ({report.ignored_rows:,} ignored for {_no_edge(job)})" if report.ignored_rows else ""
    lines = [
        f"Read {report.rows:,} row{'' if report.rows == 1 else 's'}{ignored}.",
        f"Kept {report.backbone_edges:,} of {report.edges:,} edges and {report.weight_share:.1%} of the weight "
        f"(method {report.method}" + (")." if job.rival else f", model {report.model})."),
    ]
    if report.margin_bits is not None:
        lines.append(f"That choice beat the runner-up by {report.margin_bits:,.1f} bits.")
    if job.options["connected"]:
        lines.append(f"Of those, {report.added_edges:,} were added to join the backbone's pieces.")
    if report.backbone_edges == 0:
        lines.append(f"Nothing was kept: {_why_empty(report, job)}.")
    if report.edges and report.weight_share < _THIN and report.model not in ("normal", "similarity") and not job.rival:
        lines.append(f"This backbone is thin, with under a tenth of the weight. Try {_remedies(job)}.")
    return lines


def _skips_negatives(job: Job) -> bool:
    return job.options["model"] == "similarity" and not job.absolute


def _no_edge(job: Job) -> str:
    is_signed = _skips_negatives(job)
    return (
        "a weight that is negative, zero or missing; --absolute counts negative ones" if is_signed else "a zero or null"
    )


def _why_empty(report: Report, job: Job) -> str:
    if report.rows == 0:
        return "the input has no rows"
    if report.edges == 0:
        return f"every row has {_no_edge(job) if _skips_negatives(job) else 'a zero or null weight, or a null end'}"
    if job.rival:
        return "no edge passes this method's test. Try another --method, or --n-edges if it takes that"
    return "no edge stands out enough to shorten the description. Try another --method or --model, or --if-empty keep"


def _remedies(job: Job) -> str:
    options, are_scores = job.options, False
    if options["merge"] != "count":
        sizes = job.load([job.columns.weight], _SAMPLE_ROWS).to_series().alias("").cast(pl.Float64).abs()
        are_scores = bool((sizes <= _native.GREATEST_SCORE).all() and sizes.is_between(0, 1, closed="none").any())
    remedies = {
        "--model similarity, for scores of at most 1": are_scores,
        "--model normal, for weights that vary little": not are_scores,
        "--method local, since the shortest description may have almost no backbone": options["method"] == "auto",
        "--if-empty heaviest, so that each node keeps an edge": options["if_empty"] == "drop"
        and options["method"] == "local",
        "--connected, to lose no node": not options["connected"],
    }
    return "; or ".join(remedy for remedy, applies in remedies.items() if applies)
