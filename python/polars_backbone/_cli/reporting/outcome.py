"""How much a backbone kept, and the lines that say so."""

from __future__ import annotations

from dataclasses import dataclass

from polars_backbone._job.native import Job, NodeCounts, Report
from polars_backbone._messages import counted
from polars_backbone._plan.plan import Plan

#: Weights that suit these models vary little, so that no few edges hold much of their sum. A rival has "none".
_FLAT_MODELS = ("normal", "similarity", "none")


@dataclass(frozen=True)
class Outcome:
    plan: Plan
    report: Report
    #: None if they were too many to count.
    nodes: NodeCounts | None

    @classmethod
    def of(cls, job: Job) -> Outcome:
        return cls(job.plan, job.report(), job.count_nodes())

    @property
    def stood_out(self) -> int:
        """The edges that the method itself kept."""
        return self.report.backbone_edges - self.report.added_edges

    def thinness(self) -> str | None:
        """Why the backbone is of little use, if it is."""
        reach = None if self.nodes is None else self.nodes.backbone / max(self.nodes.network, 1)
        is_excused = self.report.model in _FLAT_MODELS and reach is not None and reach >= 0.5
        if self.report.weight_share < 0.1 and not is_excused:
            return "under a tenth of the weight"
        if reach is not None and reach < 0.2:
            return "under a fifth of the nodes"
        return None

    def size(self) -> str:
        edges = counted(self.report.backbone_edges, "edge")
        return edges if self.nodes is None else f"{edges}, {counted(self.nodes.backbone, 'node')}"

    def summary(self) -> list[str]:
        report = self.report
        ignored = f" ({report.ignored_rows:,} ignored for {self._why_ignored()})" if report.ignored_rows else ""
        lines = [f"Read {counted(report.rows, 'row')}{ignored}.", self._about_kept()]
        if report.margin_bits is not None:
            lines.append(f"That choice beat the runner-up by {report.margin_bits:,.1f} bits.")
        if report.added_edges:
            added = f"Of those, {report.added_edges:,} were added to join the backbone's pieces."
            if self.stood_out == 0:
                added += " No edge stands out, so this is the maximum spanning forest."
            lines.append(added)
        if report.rows == 0:
            lines.append("Nothing was kept: the input has no rows.")
        elif report.edges == 0:
            lines.append(f"Nothing was kept: every row has {self._why_ignored(in_full=True)}.")
        return lines

    def _about_kept(self) -> str:
        report = self.report
        method = f"method {report.method}, model {report.model}" if self.plan.is_mdl else f"method {report.method}"
        edges = f"{report.backbone_edges:,} of {report.edges:,} edges"
        kept = f"Kept {edges} and {report.weight_share:.1%} of the weight ({method})."
        if self.nodes is None or report.backbone_edges == 0:
            return kept
        reach = f"They reach {self.nodes.backbone:,} of {self.nodes.network:,} nodes"
        if self.nodes.backbone < self.nodes.network:
            reach += f", and lose {self.nodes.network - self.nodes.backbone:,}{self._about_lost(self.nodes)}"
        return f"{kept} {reach}."

    def _about_lost(self, nodes: NodeCounts) -> str:
        if nodes.if_connected == nodes.backbone:
            return " with no edge but a self-loop"
        # A thin backbone gets suggestions of its own.
        if self.thinness() is not None:
            return ""
        if nodes.if_connected == nodes.network:
            return "; --connected keeps them all"
        return f"; --connected keeps all but {nodes.network - nodes.if_connected:,} with no edge but a self-loop"

    def _why_ignored(self, *, in_full: bool = False) -> str:
        weighting = self.plan.weighting
        if weighting.overlap:
            why = "a null end, or a zero or null weight" if weighting.presence else "a null end"
        elif self.plan.mdl.model == "similarity" and not weighting.absolute:
            why = "a weight that is negative, zero or missing; --absolute counts negative ones"
        elif in_full:
            why = "a zero or null weight, or a null end"
        elif weighting.distances:
            why = "a null, or a zero from a node to itself" if weighting.merge is None else "a zero or null distance"
        else:
            why = "a zero or null"
        return f"a self-loop, or {why}" if weighting.overlap or weighting.no_self_loops else why
