"""The method as the paper states it: every k in turn, in 60-digit arithmetic. Shares no code with the package."""

import math
from collections import defaultdict
from functools import cache

from mpmath import mp, mpf

mp.dps = 60

WHOLE_MODELS = ["microcanonical", "geometric", "poisson"]
MODELS = [*WHOLE_MODELS, "exponential"]


@cache
def log_factorial(x):
    return mp.loggamma(x + 1)


def log_choose(a, b):
    return log_factorial(a) - log_factorial(b) - log_factorial(a - b)


def part(model, m, w, rate):
    if m == 0:
        return 0
    if model == "microcanonical":
        return log_choose(w - 1, m - 1)
    if model == "geometric":
        return mp.log(w + 1) + log_choose(w, m)
    if model == "poisson":
        return (w + 1) * mp.log(m + rate) - mp.log(rate) - log_factorial(w)
    return (m + 1) * mp.log(w + rate) - mp.log(rate) - log_factorial(m)


def normal_length(kept, dropped):
    weights, k = [mpf(w) for w in kept + dropped], len(kept)
    n, mean = len(weights), sum(weights) / len(weights)
    if len(set(weights)) == 1:
        return mpf(0)
    v, d = sum((w - mean) ** 2 for w in weights) / n, sum(weights[:k]) - k * mean
    nats = mp.log(n + 1) + log_choose(n, k) + mp.log((k + 1) * (n - k + 1)) / 2
    nats += mpf(n + 1) / 2 * mp.log((n + 1) * v - d**2 / (k + 1) - d**2 / (n - k + 1))
    nats += n * mp.log(mp.pi) / 2 + mp.loggamma(0.5) - mp.loggamma(mpf(n + 1) / 2) - mp.log(v) / 2
    return nats / mp.log(2)


def length(kept, dropped, model="microcanonical", prior_rate=None):
    """The bits that describe a group whose backbone is `kept`."""
    if model == "normal":
        return normal_length(list(kept), list(dropped))
    exact = mpf if model == "exponential" else int
    kept, dropped = [exact(w) for w in kept], [exact(w) for w in dropped]
    n, total = len(kept) + len(dropped), sum(kept) + sum(dropped)
    if n == 0:
        return mpf(0)
    rate = mpf(prior_rate or (mpf(n) / total if model == "poisson" else mpf(total) / n))
    nats = mp.log(n + 1) + log_choose(n, len(kept))
    nats += part(model, len(kept), sum(kept), rate) + part(model, len(dropped), sum(dropped), rate)
    if model == "microcanonical":
        nats += mp.log(total - n + 1)
    if model == "poisson":
        nats += sum(log_factorial(w) for w in kept + dropped)
    return nats / mp.log(2)


def search(weights, model="microcanonical", max_fraction=0.5, prior_rate=None):
    """Algorithm 1: the best k, and the length at every k."""
    heaviest = sorted(weights, reverse=True)
    cap = math.floor(len(weights) * max_fraction + 1e-9)
    lengths = [length(heaviest[:k], heaviest[k:], model, prior_rate) for k in range(cap + 1)]
    return next(k for k, bits in enumerate(lengths) if bits <= min(lengths) + 1e-9), lengths


def choose(arcs, ties="break", if_empty="drop", **options):
    """The rows that one group keeps. Each arc is (weight, what breaks its ties, row)."""
    arcs = sorted(arcs, key=lambda arc: (-arc[0], *arc[1:]))
    if options.get("model") == "similarity":
        odds = [(mpf(s) / (1 - mpf(s)), *rest) for s, *rest in arcs if 0 < s < 1 - 1e-6]
        fitted = choose(odds, ties, if_empty, **options | {"model": "normal"}) if odds else set()
        return fitted | {arc[2] for arc in arcs if arc[0] >= 1 - 1e-6}
    k, _ = search([arc[0] for arc in arcs], **options)
    k = max(k, if_empty == "heaviest")
    if k == 0:
        return {arc[2] for arc in arcs} if if_empty == "keep" else set()
    return {arc[2] for place, arc in enumerate(arcs) if place < k or (ties == "keep" and arc[0] == arcs[k - 1][0])}


def groups_of(rows, method="local", directed=True, direction="out"):
    groups = defaultdict(list)
    for row, (source, target, weight) in enumerate(rows):
        if not weight or source is None or target is None:
            continue
        arcs = [(source, target)] if directed or source == target else [(source, target), (target, source)]
        for tail, head in arcs:
            if method == "global":
                groups[None].append((weight, (source, target) if directed else tuple(sorted((tail, head))), row))
                continue
            if direction != "in" or not directed:
                groups["out", tail].append((weight, head, row))
            if direction != "out" and directed:
                groups["in", head].append((weight, tail, row))
    return list(groups.values())


def backbone(rows, method="local", directed=True, direction="out", **options):
    """The numbers of the (source, target, weight) rows that stay."""
    return sorted(set().union(*(choose(arcs, **options) for arcs in groups_of(rows, method, directed, direction))))


def connect(rows, kept):
    """Kruskal's algorithm from the pieces of `kept`, by relabelling whole pieces."""
    edges = [row for row, (*ends, weight) in enumerate(rows) if weight and weight > 0 and None not in ends]
    piece, result = {node: node for row in edges for node in rows[row][:2]}, set(kept)
    for row in [*kept, *sorted(edges, key=lambda row: (-rows[row][2], sorted(rows[row][:2]), rows[row][:2], row))]:
        old, new = (piece[node] for node in rows[row][:2])
        if old != new:
            result.add(row)
            piece = {node: new if label == old else label for node, label in piece.items()}
    return sorted(result)
