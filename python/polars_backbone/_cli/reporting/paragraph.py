"""A paragraph for the methods section of a paper, and its references."""

from __future__ import annotations

import inspect
import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from polars_backbone._graph.comparison import RIVALS
from polars_backbone._job import Job, Report
from polars_backbone._native import __version__
from polars_backbone._projection.project import project
from polars_backbone._tables import backbone

#: The paragraph, and the works that it cites.
Methods = tuple[str, list[str]]

_MDL = "the minimum description length method"
_RIVALS = {
    "disparity": "the disparity filter",
    "noise-corrected": "the noise-corrected method",
    "marginal-likelihood": "the marginal likelihood filter",
    "lans": "locally adaptive network sparsification",
    "polya": "the Pólya filter",
    "high-salience": "the high-salience skeleton",
    "metric": "the metric backbone",
    "percolation": "the percolation threshold",
    "spanning-forest": "the maximum spanning forest",
    "top-k": "the rule that each node selects its k heaviest edges",
}
_CORRECTIONS = {None: "no", "fdr": "the Benjamini-Hochberg", "holm": "Holm's", "bonferroni": "Bonferroni's"}
#: For a method's settings, and for options that are not at their defaults.
_PHRASES = {
    "k": "with k = {}",
    "reinforcement": "with a reinforcement of {:g}",
    "alpha": "at a significance level of {:g}",
    "delta": "at a threshold of {:g} standard deviations",
    "cutoff": "keeping edges with a salience of at least {:g}",
    "n_edges": "keeping a fixed number of the best-scoring edges",
    "max_fraction": "with at most {:.0%} of a node's or the network's edges kept",
    "prior_rate": "with a prior rate of {:g}",
    "identical": "counting nodes as identical from a similarity of {:g}",
}
_CHOICES = {
    ("ties", "keep"): "Edges of equal weight were kept or dropped together.",
    ("if_empty", "keep"): "Where no edge stood out, all were kept.",
    ("if_empty", "heaviest"): "Where no edge stood out, the heaviest was kept.",
}
_MERGES = {"sum": "summing their values", "max": "taking the greatest value", "count": "counting them"}
_MEASURES = {
    "cosine": "the cosine similarity of their groups",
    "jaccard": "the Jaccard index of their groups",
    "count": "the number of groups that they share",
}


def _references(function: Callable[..., Any]) -> list[str]:
    """Those in its docstring, where the manual finds them too."""
    section = re.search(r"References\n-+\n(.*?)(\n\n|$)", inspect.getdoc(function) or "", re.DOTALL)
    return [" ".join(section[1].split())] if section else []


def _extracted(name: str, references: list[str], settings: dict[str, Any], *details: str) -> str:
    unused = ("alpha", "delta") if settings.get("n_edges") is not None else ("n_edges",)
    used = {key: value for key, value in settings.items() if key not in unused}
    parts = [name + "".join(f" ({each.partition(')')[0].replace('(', '')})" for each in references), *details]
    parts += [phrase.format(used[key]) for key, phrase in _PHRASES.items() if key in used]
    if "alpha" in used:
        parts.append(f"with {_CORRECTIONS[used['correction']]} correction for multiple testing")
    return f"We extracted the backbone with {', '.join(parts)}, as implemented in polars-backbone {__version__}."


def _form(method: str, model: str) -> str:
    extension = " (an extension of the published models)" if model in ("normal", "similarity") else ""
    return f"in its {method} form and with the {model.replace('poisson', 'Poisson')} model of the weights{extension}"


def _preparation(job: Job, report: Report) -> Iterator[str]:
    yield f"The network was treated as {'directed' if job.options['directed'] else 'undirected'}."
    if job.no_self_loops:
        yield "Self-loops were left out."
    if report.ignored_rows and not job.overlap:
        negative = "negative, " if report.model == "similarity" and not job.absolute else ""
        yield f"Rows with a {negative}zero or missing value were left out."
    if job.overlap:
        yield "Each edge was weighted by the Jaccard overlap of the closed neighbourhoods of its ends."
    if job.options["merge"]:
        yield f"The rows of each pair were merged by {_MERGES[job.options['merge']]}."
    if job.absolute:
        yield "Weights were judged by their absolute values."
    if job.distances:
        yield "Each distance was replaced by its reciprocal."


def _by_mdl(options: dict[str, Any], report: Report) -> Iterator[str]:
    defaults = inspect.signature(backbone).parameters
    changed = {key: options[key] for key in _PHRASES if key in options and options[key] != defaults[key].default}
    yield _extracted(_MDL, _references(backbone), changed, _form(report.method, report.model))
    if chosen := [word for word, key in [("form", "method"), ("model", "model")] if options[key] == "auto"]:
        yield f"The shortest description decided that {' and '.join(chosen)}."
    yield from (sentence for (key, value), sentence in _CHOICES.items() if options[key] == value)


def of_backbone(job: Job, report: Report, *, is_matched: bool) -> Methods:
    options, rival, sentences = job.options, json.loads(job.rival or "{}"), list(_preparation(job, report))
    function = RIVALS[rival["method"]] if rival else backbone
    if rival:
        sentences.append(_extracted(_RIVALS[rival["method"]], _references(function), rival))
    else:
        sentences += _by_mdl(options, report)
    if is_matched:
        sentences.append("That number is the size of the local minimum description length backbone.")
    if "max_roots" in rival and report.edges > rival["max_roots"] / 2:
        sentences.append(
            f"Salience was measured from up to {rival['max_roots']:,} nodes, sampled with the seed {rival['seed']}."
        )
    if "direction" in inspect.signature(function).parameters and report.method != "global":
        ends = {"out": "its source", "in": "its target", "both": "either end"}
        sentences.append(
            f"An edge was kept if it was selected at {ends[options['direction'] if options['directed'] else 'both']}."
        )
    if report.added_edges:
        sentences.append(f"We then added the heaviest edges that reconnect its pieces, {report.added_edges:,} in all.")
    kept = f"{report.backbone_edges:,} of the {report.edges:,} edges"
    sentences.append(f"The backbone has {kept}, and {report.weight_share:.1%} of the total weight.")
    return " ".join(sentences), _references(function)


def of_projection(chosen: str, measure: str, max_group_size: int | None, pairs: int) -> Methods:
    settings, either = json.loads(chosen), "A pair was kept if it was selected at either end."
    references = {"local": _references(backbone), "sdsm": _references(project)}.get(settings["method"], [])
    sentences = [f"Groups of more than {max_group_size:,} members were left out."] if max_group_size else []
    sentences.append(f"Two nodes were joined if they share a group, with {_MEASURES[measure]} as the weight.")
    if settings["method"] == "local":
        form = _form("local", "microcanonical" if measure == "count" else "similarity")
        sentences += [_extracted(_MDL, references, {}, form), _CHOICES["if_empty", "heaviest"], either]
    elif settings["method"] == "top_k":
        sentences += [_extracted(_RIVALS["top-k"], references, settings), either]
    elif settings["method"] == "sdsm":
        sentences.append(_extracted("the stochastic degree sequence model", references, settings))
        sentences.append("The p-values were exact, and every possible pair of nodes counted as a test.")
    return " ".join([*sentences, f"The result has {pairs:,} edges."]), references
