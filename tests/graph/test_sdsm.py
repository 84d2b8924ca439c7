"""The stochastic degree sequence model, against a fit of every cell and a convolution over every group."""

from itertools import combinations

import networkx as nx
import numpy as np
import polars as pl
import pytest
from samples import random_memberships
from scipy import optimize, special, stats
from statsmodels.stats.multitest import multipletests

import polars_backbone as pb


def incidence(table):
    cells = np.zeros((table["node"].max() + 1, table["group"].max() + 1), int)
    cells[tuple(table.drop_nulls().to_numpy().T)] = 1
    return cells


def table_of(cells):
    return pl.DataFrame(np.argwhere(cells), ["node", "group"], orient="row")


def free_cells(cells):
    """Those that some other table with the same sums fills differently: they lie on an alternating cycle."""
    arcs = [((0, i), (1, g)) if cells[i, g] else ((1, g), (0, i)) for i, g in np.ndindex(cells.shape)]
    piece = {end: n for n, ends in enumerate(nx.strongly_connected_components(nx.DiGraph(arcs))) for end in ends}
    return np.array([[piece[0, i] == piece[1, g] for g in range(cells.shape[1])] for i in range(len(cells))])


def chances(cells):
    free, rows = free_cells(cells), len(cells)

    def at(logs):
        return np.where(free, special.expit(logs[:rows, None] + logs[rows:]), cells)

    def errors(logs):
        return np.concatenate([(at(logs) - cells).sum(axis) for axis in (1, 0)])

    def slopes(logs):
        v = at(logs) * (1 - at(logs))
        return np.block([[np.diag(v.sum(1)), v], [v.T, np.diag(v.sum(0))]])

    logs = optimize.least_squares(errors, np.zeros(sum(cells.shape)), slopes, xtol=1e-15, ftol=1e-15, gtol=1e-15).x
    assert np.abs(errors(logs)).max() < 1e-11
    return at(logs)


def literal(cells):
    p, found = chances(cells), {}
    for i, j in combinations(np.flatnonzero(cells.any(axis=1)), 2):
        mass = np.ones(1)
        for both in p[i] * p[j]:
            mass = np.convolve(mass, [1 - both, both])
        found[i, j] = min(1, mass[cells[i] @ cells[j] :].sum())
    return found


def pvalues(table, alpha=1, correction=None):
    found = pb.project(table, "sdsm", alpha=alpha, correction=correction)
    return {(i, j): p for i, j, p in found.select("source", "target", "p_value").rows()}


def check(cells):
    expected, found = literal(cells), pvalues(table_of(cells))
    assert found.keys() >= {pair for pair, p in expected.items() if p < 1 - 1e-9}
    assert found == pytest.approx({pair: expected[pair] for pair in found}, rel=1e-9, abs=0)
    return found


def planted(seed, nodes, groups, noise):
    random = np.random.default_rng(seed)
    are_alike = np.arange(nodes)[:, None] % 5 == np.arange(groups) % 5
    return (random.random((nodes, groups)) < np.where(are_alike, 1 - 3 * noise, noise)).astype(int)


@pytest.mark.parametrize("seed", range(15))
def test_pvalues_equal_a_convolution(seed):
    check(incidence(random_memberships(seed, rows=20 + 15 * seed, nodes=20, groups=25)))


def test_far_into_the_tail():
    assert min(check(planted(1, 10, 500, 0.01)).values()) < 1e-30


@pytest.mark.parametrize(
    "cells",
    [
        np.ones((3, 4), int),
        np.tri(5, dtype=int),
        np.vstack([np.ones(12, int), planted(2, 9, 12, 0.15)]),
        np.hstack([np.ones((9, 1), int), planted(3, 9, 12, 0.15)]),
        # No row or column is full, and yet the corners leave no choice.
        np.block([[np.ones((3, 3), int), np.eye(3, dtype=int)], [np.eye(3, dtype=int), np.zeros((3, 3), int)]]),
    ],
)
def test_cells_that_leave_no_choice(cells):
    check(cells)


def test_a_nearly_nested_table():
    cells = np.tri(25, dtype=int)
    cells[0, -1], cells[-1, 0] = 1, 0
    check(cells)


def test_equal_degrees_give_a_binomial():
    cells = np.repeat(np.eye(20, dtype=int), 2, axis=0).repeat(70, axis=1)
    expected = stats.binom.sf(69, 1400, 1 / 400)
    assert expected < 1e-60
    assert list(pvalues(table_of(cells)).values()) == pytest.approx([expected] * 20, rel=1e-9, abs=0)


@pytest.mark.parametrize(("ours", "theirs"), [("bonferroni", "bonferroni"), ("holm", "holm"), ("fdr", "fdr_bh")])
@pytest.mark.parametrize("seed", range(4))
def test_corrections_count_every_possible_pair(seed, ours, theirs):
    cells = planted(seed, 25, 70, 0.02 + 0.01 * seed)
    expected = literal(cells)
    stay = multipletests(list(expected.values()), 0.2, theirs)[0]
    assert 0 < stay.sum() < sum(p < 1 for p in expected.values())
    assert pvalues(table_of(cells), 0.2, ours).keys() == {
        pair for pair, kept in zip(expected, stay, strict=True) if kept
    }


def test_southern_women():
    graph = nx.davis_southern_women_graph()
    table = pl.DataFrame(
        [(woman, event) for woman in graph.graph["top"] for event in graph[woman]], ["node", "group"], orient="row"
    )
    assert len(pb.project(table, "all")) == 139
    assert min(pvalues(table).values()) == pytest.approx(0.08837234617806, rel=1e-11)
    assert pvalues(table, 0.05) == {}
