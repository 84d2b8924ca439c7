"""Every method, by each name that `compare` and `--method` take.

The flags, `compare`, the suggestions and the methods paragraph all follow from this table, and from the classes in it.
"""

from __future__ import annotations

from dataclasses import dataclass

from polars_backbone._methods import filters, skeletons
from polars_backbone._plan.algorithm import Algorithm
from polars_backbone._plan.mdl import Mdl

RIVALS: list[type[Algorithm]] = [*filters.ALGORITHMS, *skeletons.ALGORITHMS]


@dataclass(frozen=True)
class NamedMethod:
    """What a name stands for."""

    algorithm: Algorithm
    #: Whether `compare` runs it for "all".
    is_in_all: bool = False
    #: Whether it only repeats another name, so that lists of the methods leave it out.
    is_alias: bool = False
    #: The default for `connected`, if the name gives one.
    connected: bool | None = None
    #: Whether it keeps as many edges as the local MDL backbone has.
    is_matched: bool = False
    #: The settings that the name decides, so that the user cannot.
    fixed: tuple[str, ...] = ()

    def options(self) -> set[str]:
        """Those that a user may give with it, beside the ones that every method takes."""
        options = set(self.algorithm.declarations()) - set(self.fixed)
        if self.algorithm.takes_direction:
            options.add("direction")
        if self.algorithm.has_scores:
            options.add("score")
        # A rival works on one network, in memory.
        if isinstance(self.algorithm, Mdl):
            options |= {"by", "memory_limit"}
        return options


def _with_underscores(name: str) -> str:
    return name.replace("-", "_")


METHODS: dict[str, NamedMethod] = {
    "local": NamedMethod(Mdl("local"), is_alias=True),
    "global": NamedMethod(Mdl("global"), is_alias=True),
    "auto": NamedMethod(Mdl("auto"), is_alias=True),
    "disparity": NamedMethod(filters.Disparity(), is_alias=True),
    "mdl_global": NamedMethod(Mdl("global"), is_in_all=True),
    "mdl_local": NamedMethod(Mdl("local"), is_in_all=True),
    "mdl_connected": NamedMethod(Mdl("local"), is_in_all=True, connected=True),
    "disparity_matched": NamedMethod(
        filters.Disparity(), is_in_all=True, is_matched=True, fixed=("alpha", "n_edges", "correction")
    ),
    "disparity_0.05": NamedMethod(filters.Disparity(alpha=0.05), is_in_all=True, fixed=("alpha", "n_edges")),
}
for _rival in RIVALS:
    METHODS.setdefault(_with_underscores(_rival.name), NamedMethod(_rival(), is_in_all=_rival.is_in_all))

#: The names that `compare` lists.
NAMES = [name for name, method in METHODS.items() if not method.is_alias]
PAPER = ["mdl_global", "mdl_local", "disparity_matched", "disparity_0.05", "high_salience", "percolation"]


def method_named(name: str) -> NamedMethod:
    """Hyphens may stand for underscores."""
    if _with_underscores(name) not in METHODS:
        raise ValueError(f'there is no method {name!r}; choose "all", or from {", ".join(NAMES)}')
    return METHODS[_with_underscores(name)]


def chosen_methods(asked: list[str]) -> dict[str, NamedMethod]:
    """For `compare`: the methods under the names that were `asked` for, with "all" spelled out."""
    if not asked:
        raise ValueError("methods is empty; name a method, or pass None")
    named = {name: method_named(name) for name in asked if name != "all"}
    if "all" not in asked:
        return named
    also = set(map(_with_underscores, named))
    return {name: METHODS[name] for name in NAMES if METHODS[name].is_in_all or name in also}
