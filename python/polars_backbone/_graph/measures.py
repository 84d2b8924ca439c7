"""`evaluate` and `jaccard`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from polars_backbone._columns import DEFAULT_COLUMNS, Columns
from polars_backbone._errors import OptionError
from polars_backbone._frames import EdgeTable, Table
from polars_backbone._graph.matching import ENDS, mask_of, pairs, sizes, standard_edges
from polars_backbone._messages import Message, Setting
from polars_backbone._methods.skeletons import HighSalience
from polars_backbone._options import IDENTICAL, Direction, Model, boolean, one_of, text, whole, wrong_type
from polars_backbone._plan import default_model
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Plan, Weighting


def comparison_plan(model: Model | None, *, directed: bool, direction: Direction, identical: float) -> Plan:
    plan = Plan(Mdl(identical=identical), directed=directed, direction=direction, left_open=frozenset({"model"}))
    check_direction(plan.direction)
    return plan if model is None else plan.changed(model=one_of("model", model, Model))


def for_network(network: pl.DataFrame, plan: Plan) -> Plan:
    """`plan` for a table of `standard_edges`, whose weights are derived already and decide a model that is open."""
    if "model" in plan.left_open:
        has_fractions = any(EdgeTable.of(network, DEFAULT_COLUMNS).needs_real_model())
        plan = plan.changed(model=default_model.for_comparing(has_fractions=has_fractions))
    return plan.changed(columns=DEFAULT_COLUMNS, weighting=Weighting())


def check_direction(direction: Direction) -> None:
    if direction == "both":
        problem = Message(Setting("direction", "both"), " has no single strength or description length")
        raise OptionError(Message(problem, "; use ", Setting("direction", "out"), " or ", Setting("direction", "in")))


@dataclass(frozen=True)
class Sampling:
    """How measures and methods that start from every node make do with some."""

    max_roots: int = HighSalience.max_roots
    max_starts: int = 10_000
    seed: int = HighSalience.seed

    def __post_init__(self) -> None:
        for name, least in [("max_roots", 1), ("max_starts", 1), ("seed", 0)]:
            object.__setattr__(self, name, whole(name, getattr(self, name), least))


def measure(network: pl.DataFrame, masks: Mapping[str, pl.Series], plan: Plan, sampling: Sampling) -> pl.DataFrame:
    flags = [mask.alias(str(place)) for place, mask in enumerate(masks.values())]
    table = EdgeTable.of(network.with_columns(flags), DEFAULT_COLUMNS)
    extra = {"masks": len(masks), "max_starts": sampling.max_starts, "seed": sampling.seed}
    measures = table.compute("evaluate", plan, extra, [pl.col(flag.name) for flag in flags])
    return pl.DataFrame([pl.Series("name", list(masks), pl.String), *measures.struct.unnest()])


def evaluate(
    edges: Table,
    backbones: Mapping[str, Table],
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    direction: Direction = "out",
    model: Model | None = None,
    max_starts: int = 10_000,
    seed: int = 0,
    identical: float = IDENTICAL,
) -> pl.DataFrame:
    """Measure how much of a network each of some backbones preserves.

    Parameters
    ----------
    backbones
        Rows of `edges`, by name. They are matched by their ends and, if they have one, their weight.
        Every row counts, so filter a table that has a `flag` column first.
    direction
        Whether strengths and local description lengths follow out-edges or in-edges.
    model
        For the compression ratios. The default is `"microcanonical"`; with fractional weights it
        is `"exponential"`, which gives none. A negative weight counts by its size, but under
        `"similarity"` it is no edge.
    max_starts, seed
        Reachability is exact unless more than `max_starts` strongly connected components lead
        to others. Then it is estimated from that many nodes, and `reachability_sampled` is true.

    Returns
    -------
    DataFrame
        For each backbone: `name`, `backbone_edges`, `edge_share`, `weight_share`, `node_share`,
        `reachability`, `reachability_sampled`, `hellinger`, `global_compression_ratio`,
        `local_compression_ratio` and `largest_component_share`. A measure that is undefined is null.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.evaluate(edges, {"mine": edges.head(2)}).select("name", "edge_share", "node_share").rows()
    [('mine', 0.5, 0.6)]
    """
    if not isinstance(backbones, Mapping):
        raise wrong_type("backbones", type(backbones), "a mapping from names to tables")
    columns = Columns.of(source, target, weight)
    plan = comparison_plan(model, directed=directed, direction=direction, identical=identical)
    sampling = Sampling(max_starts=max_starts, seed=seed)
    network = standard_edges(edges, columns, model=model)
    masks = {}
    for name, backbone in backbones.items():
        text("a backbone's name", name)
        kept = standard_edges(backbone, columns, needs_weight=False, model=model)
        masks[name] = mask_of(name, kept, network, directed=directed)
    network = network.with_columns(sizes(network["weight"]))
    return measure(network, masks, for_network(network, plan), sampling)


def jaccard(
    first: Table,
    second: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
) -> float:
    """The pairs of nodes that both tables join, as a share of those that either joins.

    Weights are optional, and only tell which rows are edges. Two empty tables give 1.

    Examples
    --------
    >>> path = pl.DataFrame({"source": [1, 2, 3], "target": [2, 3, 4]})
    >>> pb.jaccard(path.head(2), path.tail(2)) == 1 / 3
    True
    """
    columns = Columns.of(source, target, weight)
    directed = boolean("directed", directed)
    ours = standard_edges(first, columns, needs_weight=False).select(ENDS)
    theirs = standard_edges(second, columns, needs_weight=False).select(ENDS)
    ours, theirs = (table.unique() for table in pairs(ours, theirs, directed=directed))
    if ours.is_empty() or theirs.is_empty():
        return float(len(ours) == len(theirs))
    shared = len(ours.join(theirs, on=ENDS, how="semi"))
    return shared / (len(ours) + len(theirs) - shared)
