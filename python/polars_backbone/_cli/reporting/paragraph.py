"""A paragraph for the methods section of a paper, and its references. It follows from the plan and the report."""

from __future__ import annotations

from dataclasses import dataclass

from polars_backbone._job import Report
from polars_backbone._native import __version__
from polars_backbone._plan.algorithm import Algorithm
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Plan
from polars_backbone._projection.plan import AllPairs, ProjectionPlan

_MERGES = {"sum": "summing their values", "max": "taking the greatest value", "count": "counting them"}
_ENDS = {"out": "its source", "in": "its target", "both": "either end"}
_MEASURES = {
    "cosine": "the cosine similarity of their groups",
    "jaccard": "the Jaccard index of their groups",
    "count": "the number of groups that they share",
}


@dataclass(frozen=True)
class Paragraph:
    text: str
    references: list[str]

    @classmethod
    def of(cls, sentences: list[str], algorithm: Algorithm) -> Paragraph:
        return cls(" ".join(sentences), [] if algorithm.citation is None else [str(algorithm.citation)])


def of_backbone(plan: Plan, report: Report, *, is_matched: bool) -> Paragraph:
    sentences = _preparation(plan, report)
    if plan.is_mdl:
        chosen = plan.changed(method=report.method, model=report.model)
        sentences += [_extraction(chosen.algorithm), *_automatic_choices(plan.mdl)]
    else:
        sentences.append(_extraction(plan.algorithm))
    sentences += plan.algorithm.remarks(report.edges)
    if is_matched:
        sentences.append("That number is the size of the local minimum description length backbone.")
    if plan.algorithm.takes_direction and report.method != "global":
        end = _ENDS[plan.direction if plan.directed else "both"]
        sentences.append(f"An edge was kept if it was selected at {end}.")
    if report.added_edges:
        sentences.append(f"We then added the heaviest edges that reconnect its pieces, {report.added_edges:,} in all.")
    kept = f"{report.backbone_edges:,} of the {report.edges:,} edges"
    sentences.append(f"The backbone has {kept}, and {report.weight_share:.1%} of the total weight.")
    return Paragraph.of(sentences, plan.algorithm)


def of_projection(plan: ProjectionPlan, pairs: int) -> Paragraph:
    sentences = []
    if plan.max_group_size is not None:
        sentences.append(f"Groups of more than {plan.max_group_size:,} members were left out.")
    sentences.append(f"Two nodes were joined if they share a group, with {_MEASURES[plan.measure]} as the weight.")
    if not isinstance(plan.algorithm, AllPairs):
        sentences += [_extraction(plan.algorithm), *plan.algorithm.remarks(pairs)]
    if plan.algorithm.takes_direction:
        sentences.append("A pair was kept if it was selected at either end.")
    sentences.append(f"The result has {pairs:,} edges.")
    return Paragraph.of(sentences, plan.algorithm)


def _preparation(plan: Plan, report: Report) -> list[str]:
    weighting = plan.weighting
    sentences = [f"The network was treated as {'directed' if plan.directed else 'undirected'}."]
    if weighting.no_self_loops:
        sentences.append("Self-loops were left out.")
    if report.ignored_rows and not weighting.overlap:
        negative = "negative, " if report.model == "similarity" and not weighting.absolute else ""
        if weighting.distances and weighting.merge is None:
            sentences.append("Rows with a missing value, and self-loops of length zero, were left out.")
        else:
            sentences.append(f"Rows with a {negative}zero or missing value were left out.")
    if weighting.overlap:
        sentences.append("Each edge was weighted by the Jaccard overlap of the closed neighbourhoods of its ends.")
    if weighting.merge:
        sentences.append(f"The rows of each pair were merged by {_MERGES[weighting.merge]}.")
    if weighting.absolute:
        sentences.append("Weights were judged by their absolute values.")
    if weighting.distances:
        sentences.append("Each distance was replaced by its reciprocal.")
        if weighting.merge is None:
            sentences.append("Any pair at a distance of zero was kept, and the others were judged without it.")
    return sentences


def _extraction(algorithm: Algorithm) -> str:
    method = algorithm.title
    if algorithm.citation is not None:
        method += f" ({algorithm.citation.authors} {algorithm.citation.year})"
    details = ", ".join([method, *algorithm.phrases()])
    return f"We extracted the backbone with {details}, as implemented in polars-backbone {__version__}."


def _automatic_choices(mdl: Mdl) -> list[str]:
    decided = []
    if mdl.method == "auto":
        decided.append("form")
    if mdl.model == "auto":
        decided.append("model")
    return [f"The shortest description decided that {' and '.join(decided)}."] if decided else []
