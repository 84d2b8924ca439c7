"""What `extract` says of its result, and what else to try."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from polars_backbone._cli.choosing.choices import settled
from polars_backbone._cli.choosing.refusal import Refusal, spelled
from polars_backbone._cli.jobs import Flags, are_loops, load_edges
from polars_backbone._errors import BackboneError
from polars_backbone._job import Job, Report
from polars_backbone._job.native import Survey
from polars_backbone._job.opening import Input
from polars_backbone._messages import counted

#: Up to this many edges, an alternative is tried before it is suggested.
_MOST_TRIED = 1_000_000
#: Of a larger table, this many rows are searched for self-loops and near-duplicates.
_SAMPLE_ROWS = 1 << 18
#: The share of the weight, or of the backbone's edges, at which self-loops are worth a word.
_MANY_LOOPS = 0.2
_NEARLY_IDENTICAL = (0.9999, 0.999, 0.99)


@dataclass(frozen=True)
class Outcome:
    report: Report
    #: Those of the network and of the backbone, unless they were too many to count.
    nodes: list[int] | None

    @classmethod
    def of(cls, job: Job) -> Outcome:
        return cls(job.report(), job.count_nodes())

    def thinness(self) -> str | None:
        """Why the backbone is of little use."""
        reach = self.nodes[1] / max(self.nodes[0], 1) if self.nodes else None
        # Weights that vary little have no few edges that hold much of their sum.
        is_flat = self.report.model in ("normal", "similarity", "none")
        if self.report.weight_share < 0.1 and not (is_flat and reach is not None and reach >= 0.5):
            return "under a tenth of the weight"
        return "under a fifth of the nodes" if reach is not None and reach < 0.2 else None

    def size(self) -> str:
        return counted(self.report.backbone_edges, "edge") + (
            f", {counted(self.nodes[1], 'node')}" if self.nodes else ""
        )


class Verdict:
    """`flags` are as the user gave them, since any that is suggested will be added to those."""

    def __init__(self, job: Job, opened: Input, flags: Flags) -> None:
        self._job, self._opened, self._flags = job, opened, flags
        self._outcome = Outcome.of(job)
        self._report = self._outcome.report
        self._is_small = self._report.edges <= _MOST_TRIED
        self._sample: pl.DataFrame | None = None
        # The job takes types that Polars lacks.
        with suppress(pl.exceptions.PolarsError, pl.exceptions.PanicException):
            self._sample = load_edges(job, _MOST_TRIED if self._is_small else _SAMPLE_ROWS, with_mask=True)
            self._sample.columns = ["source", "target", "weight", "kept"]

    def lines(self) -> list[str]:
        lines = list(self._summary())
        if self._report.edges == 0:
            why = f"every row has {self._no_edge(in_full=True)}" if self._report.rows else "the input has no rows"
            return [*lines, f"Nothing was kept: {why}."]
        causes = [] if self._sample is None else self._about_loops(self._sample) + self._about_duplicates(self._sample)
        return lines + causes + self._about_size(is_explained=bool(causes))

    def _summary(self) -> Iterator[str]:
        job, report, nodes = self._job, self._report, self._outcome.nodes
        ignored = f" ({report.ignored_rows:,} ignored for {self._no_edge()})" if report.ignored_rows else ""
        yield f"Read {counted(report.rows, 'row')}{ignored}."
        kept = f"Kept {report.backbone_edges:,} of {report.edges:,} edges and {report.weight_share:.1%} of the weight"
        kept += f" (method {report.method}" + (")." if job.rival else f", model {report.model}).")
        if nodes and report.backbone_edges:
            lost = nodes[0] - nodes[1]
            remedy = "" if self._outcome.thinness() else "; --connected keeps them all"
            kept += f" They reach {nodes[1]:,} of {nodes[0]:,} nodes" + (
                f", and lose {lost:,}{remedy}." if lost else "."
            )
        yield kept
        if report.margin_bits is not None:
            yield f"That choice beat the runner-up by {report.margin_bits:,.1f} bits."
        if report.added_edges:
            is_all = report.added_edges == report.backbone_edges
            forest = " No edge stands out, so this is the maximum spanning forest." if is_all else ""
            yield f"Of those, {report.added_edges:,} were added to join the backbone's pieces.{forest}"

    def _no_edge(self, *, in_full: bool = False) -> str:
        job = self._job
        loop = "a self-loop, or " if job.overlap or job.no_self_loops else ""
        if job.overlap:
            return f"{loop}a null end" + ", or a zero or null weight" * bool(job.presence)
        if job.options["model"] == "similarity" and not job.absolute:
            return f"{loop}a weight that is negative, zero or missing; --absolute counts negative ones"
        return f"{loop}a zero or null" + (" weight, or a null end" if in_full else " distance" * job.distances)

    def _with(self, way: Flags) -> Flags:
        if "correction" not in way:
            return self._flags | way
        correction = None if way["correction"] == "none" else way["correction"]
        return self._flags | {"rival": json.dumps(json.loads(self._flags["rival"]) | {"correction": correction})}

    def _suggest(self, ways: list[Flags], helps: Callable[[Outcome], bool]) -> list[str]:
        """Those `ways` that help, with what each would keep. On a large table they are not tried."""
        suggestions = []
        for way in ways:
            try:
                if not self._is_small:
                    suggestions.append(spelled(way))
                    continue
                with settled(self._opened, self._with(way)) as run:
                    outcome = Outcome.of(run.job)
            except (BackboneError, Refusal, ValueError):
                continue
            suggestions += [f"{spelled(way)} ({outcome.size()})"] * helps(outcome)
        return [f"Try {'; or '.join(suggestions)}."] if suggestions else []

    def _about_loops(self, sample: pl.DataFrame) -> list[str]:
        source, target, weights, kept = sample
        weights = weights.cast(pl.Float64)
        loops = are_loops(source, target) & (weights > 0)
        share = float(weights.filter(loops).sum()) / (float(weights.sum()) or 1)
        kept_loops = int((loops & kept).sum())
        if share < _MANY_LOOPS and kept_loops <= _MANY_LOOPS * int(kept.sum()):
            return []
        where = "" if len(sample) >= self._report.edges else " in the first rows"
        found = f"Self-loops hold {share:.0%} of the weight{where}, and are {kept_loops:,} of the edges kept."
        remedy = self._suggest([{"no_self_loops": True}], lambda outcome: outcome.report.backbone_edges > 0)
        return [" ".join([found, *(remedy or ["--no-self-loops leaves them out."])])]

    def _about_duplicates(self, sample: pl.DataFrame) -> list[str]:
        *_, weights, kept = sample
        if self._report.model != "similarity":
            return []
        scores, report = weights.filter(kept).cast(pl.Float64), self._report
        fitted = scores.filter(scores < self._job.options["identical"])
        near = fitted.filter(fitted >= _NEARLY_IDENTICAL[-1]).sort()
        if near.is_empty() or 2 * len(near) < len(fitted) - report.added_edges * len(scores) / report.backbone_edges:
            return []
        score = next(score for score in _NEARLY_IDENTICAL if score <= near[len(near) // 10])
        stood_out = report.backbone_edges - report.added_edges
        remedy = self._suggest(
            [{"identical": score}],
            lambda other: other.report.backbone_edges - other.report.added_edges > 1.2 * stood_out,
        )
        return [
            f"Near-duplicates, with scores such as {near[-1]:g}, crowd out the other edges. {each}" for each in remedy
        ]

    def _about_size(self, *, is_explained: bool) -> list[str]:
        job, report, thinness = self._job, self._report, self._outcome.thinness()
        if not (thinness or self._is_small or report.added_edges == report.backbone_edges):
            return []
        weights = job.survey()
        if weights.least == weights.greatest and report.edges > 1:
            problem = "every weight is equal, so no edge stands out"
            found = f"{problem.capitalize()}." if report.backbone_edges else f"Nothing was kept: {problem}."
            model = {"model": "similarity", "connected": True} if self._flags.get("model") else {}
            zeros = {"weight": job.columns.weight} if report.ignored_rows and job.options["merge"] != "count" else {}
            ways = [] if job.overlap or job.distances else [{**zeros, "overlap": True, **model}]
            return [" ".join([found, *self._suggest(ways, lambda outcome: outcome.report.backbone_edges > 0)])]
        if thinness is None or (is_explained and report.backbone_edges):
            return []
        if job.rival:
            problem = "Nothing was kept: no edge passes this method's test" if report.backbone_edges == 0 else ""
            problem = problem or f"This backbone is thin, with {thinness}"
            if self._flags["n_edges"] is not None:
                return []
            looser: list[Flags] = [
                {"correction": name} for name in ("fdr", "none") if self._flags["correction"] not in (None, name)
            ]
            ways = looser + [{"connected": True}] * (not job.options["connected"])
            grows = self._suggest(ways, lambda other: other.report.backbone_edges > report.backbone_edges)
            return [" ".join([f"{problem}.", *(grows or ["Try another --method."])])]
        found = f"This backbone is thin, with {thinness}."
        if report.backbone_edges == 0:
            found = "Nothing was kept: no edge stands out enough to shorten the description."

        def helps(other: Outcome) -> bool:
            return other.thinness() is None and other.report.backbone_edges > report.backbone_edges

        return [" ".join([found, *self._suggest(self._alternatives(weights), helps)])]

    def _alternatives(self, weights: Survey) -> list[Flags]:
        options = self._job.options
        is_local = options["method"] == "local"
        models = ["similarity" if weights.are_scores else "normal"] + ["exponential"] * (
            options["model"] != "microcanonical"
        )
        ways: list[tuple[Flags, bool]] = [
            *(({"model": model}, model != self._report.model) for model in models),
            ({"method": "local"}, not is_local),
            (
                {"direction": "in"},
                is_local and options["directed"] and options["direction"] == "out" and self._is_small,
            ),
            ({"if_empty": "heaviest"}, is_local and options["if_empty"] == "drop"),
            ({"connected": True}, not options["connected"]),
        ]
        return [way for way, applies in ways if applies]
