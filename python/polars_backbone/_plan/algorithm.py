"""What every way of choosing edges declares about itself."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, ClassVar

from polars_backbone._plan.settings import Declaration

#: New values for some of a plan's settings, by their names. See `Plan.changed`.
Changes = dict[str, Any]


@dataclass(frozen=True)
class Citation:
    authors: str
    year: int
    work: str

    def __str__(self) -> str:
        return f"{self.authors} ({self.year}), {self.work}"


@dataclass(frozen=True)
class Algorithm:
    """A method with its settings, which are its fields. Each is declared with `setting`, and checked at once."""

    #: As the core, the footer and `--method` know it.
    name: ClassVar[str]
    #: To follow "We extracted the backbone with".
    title: ClassVar[str]
    citation: ClassVar[Citation | None] = None
    #: Whether nodes judge their edges, so that it matters which end does.
    takes_direction: ClassVar[bool] = False
    #: Whether it can give a score for each edge.
    has_scores: ClassVar[bool] = False
    #: The settings that say which scores stay, unless `n_edges` does.
    thresholds: ClassVar[tuple[str, ...]] = ()
    #: Whether `compare` runs it for "all". What that runs was released, so a new method leaves this false.
    is_in_all: ClassVar[bool] = False
    #: Whether it refuses some weights that the others take. Then "all" goes on without it.
    needs_counts: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name, declaration in self.declarations().items():
            object.__setattr__(self, name, declaration.checked(name, getattr(self, name)))

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        return {each.name: each.metadata["declaration"] for each in fields(cls)}

    def settings(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def for_core(self) -> dict[str, Any]:
        """The `rival` and the `options` of the core's plan."""
        return {"rival": {"method": self.name, **self.settings()}, "options": {}}

    def phrases(self) -> list[str]:
        """For the methods paragraph: its settings, as in "with k = 10"."""
        return []

    def remarks(self, edges: int) -> list[str]:
        """For the methods paragraph: any further sentences, for a network of that many `edges`."""
        return []

    def looser(self) -> list[Changes]:
        """What to suggest if it keeps too few edges."""
        return []

    @property
    def has_fixed_size(self) -> bool:
        """Whether the user chose how many edges stay."""
        return False
