"""The table of methods agrees with the public functions, and the core takes only the plans that it knows."""

import ast
import dataclasses
import enum
import inspect

import numpy as np
import polars as pl
import pytest
from pages import ROOT

import polars_backbone as pb
import polars_backbone.spark
from polars_backbone import _frames, _native
from polars_backbone._methods import filters, skeletons
from polars_backbone._methods.table import RIVALS
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Plan
from polars_backbone._projection.plan import Sdsm

EDGES = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
FUNCTIONS = [
    function
    for function in map(vars(pb).get, pb.__all__)
    if inspect.isfunction(function) and inspect.getmodule(function) in (filters, skeletons)
]


def defaults(function):
    return {name: parameter.default for name, parameter in inspect.signature(function).parameters.items()}


def cites(function, algorithm):
    return str(algorithm.citation) in " ".join(function.__doc__.split())


@pytest.fixture
def plan_of(monkeypatch):
    """The plan that a call builds."""
    plans = []
    monkeypatch.setattr(_frames.EdgeTable, "backbone", lambda table, plan: plans.append(plan) or table.frame)

    def call(function, **options):
        function(EDGES, **options)
        return plans.pop()

    return call


def test_each_rival_has_one_function(plan_of):
    assert sorted(plan_of(function).algorithm.name for function in FUNCTIONS) == sorted(rival.name for rival in RIVALS)


@pytest.mark.parametrize("function", [pb.backbone, *FUNCTIONS], ids=lambda function: function.__name__)
def test_a_function_has_what_its_method_declares(plan_of, function):
    algorithm = plan_of(function).algorithm
    assert algorithm == type(algorithm)()
    assert algorithm.settings().items() <= defaults(function).items()
    assert algorithm.takes_direction == ("direction" in defaults(function))
    assert algorithm.has_scores == ("score" in defaults(function))
    assert cites(function, algorithm) if algorithm.citation else "References" not in function.__doc__


@pytest.mark.parametrize("function", [pb.mdl_backbone, pb.backbone_parquet, polars_backbone.spark.backbone])
def test_every_way_in_has_every_setting_of_mdl(function):
    settings = Mdl().settings()
    if function is pb.mdl_backbone:
        # Its groups are those of the query.
        del settings["method"]
    assert settings.items() <= defaults(function).items()


def test_a_projection_has_what_its_methods_declare():
    assert (Sdsm().settings() | skeletons.TopK().settings()).items() <= defaults(pb.project).items()
    assert cites(pb.project, Sdsm)


@pytest.mark.parametrize("algorithm", [Mdl, *RIVALS], ids=lambda algorithm: algorithm.name)
def test_a_name_stands_for_one_field_of_a_plan(algorithm):
    plan = Plan(algorithm())
    parts = [plan, plan.algorithm, plan.columns, plan.weighting, plan.dialect]
    names = [field.name for part in parts for field in dataclasses.fields(part)]
    assert len(set(names)) == len(names)


def test_a_small_share_is_stated_in_full():
    assert "with at most 0.4% of a node's" in Mdl(max_fraction=0.004).phrases()[1]


def test_a_plan_cannot_change():
    plan = Plan(left_open=frozenset({"model", "weight"}))
    changed = plan.changed(model="poisson", absolute=True, source="from", header=False, connected=True)
    assert (changed.mdl.model, changed.weighting.absolute, changed.columns.source) == ("poisson", True, "from")
    assert (changed.dialect.header, changed.connected, changed.left_open) == (False, True, {"weight"})
    assert plan == Plan(left_open=frozenset({"model", "weight"}))
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.directed = False
    with pytest.raises(TypeError, match="alpha"):
        plan.changed(alpha=0.1)


@pytest.mark.parametrize("algorithm", [Mdl, *RIVALS], ids=lambda algorithm: algorithm.name)
def test_the_core_refuses_a_field_that_it_does_not_know(algorithm):
    core = Plan(algorithm()).for_core()
    _native.check_plan(core)
    with_stray = [core | {"stray": 1}]
    with_stray += [core | {name: part | {"stray": 1}} for name, part in core.items() if isinstance(part, dict)]
    assert len(with_stray) >= 4
    for plan in with_stray:
        with pytest.raises(ValueError, match="unknown field `stray`"):
            _native.check_plan(plan)


def test_values_of_numpy_and_of_subclasses_reach_the_core():
    class Word(str, enum.Enum):
        KEPT = "kept"
        POISSON = "poisson"

    options = {"model": Word.POISSON, "flag": Word.KEPT, "directed": np.True_, "max_fraction": np.float32(0.5)}
    flagged = pb.backbone(EDGES, np.str_("global"), weight=np.str_("weight"), **options)
    assert flagged["kept"].to_list() == [False, True, False, False]


def test_nothing_in_the_package_inspects_itself():
    for path in (ROOT / "python").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = {getattr(node, field, None) for field in ("name", "module", "attr")}
            assert not names & {"inspect", "__doc__"}, path
