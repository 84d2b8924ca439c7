"""The plan: which columns, how their weights are derived, which method, and what comes out.

Every entry point builds one. It is checked as it is built, never changes, and reaches the core through `for_core`.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from polars_backbone import _native
from polars_backbone._columns import DEFAULT_COLUMNS, Columns
from polars_backbone._errors import OptionError
from polars_backbone._messages import Message, Option, Part, Setting
from polars_backbone._options import Direction, Merge, Model, ModelOrAuto, boolean, one_of, text
from polars_backbone._plan.algorithm import Algorithm
from polars_backbone._plan.dialect import Dialect
from polars_backbone._plan.mdl import Mdl

#: What a job writes. "for_polars" is for rows that Polars is to turn into text.
Format = Literal["parquet", "ipc", "for_polars"]


def not_both(one: Part, other: Part) -> OptionError:
    return OptionError(Message("give ", one, " or ", other, ", not both"))


def does_not_apply(option: str, method: str) -> OptionError:
    chosen = Setting("method", method, words=f'the "{method}" method')
    return OptionError(Message(Option(option), " does not apply to ", chosen, "; leave it out"))


@dataclass(frozen=True)
class Weighting:
    """How the weights that are judged come from the rows that are read. Only the core applies it."""

    #: Whether a weight counts by its size.
    absolute: bool = False
    #: Whether it counts by its reciprocal.
    distances: bool = False
    no_self_loops: bool = False
    #: Whether the weight is a new column, of overlaps.
    overlap: bool = False
    #: For overlap: a column in which a zero or a null marks a row that is no edge.
    presence: str | None = None
    merge: Merge | None = None

    def __post_init__(self) -> None:
        if self.merge is not None:
            object.__setattr__(self, "merge", one_of("merge", self.merge, Merge))
        if self.distances and self.overlap:
            raise not_both(Setting("overlap", True), Setting("distances", True))
        if self.distances and self.merge == "count":
            raise not_both(Setting("merge", "count"), Setting("distances", True))


@dataclass(frozen=True)
class Plan:
    algorithm: Algorithm = field(default_factory=Mdl)
    columns: Columns = DEFAULT_COLUMNS
    weighting: Weighting = field(default_factory=Weighting)
    #: For an input that is a file.
    dialect: Dialect = field(default_factory=Dialect)
    directed: bool = True
    direction: Direction = "out"
    connected: bool = False
    #: Set for a summary: the models to compare, or none for those that suit the weights.
    models: tuple[Model, ...] | None = None
    #: The names of new columns, for the mask and for the scores.
    flag: str | None = None
    score: str | None = None
    #: Set for a job that writes rows.
    format: Format | None = None
    #: The settings that the user did not give, and that the input may decide. Until it does, each has its default.
    #: They can be "source", "target", "weight", "directed", "model" and "connected".
    left_open: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        # Each check returns a plain value, where NumPy's or a subclass's would not reach the core.
        checked: dict[str, object] = {
            "directed": boolean("directed", self.directed),
            "direction": one_of("direction", self.direction, Direction),
            "connected": boolean("connected", self.connected),
        }
        if self.models is not None:
            checked["models"] = tuple(one_of("model", model, Model) for model in self.models)
        if self.flag is not None:
            checked["flag"] = text("flag", self.flag)
        if self.score is not None:
            checked["score"] = text("score", self.score)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        _native.check_plan(self.for_core())

    def changed(self, **changes: Any) -> Plan:
        """With new values for some settings, whichever part holds them. They are then no longer left open.

        No two parts may have a field of the same name, which a test checks.

        >>> Plan().changed(model="poisson", merge="sum").mdl.model
        'poisson'
        """
        left_open = self.left_open.difference(changes)
        for name in ("algorithm", "columns", "weighting", "dialect"):
            part = changes.get(name, getattr(self, name))
            of_part = {each.name: changes.pop(each.name) for each in fields(part) if each.name in changes}
            if of_part:
                changes[name] = replace(part, **of_part)
        return replace(self, left_open=left_open, **changes)

    @property
    def is_mdl(self) -> bool:
        return isinstance(self.algorithm, Mdl)

    @property
    def mdl(self) -> Mdl:
        """The settings of MDL: its defaults, if a rival is to choose."""
        return self.algorithm if isinstance(self.algorithm, Mdl) else Mdl()

    @property
    def named_model(self) -> ModelOrAuto | None:
        """The one model that the user asked for, if any."""
        if not self.is_mdl or self.models is not None or "model" in self.left_open:
            return None
        return self.mdl.model

    def named_column(self, role: str) -> str | None:
        """The "source", "target" or "weight", unless it is to be detected."""
        return None if role in self.left_open else str(getattr(self.columns, role))

    def for_core(self) -> dict[str, Any]:
        """As `Plan` in `plan.rs`, which refuses a field that it does not know."""
        core = self.algorithm.for_core()
        core["options"] |= {"directed": self.directed, "direction": self.direction, "connected": self.connected}
        return core | {
            "columns": self.columns.for_core(),
            "weighting": vars(self.weighting),
            "models": self.models,
            "flag": self.flag,
            "score": self.score,
            "format": self.format,
        }


DEFAULT_PLAN = Plan()
