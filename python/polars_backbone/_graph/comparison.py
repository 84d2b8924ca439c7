"""`compare`."""

from __future__ import annotations

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError
from polars_backbone._frames import Table, backbone_of
from polars_backbone._graph.matching import standard_edges
from polars_backbone._graph.measures import Sampling, comparison_plan, for_network, measure
from polars_backbone._messages import Message, warning
from polars_backbone._methods.table import METHODS, PAPER, NamedMethod, chosen_methods
from polars_backbone._options import IDENTICAL, Direction, Model, Names, OnProgress, names
from polars_backbone._plan.plan import Plan
from polars_backbone._warnings import warn


def compare(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    direction: Direction = "out",
    model: Model | None = None,
    max_roots: int = 10_000,
    max_starts: int = 10_000,
    seed: int = 0,
    methods: Names = None,
    identical: float = IDENTICAL,
) -> pl.DataFrame:
    """Run several methods at their defaults, and `evaluate` them.

    The other parameters and the result are those of `evaluate`.

    Parameters
    ----------
    methods
        By default the paper's six: `mdl_global`, `mdl_local`, `disparity_matched` (as many edges
        as `mdl_local`), `disparity_0.05`, `high_salience` and `percolation`. `"all"` adds
        `mdl_connected`, `noise_corrected`, `marginal_likelihood`, `lans`, `polya`, `metric` and
        `spanning_forest`, and warns of any that refuses the weights. You can also name `top_k`,
        and the methods of `backbone`.
    max_roots
        For the salience, which takes the longest by far on a large network.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.compare(edges, methods=["mdl_local", "top_k"]).select("name", "backbone_edges").rows()
    [('mdl_local', 1), ('top_k', 4)]
    """
    asked = PAPER if methods is None else names("methods", methods)
    chosen_methods(asked)
    sampling = Sampling(max_roots, max_starts, seed)
    plan = comparison_plan(model, directed=directed, direction=direction, identical=identical)
    network = standard_edges(edges, Columns.of(source, target, weight), model=model)
    results, notices = run_methods(network, asked, for_network(network, plan), sampling)
    warn(notices)
    return results


def run_methods(
    network: pl.DataFrame, asked: list[str], plan: Plan, sampling: Sampling, on_progress: OnProgress = lambda *_: None
) -> tuple[pl.DataFrame, list[Message]]:
    """The measures of each method on a network of `standard_edges`, and a notice for each that was left out."""
    methods = chosen_methods(asked)
    backbones = Backbones(network, plan, sampling)
    masks = {}
    notices = []
    for number, (name, method) in enumerate(methods.items(), 1):
        on_progress(f"{name} ({number} of {len(methods)})", 0, 0)
        try:
            masks[name] = backbones.mask(method)
        except BackboneError as error:
            if "all" not in asked or not method.algorithm.needs_counts:
                raise
            notices.append(warning(f"{name} is left out: ", error.message, "."))
    on_progress("measuring", 0, 0)
    return measure(network, masks, plan, sampling), notices


class Backbones:
    """Those of one network under several methods. Each is found once."""

    def __init__(self, network: pl.DataFrame, plan: Plan, sampling: Sampling) -> None:
        self._network = network
        self._plan = plan
        #: Each method takes those of these settings that it has.
        self._shared = {"model": plan.mdl.model, "identical": plan.mdl.identical, **vars(sampling)}
        self._masks: dict[Plan, pl.Series] = {}

    def mask(self, method: NamedMethod) -> pl.Series:
        settings = {name: value for name, value in self._shared.items() if name in method.algorithm.declarations()}
        if method.is_matched:
            settings["n_edges"] = self.mask(METHODS["mdl_local"]).sum()
        plan = self._plan.changed(algorithm=method.algorithm, connected=bool(method.connected), flag="kept", **settings)
        if plan not in self._masks:
            self._masks[plan] = backbone_of(self._network, plan)["kept"]
        return self._masks[plan]
