"""The examples in the README, the docs and the docstrings run, and print what is shown."""

import doctest
import inspect
import re

import polars as pl
import pytest
from pages import PAGES, ROOT, blocks, rerun, with_examples

import polars_backbone as pb
import polars_backbone.spark
from polars_backbone._cli import main

MODULES = {"": pb, "plot.": pb.plot, "synthetic.": pb.synthetic, "spark.": polars_backbone.spark}
PUBLIC = {
    prefix + name: found
    for prefix, module in MODULES.items()
    for name in module.__all__
    if callable(found := getattr(module, name))
}


@pytest.mark.parametrize("page", with_examples(), ids=lambda page: page.name)
def test_examples_print_what_is_shown(page, tmp_path):
    assert rerun(page, tmp_path) == page.read_text(encoding="utf-8"), "make examples rewrites the outputs"


# Spark's runs among Spark's tests.
@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name]) and "spark" not in name])
def test_each_function_has_an_example_that_runs(name, in_tmp_path):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"pl": pl, "pb": pb}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if heading:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in headings]


def test_the_reference_has_everything_that_is_public():
    listed = re.findall(r"^::: polars_backbone\.(.*)", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(PUBLIC)


def test_the_command_page_has_the_help_of_every_command():
    assert {f"polars-backbone {name} --help\n" for name in main.commands} <= set(blocks(ROOT / "docs/command.md", "sh"))
