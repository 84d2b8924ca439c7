"""What is wrong with a backbone, if anything, and what else to try."""

from __future__ import annotations

from collections.abc import Callable

import polars as pl

from polars_backbone._cli.choosing.choices import backbone_with_choices
from polars_backbone._cli.choosing.refusal import Refusal
from polars_backbone._cli.reporting.outcome import Outcome
from polars_backbone._cli.reporting.spelling import as_flags
from polars_backbone._errors import BackboneError
from polars_backbone._job import Job
from polars_backbone._job.opening import Input
from polars_backbone._plan import default_model
from polars_backbone._plan.algorithm import Changes
from polars_backbone._plan.default_model import WeightRange
from polars_backbone._plan.plan import Plan

#: Up to this many edges, an alternative is tried before it is suggested.
_MOST_TRIED = 1_000_000
#: Of a larger table, this many rows are searched for self-loops and near-duplicates.
_SAMPLE_ROWS = 1 << 18
#: The share of the weight, or of the backbone's edges, at which self-loops are worth a word.
_MANY_LOOPS = 0.2
#: The values of `identical` that may be suggested.
_NEARLY_IDENTICAL = (0.9999, 0.999, 0.99)


class Advice:
    """`asked` is the user's plan, without the command's own choices, since suggestions add to the user's flags."""

    def __init__(self, job: Job, opened: Input, asked: Plan) -> None:
        self.outcome = Outcome.of(job)
        self._job = job
        self._report = self.outcome.report
        self._opened = opened
        self._asked = asked
        self._is_small = self._report.edges <= _MOST_TRIED
        sample = job.judged_weights(_MOST_TRIED if self._is_small else _SAMPLE_ROWS)
        self._sample = sample.with_columns(pl.col("weight").cast(pl.Float64), kept=job.mask().head(len(sample)))

    def lines(self) -> list[str]:
        if self._report.edges == 0:
            return []
        causes = self._about_loops(self._sample) + self._about_duplicates(self._sample)
        return causes + self._about_size(is_explained=bool(causes))

    def _suggest(self, ways: list[Changes], helps: Callable[[Outcome], bool]) -> str | None:
        """Those `ways` that help, with what each would keep. On a large table they are not tried."""
        suggestions = []
        for changes in ways:
            if not self._is_small:
                suggestions.append(as_flags(changes))
                continue
            outcome = self._outcome_with(changes)
            if outcome is not None and helps(outcome):
                suggestions.append(f"{as_flags(changes)} ({outcome.size()})")
        return f"Try {'; or '.join(suggestions)}." if suggestions else None

    def _outcome_with(self, changes: Changes) -> Outcome | None:
        try:
            with backbone_with_choices(self._opened, self._asked.changed(**changes)) as (run, _):
                return Outcome.of(run.job)
        except (BackboneError, Refusal, ValueError):
            return None

    def _keeps_more(self, other: Outcome) -> bool:
        return other.report.backbone_edges > self._report.backbone_edges

    def _about_loops(self, sample: pl.DataFrame) -> list[str]:
        loops = sample.filter("is_loop")
        share = float(loops["weight"].sum()) / (float(sample["weight"].sum()) or 1)
        kept_loops = int(loops["kept"].sum())
        if share < _MANY_LOOPS and kept_loops <= _MANY_LOOPS * int(sample["kept"].sum()):
            return []
        where = "" if len(sample) >= self._report.edges else " in the first rows"
        problem = f"Self-loops hold {share:.0%} of the weight{where}, and are {kept_loops:,} of the edges kept."
        remedy = self._suggest([{"no_self_loops": True}], _keeps_any)
        return [_joined(problem, remedy or "--no-self-loops leaves them out.")]

    def _about_duplicates(self, sample: pl.DataFrame) -> list[str]:
        report = self._report
        if report.model != "similarity":
            return []
        scores = sample.filter("kept")["weight"]
        fitted = scores.filter(scores < self._job.plan.mdl.identical)
        near = fitted.filter(fitted >= min(_NEARLY_IDENTICAL)).sort()
        if near.is_empty():
            return []
        # They crowd the others out if they are half of the edges that the fit kept, without those added to connect.
        share_added = report.added_edges / report.backbone_edges
        kept_by_fit = len(fitted) - share_added * len(scores)
        if len(near) < kept_by_fit / 2:
            return []
        lowest_decile = near[len(near) // 10]
        identical = max(score for score in _NEARLY_IDENTICAL if score <= lowest_decile)
        remedy = self._suggest([{"identical": identical}], lambda other: other.stood_out > 1.2 * self.outcome.stood_out)
        if remedy is None:
            return []
        return [f"Near-duplicates, with scores such as {near[-1]:g}, crowd out the other edges. {remedy}"]

    def _about_size(self, *, is_explained: bool) -> list[str]:
        thinness = self.outcome.thinness()
        # Another pass over a large table needs some sign of trouble.
        if thinness is None and not self._is_small and self.outcome.stood_out > 0:
            return []
        weights = self._job.weight_range()
        if weights.are_equal and self._report.edges > 1:
            return [self._about_equal_weights()]
        if thinness is None or (is_explained and self._report.backbone_edges):
            return []
        if self._asked.algorithm.has_fixed_size:
            return []
        if self._report.backbone_edges:
            problem = f"This backbone is thin, with {thinness}."
        elif self._asked.is_mdl:
            problem = "Nothing was kept: no edge stands out enough to shorten the description."
        else:
            problem = "Nothing was kept: no edge passes this method's test."
        remedy = self._mdl_remedy(weights) if self._asked.is_mdl else self._rival_remedy()
        return [_joined(problem, remedy)]

    def _about_equal_weights(self) -> str:
        plan = self._job.plan
        if self._report.backbone_edges:
            problem = "Every weight is equal, so no edge stands out."
        else:
            problem = "Nothing was kept: every weight is equal, so no edge stands out."
        if plan.weighting.overlap or plan.weighting.distances:
            return problem
        changes: Changes = {}
        if self._report.ignored_rows and plan.weighting.merge != "count":
            # Overlap then leaves out the rows whose weight is 0.
            changes["weight"] = plan.columns.weight
        changes["overlap"] = True
        if self._asked.named_model:
            changes |= {"model": default_model.for_derived_weights(overlap=True, distances=False), "connected": True}
        return _joined(problem, self._suggest([changes], _keeps_any))

    def _rival_remedy(self) -> str:
        ways = self._asked.algorithm.looser()
        if not self._job.plan.connected:
            ways.append({"connected": True})
        return self._suggest(ways, self._keeps_more) or "Try another --method."

    def _mdl_remedy(self, weights: WeightRange) -> str | None:
        plan = self._job.plan
        models = ["similarity" if weights.are_scores else "normal"]
        if plan.mdl.model != default_model.PAPER_MODEL:
            models.append("exponential")
        ways: list[Changes] = [{"model": model} for model in models if model != self._report.model]
        if plan.mdl.method == "local":
            if plan.directed and plan.direction == "out" and self._is_small:
                ways.append({"direction": "in"})
            if plan.mdl.if_empty == "drop":
                ways.append({"if_empty": "heaviest"})
        else:
            ways.append({"method": "local"})
        if not plan.connected:
            ways.append({"connected": True})
        return self._suggest(ways, lambda other: other.thinness() is None and self._keeps_more(other))


def _keeps_any(outcome: Outcome) -> bool:
    return outcome.report.backbone_edges > 0


def _joined(problem: str, remedy: str | None) -> str:
    return problem if remedy is None else f"{problem} {remedy}"
