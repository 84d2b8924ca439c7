"""The command is not wrong in silence, and its advice is true."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("in_tmp_path")


@pytest.mark.parametrize(
    ("rows", "arguments", "doubt"),
    [
        ("a,b,1\na,b,90\na,c,1", "extract -o out.csv", "pairs repeat"),
        ("a,b,1\na,b,90\na,c,1", "summarize", "pairs repeat"),
        ("a,b,1\na,=c,90\na,d,1", "extract -o out.csv", "as formulas"),
        ("=a,g,1\nb,g,1", "project -o out.csv", "as formulas"),
        ("a,b,1.5\na,c,90\nb,c,1", "compare --method all", "marginal_likelihood is left out"),
    ],
)
def test_quiet_hides_no_doubt(command, rows, arguments, doubt):
    Path("in.csv").write_text(f"source,target,weight\n{rows}\n")
    lines = command(*arguments.split(), "in.csv", "--quiet").stderr.splitlines()
    assert [line.startswith("Warning: ") and doubt in line for line in lines] == [True]
