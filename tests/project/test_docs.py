"""The examples in the README, the docs and the docstrings run, and the references match the code."""

import doctest
import importlib
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pages import ROOT, blocks

import polars_backbone as pb
import polars_backbone.spark
from polars_backbone._cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


# Blocks marked `shell` install or benchmark, so they do not run here. The Spark page's runs in test_spark.py.
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name != "spark.md" and blocks(page, "(?:python|sh)")],
    ids=lambda page: page.name,
)
def test_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    environment = {**os.environ, "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    for command in (
        [sys.executable, "-c", "\n".join(blocks(page, "python"))],
        ["bash", "-ec", "\n".join(blocks(page, "sh"))],
    ):
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("module", ["_expressions", "_tables", "_graph.measures", "_graph.epidemics", "_graph.overlap"])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(importlib.import_module(f"polars_backbone.{module}"))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if heading:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in headings]


def test_the_reference_gives_every_signature():
    listed = " ".join(" ".join(blocks(ROOT / "docs/api.md", "text")).replace('"', "'").split())
    listed = listed.replace("COLUMNS", "source='source', target='target', weight='weight'")
    for prefix, module in {
        "": pb,
        "plot.": pb.plot,
        "synthetic.": pb.synthetic,
        "spark.": polars_backbone.spark,
    }.items():
        for name in module.__all__:
            if inspect.isfunction(function := getattr(module, name)):
                plain = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
                assert f"{prefix}{name}{inspect.Signature(plain)}" in listed


def test_the_command_page_lists_every_flag():
    flags = {
        flag
        for command in main.commands.values()
        for option in command.params
        for flag in option.opts + option.secondary_opts
        if flag.startswith("--")
    }
    assert set(re.findall(r"`(--[a-z-]+)`", (ROOT / "docs/command.md").read_text(encoding="utf-8"))) == flags
