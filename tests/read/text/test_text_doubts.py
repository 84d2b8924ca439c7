"""Warnings about text that may have been read otherwise than it was meant. `--quiet` hides none."""

from pathlib import Path

import pytest

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")

#: More than the first block, so that the core parses what follows.
MANY_ROWS = "".join(f"member{row},club{row}\n" for row in range(15_000))


@pytest.fixture
def project(command):
    def run(text, *flags):
        Path("in").write_text(text)
        result = command("project", "in", "-o", "-", "--method", "all", "--quiet", *flags)
        return [line.split(",")[:2] for line in result.stdout.splitlines()[1:]], result.stderr

    return run


@pytest.mark.parametrize(
    "text",
    [
        "% bip posweighted\n1 1 2\n2 1 3\n3 2 4\n",
        "%%MatrixMarket matrix coordinate real general\n3 2 2\n1 2 5\n3 2 4\n",
    ],
)
def test_two_kinds_of_node_point_to_project(command, project, text):
    assert project(text)[1] == ""
    assert "`project`" in command("extract", "in", "-o", "out.csv", "--quiet").stderr


@pytest.mark.parametrize("header", ["node,group\n", "# node,group\n"])
@pytest.mark.parametrize("name", ["# 8 screw", "% juice", "## big"])
def test_a_row_that_is_taken_for_a_comment(project, header, name):
    text = f"{header}{name},7\nnail,7\nglue,8\n"
    pairs, said = project(text)
    assert pairs == []
    assert "Line 2" in said
    assert "--no-comments" in said
    assert project(text, "--comments") == ([], "")


def test_such_a_row_can_be_kept(project):
    assert project("node,group\n# 8 screw,7\nnail,7\n", "--no-comments") == ([["# 8 screw", "nail"]], "")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        pytest.param(f"from,to\n{MANY_ROWS}# 8 screw,club1\n", {}, id="far down"),
        ("from,to,weight\na,b,1\n#c,d,NA\n", {}),
        ("a,b,1\n# 8 screw,b,2\nb,c,3\n", {}),
        (",x,y\na,1,2\n% fat,3,4\nb,5,6\n", {"matrix": True}),
    ],
)
def test_python_warns_of_it_too(text, options):
    Path("in").write_text(text)
    with pytest.warns(pb.BackboneWarning) as caught:
        pb.scan_edges("in", **options)
    assert sum("comments=False" in str(warning.message) for warning in caught) == 1


@pytest.mark.parametrize(
    "text", ["# saved, today\nnode,group\na,1\n# a remark\nb,1\n", "# node,group\na,1\n# node,group\nb,1\n"]
)
def test_other_comments_pass_in_silence(project, text):
    assert project(text) == ([["a", "b"]], "")


@pytest.mark.parametrize("word", ["NA", "N/A", "NULL", "None", "nan", "\\N", "#N/A", "<NA>", "-"])
def test_a_group_that_may_be_a_missing_value(project, word):
    text = f"node,group\na,x\nb,x\nc,{word}\nd,{word}\n"
    flags = ["--comments"] if word.startswith("#") else []
    pairs, said = project(text, *flags)
    assert pairs == [["a", "b"], ["c", "d"]]
    assert f"{word!r} in column 'group'" in said
    assert "--null" in said
    assert project(text, *flags, "--null", word) == ([["a", "b"]], "")


def test_such_a_word_is_found_among_nodes_and_far_down(project):
    assert "--null NULL" in project(f"node,group\n{MANY_ROWS}NULL,club1\n")[1]


def test_among_numbers_it_is_missing_already(project):
    assert project("node,group\na,1\nb,1\nc,NA\nd,NA\n") == ([["a", "b"]], "")
