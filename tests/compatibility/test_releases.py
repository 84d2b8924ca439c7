"""What worked with a release still works. Additions are allowed. The Rust items are in `tests/rust/release.rs`."""

import json
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import release
import runs
from polars.testing import assert_frame_equal

import polars_backbone as pb


@pytest.fixture(params=[path.parent for path in Path(__file__).parent.glob("*/results.json")], ids=lambda at: at.name)
def folder(request):
    return request.param


#: The releases whose commands and refusals were recorded too.
WITH_RUNS = sorted(path.parent for path in Path(__file__).parent.glob("*/commands.json"))


def recorded(folder, name):
    return json.loads((folder / f"{name}.json").read_text())


def close_to(value):
    return pytest.approx(value, rel=1e-9) if isinstance(value, float) else value


def test_calls_still_bind(folder):
    signatures = release.signatures()
    for name, then in recorded(folder, "signatures").items():
        now = signatures[name]
        by_position = [parameter for parameter in then if parameter[1]]
        assert now[: len(by_position)] == by_position, name
        assert [parameter for parameter in then if parameter not in now] == [], name
        assert all(parameter[2] is not None for parameter in now if parameter not in then), name
    assert issubclass(pb.BackboneError, pl.exceptions.ComputeError)


#: The defaults that 62b2c53 gave in its help and applied, but kept from Click, so that its record lacks them.
APPLIED_AFTER_PARSING = {
    "--alpha": 0.05,
    "--cutoff": 0.5,
    "--delta": 1.64,
    "--identical": 0.999999,
    "--reinforcement": 1,
}


def test_flags_still_parse(folder):
    flags, released = release.flags(), recorded(folder, "flags")
    for name, then in released.items():
        assert set(then["choices"]) <= set(flags[name]["choices"]), name
        default = then["default"] or APPLIED_AFTER_PARSING.get(name.split()[1])
        assert flags[name] | {"choices": then["choices"]} == then | {"default": default}, name
    commands = {name.split()[0] for name in released}
    assert not any(flags[name]["required"] for name in set(flags) - set(released) if name.split()[0] in commands)


def test_results_are_the_same(folder):
    results = release.results()
    for name, columns in recorded(folder, "results").items():
        assert list(results[name])[: len(columns)] == list(columns), name
        for column, (dtype, values) in columns.items():
            assert results[name][column] == [dtype, list(map(close_to, values))], (name, column)


def assert_holds(now, then, place):
    """All that was there still is. A mapping may have gained keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, (*place, key))
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for ours, theirs in zip(now, then, strict=True):
            assert_holds(ours, theirs, place)
    else:
        assert now == close_to(then), place


@pytest.mark.parametrize("folder", WITH_RUNS, ids=lambda at: at.name)
def test_commands_give_the_same_and_offer_the_same_remedies(folder):
    commands = runs.commands()
    for line, then in recorded(folder, "commands").items():
        assert set(then.pop("remedies")) <= set(commands[line]["remedies"]), line
        assert_holds(commands[line], then, (line,))


@pytest.mark.parametrize("folder", WITH_RUNS, ids=lambda at: at.name)
def test_refusals_keep_their_classes_and_remedies(folder):
    refusals = runs.refusals()
    for call, then in recorded(folder, "refusals").items():
        assert refusals[call]["classes"] == then["classes"], call
        assert set(then["remedies"]) <= set(refusals[call]["remedies"]), call


def rows_and_footer(path):
    if path.suffix == ".parquet":
        return pl.read_parquet(path), json.loads(pq.read_metadata(path).metadata[b"polars_backbone"])
    return pl.read_ipc(path), json.loads(pa.ipc.open_file(path).metadata[b"polars_backbone"])


@pytest.mark.parametrize("name", release.OUTPUTS)
def test_outputs_are_written_alike(folder, name, tmp_path):
    release.write(tmp_path / name)
    (rows, footer), (old_rows, old_footer) = rows_and_footer(tmp_path / name), rows_and_footer(folder / name)
    assert_frame_equal(rows, old_rows)
    assert footer["format_version"] == old_footer["format_version"]
    for part in ("options", "report"):
        for key, value in old_footer[part].items():
            assert footer[part][key] == close_to(value), key


@pytest.mark.parametrize("name", release.OUTPUTS)
def test_stored_outputs_open_whole(folder, name, tmp_path):
    rows, footer = rows_and_footer(folder / name)
    assert pb.Report(**footer["report"]).backbone_edges == len(rows) > 0
    assert_frame_equal(pb.scan_edges(folder / name).collect(), rows)
    pb.backbone_parquet(folder / name, tmp_path / name, flag="again")
    assert_frame_equal(rows_and_footer(tmp_path / name)[0], pb.backbone(rows, flag="again"))
