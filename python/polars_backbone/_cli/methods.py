"""A paragraph for the methods section of a paper, and its references."""

from __future__ import annotations

import inspect
import json
import re
from collections.abc import Callable
from typing import Any

from polars_backbone._graph.comparison import RIVALS
from polars_backbone._graph.projection import project
from polars_backbone._job import Job, Report
from polars_backbone._native import __version__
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
    "top-k": "a nearest-neighbour rule",
}
_CORRECTIONS = {None: "no", "fdr": "the Benjamini-Hochberg", "holm": "Holm's", "bonferroni": "Bonferroni's"}
_SETTINGS = {
    "k": "keeping each node's {} heaviest edges",
    "reinforcement": "with a reinforcement of {:g}",
    "alpha": "at a significance level of {:g}",
    "delta": "at a threshold of {:g} standard deviations",
    "cutoff": "keeping edges with a salience of at least {:g}",
    "max_roots": "from at most {:,} roots",
    "n_edges": "keeping the {:,} best-scoring edges",
}
_MEASURES = {
    "cosine": "the cosine similarity of their groups",
    "jaccard": "the Jaccard index of their groups",
    "count": "the number of groups that they share",
}


def _references(function: Callable[..., Any]) -> list[str]:
    """Those in its docstring, where the manual finds them too."""
    section = re.search(r"References\n-+\n(.*?)\n\nExamples", inspect.getdoc(function) or "", re.DOTALL)
    return [" ".join(entry.split()) for entry in section[1].split("\n\n")] if section else []


def _cited(name: str, references: list[str]) -> str:
    return name + "".join(f" ({reference.partition(')')[0].replace('(', '')})" for reference in references)


def _settings(method: dict[str, Any]) -> list[str]:
    unused = ("alpha", "delta", "correction") if method.get("n_edges") is not None else ("n_edges",)
    used = {name: value for name, value in method.items() if name not in unused}
    words = [form.format(used[name]) for name, form in _SETTINGS.items() if name in used]
    return words + [f"with {_CORRECTIONS[used.get('correction')]} correction for multiple testing"] * ("alpha" in used)


def _extracted(parts: list[str]) -> str:
    return f"We extracted the backbone with {', '.join(parts)}, as implemented in polars-backbone {__version__}."


def of_backbone(job: Job, report: Report) -> Methods:
    options, rival = job.options, json.loads(job.rival or "{}")
    references = _references(RIVALS[rival["method"]] if rival else backbone)
    if rival:
        parts = [_cited(_RIVALS[rival["method"]], references), *_settings(rival)]
        is_by_node = "direction" in inspect.signature(RIVALS[rival["method"]]).parameters
    else:
        parts = [
            _cited(_MDL, references),
            f"in its {report.method} form and with the {report.model} model of the weights",
        ]
        parts[-1] += " (an extension of the published models)" * (report.model in ("normal", "similarity"))
        parts += [
            f"with {name} set to {options[name]}" for name, default in _defaults().items() if options[name] != default
        ]
        is_by_node = report.method == "local"
    judge = {"out": "its source", "in": "its target", "both": "either end"}[
        options["direction"] if options["directed"] else "both"
    ]
    kept = f"{report.backbone_edges:,} of the {report.edges:,} edges, and {report.weight_share:.1%} of the total weight"
    merged = {"sum": "summing their weights", "max": "taking the greatest weight", "count": "counting them"}
    sentences = [
        (True, f"The network was treated as {'directed' if options['directed'] else 'undirected'}."),
        (job.no_self_loops, "Self-loops were left out."),
        (job.overlap, "Each edge was weighted by the Jaccard overlap of the closed neighbourhoods of its ends."),
        (options["merge"], f"The rows of each pair were merged by {merged.get(options['merge'])}."),
        (job.absolute, "Weights were judged by their absolute values."),
        (job.distances, "Each distance was replaced by its reciprocal."),
        (True, _extracted(parts)),
        (is_by_node, f"An edge was kept if it was selected at {judge}."),
        (
            report.added_edges,
            f"We then added the heaviest edges that reconnect its pieces, {report.added_edges:,} in all.",
        ),
        (
            True,
            f"The backbone has {kept}.",
        ),
    ]
    return " ".join(sentence for applies, sentence in sentences if applies), references


def _defaults() -> dict[str, Any]:
    parameters = inspect.signature(backbone).parameters
    return {name: parameters[name].default for name in ("max_fraction", "ties", "if_empty", "prior_rate", "identical")}


def of_projection(chosen: str, measure: str, max_group_size: int | None, pairs: int) -> Methods:
    method = json.loads(chosen)
    name, references = {
        "local": (_MDL, _references(backbone)),
        "sdsm": ("the stochastic degree sequence model", _references(project)),
        "top_k": (_RIVALS["top-k"], []),
        "all": ("", []),
    }[method["method"]]
    local = ["in its local form, where a node with an empty backbone keeps its heaviest edge"] * (name == _MDL)
    sentences = [
        f"Groups of more than {max_group_size:,} members were left out." if max_group_size else "",
        f"Two nodes were joined if they share a group, with {_MEASURES[measure]} as the weight.",
        _extracted([_cited(name, references), *local, *_settings(method)]) if name else "Every such pair was kept.",
        f"The result has {pairs:,} edges.",
    ]
    return " ".join(filter(None, sentences)), references
