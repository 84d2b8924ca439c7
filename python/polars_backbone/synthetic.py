"""The paper's random networks. A seed gives the same network each time.

Every node has `degree` out-edges, to distinct nodes that may include itself.
"""

from __future__ import annotations

from typing import Literal

import polars as pl

from polars_backbone import _native
from polars_backbone._options import number, whole, within

__all__ = ["dirichlet", "planted"]

_MIN_CONCENTRATION = 1e-100
_MAX_CONCENTRATION = 1e100


def planted(
    nodes: int = 100,
    degree: int = 20,
    *,
    noise: float = 0.01,
    method: Literal["global", "local"] = "global",
    seed: int = 0,
) -> pl.DataFrame:
    """A network with geometric weights and a known backbone.

    Parameters
    ----------
    noise
        The mean weight outside the backbone over the mean inside. At 1 they cannot be told apart.
    method
        Whether the backbone's share and the mean weight are drawn once, or for each node.

    Returns
    -------
    DataFrame
        `source`, `target`, `weight`, and `planted`, which marks the backbone.

    Examples
    --------
    >>> edges = pb.synthetic.planted(nodes=50, degree=10)
    >>> len(edges), edges.columns
    (500, ['source', 'target', 'weight', 'planted'])
    """
    if method not in ("global", "local"):
        raise ValueError(f'method must be "global" or "local", not {method!r}')
    nodes = whole("nodes", nodes, 1)
    degree = whole("degree", degree, 1)
    seed = whole("seed", seed, 0)
    noise = within("noise", noise, 0, 1)
    return pl.DataFrame(_native.planted(nodes, degree, seed, noise, method == "local"))


def dirichlet(
    nodes: int = 1000,
    degree: int = 50,
    *,
    mean_strength: float = 1000,
    strength_homogeneity: float = 0.1,
    weight_homogeneity: float = 0.1,
    seed: int = 0,
) -> pl.DataFrame:
    """A network whose weight is shared out by Dirichlet-multinomial draws.

    Parameters
    ----------
    mean_strength
        The total weight over the number of nodes. Every edge has at least 1.
    strength_homogeneity, weight_homogeneity
        The concentrations with which weight is shared among the nodes, and then among each
        node's edges. Near 0 one takes all, and large values give equal shares.

    Returns
    -------
    DataFrame
        `source`, `target` and `weight`.

    Examples
    --------
    >>> pb.synthetic.dirichlet(nodes=50, degree=10, mean_strength=100)["weight"].sum()
    5000
    """
    concentrations = [
        within("strength_homogeneity", strength_homogeneity, _MIN_CONCENTRATION, _MAX_CONCENTRATION),
        within("weight_homogeneity", weight_homogeneity, _MIN_CONCENTRATION, _MAX_CONCENTRATION),
    ]
    nodes = whole("nodes", nodes, 1)
    degree = whole("degree", degree, 1)
    seed = whole("seed", seed, 0)
    mean_strength = number("mean_strength", mean_strength)
    return pl.DataFrame(_native.dirichlet(nodes, degree, seed, mean_strength, concentrations))
