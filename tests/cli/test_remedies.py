"""Messages name flags in the command and arguments in Python, and each remedy works."""

import os
import pickle
import re
import warnings
import zipfile
from inspect import signature
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import polars_backbone as pb
from polars_backbone._cli import main
from polars_backbone._cli.reporting.spelling import FlagSpelling
from polars_backbone._messages import Message, Option, Setting

pytestmark = pytest.mark.usefixtures("in_tmp_path")

HEADER = "source,target,weight\n"
EDGES = HEADER + "a,b,1\na,c,20\nb,c,3\n"
EVERY_ROW = ["extract", "in", "-o", "out.parquet", "--flag=kept"]
GML = 'graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight "x" seats 4 ] ]'


def two_sheets(path):
    book = openpyxl.Workbook()
    for sheet, weight in [(book.active, 1), (book.create_sheet("later"), 2)]:
        sheet.append(["source", "target", "weight"])
        sheet.append(["a", "b", weight])
    book.save(path)


def write(contents):
    if callable(contents):
        contents("in")
    else:
        Path("in").write_bytes(contents.encode() if isinstance(contents, str) else contents)


def check_flags(message, name="extract"):
    """The flags in `message`, which are all real. It names no argument."""
    real = {flag for option in main.commands[name].params for flag in option.opts + option.secondary_opts}
    named = set(re.findall(r"--[a-z-]+", message))
    assert named <= real | {"--help"}, message
    assert not re.search(r"\w=|[a-z]_[a-z]", re.sub(r"polars-backbone .*", "", message)), message
    return named


def check_arguments(message, *functions):
    assert "--" not in message
    real = {name for function in functions for name in signature(function).parameters}
    assert set(re.findall(r"(\w+)=", message)) <= real, message


def refusal(function, *arguments, **options):
    with pytest.raises((pb.BackboneError, ValueError)) as caught:
        function(*arguments, **options)
    return str(caught.value)


#: A file; the remedy in the command; Python's words for it; that remedy; and the weights that both then find.
FILES = [
    ("a;b;1,234\na;c;7\n", "--decimal .", "with decimal=", {"decimal": "."}, [1234, 7]),
    ("from,to,count,value\na,b,1,2\n", "--weight value", "with weight=", {"weight": "value"}, [2]),
    ("from,src,to,weight\na,b,c,2\n", "--source src", "with source=", {"source": "src"}, [2]),
    ("#a,b,1\nc,d,2\ne,f,3\n", "--comments", "comments=True", {"comments": True}, [2, 3]),
    ("#a,b,1\nc,d,2\ne,f,3\n", "--no-comments", "comments=False", {"comments": False}, [1, 2, 3]),
    ("u v 2024\n1 2 3\n2 3 4\n", "--no-header", "header=False", {"header": False}, [2024, 3, 4]),
    (b"\xeb,b,1\n" + "é,è,2\n".encode(), "--encoding cp1252", "with encoding=", {"encoding": "cp1252"}, [1, 2]),
    ("a:b:1\nb:c:2\n", "--separator :", "with separator=", {"separator": ":"}, [1, 2]),
    (HEADER + "a,b,1\na,c,few\n", "--null few", "with null_values=", {"null_values": "few"}, [1, None]),
    ("0,5,1,0\n5,0,2,0\n1,2,0,0\n0,0,7,0\n", "--matrix", "matrix=True", {"matrix": True}, [5, 1, 5, 2, 1, 2, 7]),
    ("0,5,1,0\n5,0,2,0\n1,2,0,0\n0,0,7,0\n", "--no-matrix", "matrix=False", {"matrix": False}, [1, 2, 0, 7]),
    (two_sheets, "--sheet later", "with sheet=", {"sheet": "later"}, [2]),
    (GML, "--weight seats", "another weight=", {"weight": "seats"}, [4]),
]


@pytest.mark.parametrize(("contents", "flags", "words", "arguments", "weights"), FILES, ids=[row[1] for row in FILES])
class TestAFileThatCannotBeReadAsItIs:
    def test_in_the_command(self, command, contents, flags, words, arguments, weights):
        write(contents)
        assert flags.split()[0] in check_flags(command(*EVERY_ROW, status=1).stderr)
        command(*EVERY_ROW, *flags.split())
        assert pl.read_parquet("out.parquet")[arguments.get("weight", "weight")].to_list() == weights

    @pytest.mark.filterwarnings("ignore::polars_backbone.BackboneWarning")
    def test_in_python(self, contents, flags, words, arguments, weights):
        write(contents)
        scanning, writing = refusal(pb.scan_edges, "in"), refusal(pb.backbone_parquet, "in", "out.parquet")
        assert words in scanning
        assert words in writing
        check_arguments(scanning, pb.scan_edges)
        is_its_own = set(arguments) <= set(signature(pb.backbone_parquet).parameters)
        assert ("scan_edges(path, ...)" in writing) != is_its_own
        check_arguments(writing, pb.backbone_parquet if is_its_own else pb.scan_edges)
        edges = pb.scan_edges("in", **arguments)
        assert edges.collect()["weight"].to_list() == weights
        if is_its_own:
            pb.backbone_parquet("in", "out.parquet", flag="kept", **arguments)
        else:
            pb.backbone_parquet(edges, "out.parquet", flag="kept")
        assert pl.read_parquet("out.parquet")[arguments.get("weight", "weight")].to_list() == weights


def test_each_way_in_has_its_own_way_to_pass_over_weights(command):
    write("1 2\n2 3\n3 1 5\n1 3\n")
    assert "with --merge count," in command(*EVERY_ROW, status=1).stderr
    command(*EVERY_ROW, "--merge", "count")
    assert "with weight=False," in refusal(pb.scan_edges, "in")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pb.BackboneWarning)
        assert len(pb.scan_edges("in", weight=False).collect()) == 4
        assert 'with merge="count",' in refusal(pb.backbone_parquet, "in", "out.parquet")
        assert pb.backbone_parquet("in", "out.parquet", merge="count").edges == 4


def test_a_position_is_text_where_columns_must_be():
    write(EDGES)
    assert refusal(pb.backbone_parquet, "in", "out.parquet", weight="9").endswith('from "1" to "3"')
    assert pb.backbone_parquet("in", "out.parquet", weight="3").edges == 3


NETWORKS = "*Network a\n*Vertices 2\n*Arcs\n1 2 4\n*Network b\n*Vertices 3\n*Arcs\n1 3 5\n"


@pytest.mark.parametrize(
    ("contents", "flag", "words", "reading", "judging"),
    [
        (NETWORKS, "--by network", 'by="network"', {}, {"by": "network"}),
        ((EDGES + "é,b,1\n").encode("cp1252"), "--encoding", "encoding=", {"encoding": "cp1252"}, {}),
        ("0,1,2\n0,2,5\n1,2,7\n2,3,1\n", "--no-header", "header=False", {"header": False}, {}),
    ],
    ids=["by", "encoding", "header"],
)
def test_notices(command, contents, flag, words, reading, judging):
    write(contents)
    said = command(*EVERY_ROW).stderr
    assert flag in said
    check_flags(said)
    for call in (lambda: pb.scan_edges("in"), lambda: pb.backbone_parquet("in", "out.parquet")):
        with pytest.warns(pb.BackboneWarning, match=words) as caught:
            call()
        for warning in caught:
            assert warning.filename == __file__
            check_arguments(str(warning.message), pb.scan_edges, pb.backbone)
    with warnings.catch_warnings():
        # What the reader is told settles its doubt.
        warnings.simplefilter("error" if reading else "ignore")
        pb.backbone_parquet(pb.scan_edges("in", **reading), "out.parquet", **judging)


#: A weight; a command that fails; its words; and what to add. The last of a flag counts.
USES = [
    (1, "extract --max-fraction 2", "--max-fraction must be above 0 and at most 1", "--max-fraction 1"),
    (1, "extract --model poisson --prior-rate 0", "--prior-rate must be a positive", "--prior-rate 2"),
    (1, "extract --memory-limit much", '--memory-limit must be a size such as "512MB"', "--memory-limit 512MB"),
    (1, "extract --memory-limit 0", "--memory-limit must be above 0", "--memory-limit 1GB"),
    (1, "extract --method disparity --alpha 7", "--alpha must be above 0", "--alpha 1"),
    (1, "extract --separator ab", "--separator must be one character", "--separator ,"),
    (1, "extract --encoding x", '--encoding must be a name such as "utf-8"', "--encoding utf-8"),
    (1, "extract --flag weight", "--flag 'weight' is the name of a column", "--flag kept"),
    (1, "extract --source 1 --target 1", "--source, --target and --weight must be different", "--target 2"),
    (1, "extract --model auto --direction both", "use --direction out or --direction in", "--direction in"),
    (1, "summarize --direction both", "--direction both joins", "--direction out"),
    (1, "compare --direction both", "use --direction out or --direction in", "--direction out"),
    (1.5, "extract --model poisson", "use --model exponential, or", "--model exponential"),
    (1.5, "compare --model poisson", "use --model exponential, or", "--model exponential"),
    (1e30, "extract --model poisson", "use --model exponential, or", "--model exponential"),
    (0.5, "extract --model poisson", "has --model similarity", "--model similarity"),
    (2, "extract --model similarity", "use --model normal", "--model normal"),
    (-1, "extract", "out.csv --absolute", "--absolute"),
]


@pytest.mark.parametrize(("weight", "failing", "words", "remedy"), USES)
def test_a_bad_use_of_the_command(command, weight, failing, words, remedy):
    write(f"{HEADER}a,b,{weight}\na,c,1\nb,c,1\n")
    name, *flags = failing.split()
    arguments = [name, "in", *flags, *["-o", "out.csv"] * (name == "extract")]
    failed = command(*arguments, status=None)
    assert failed.exit_code in (1, 2)
    assert words in failed.stderr
    check_flags(failed.stderr, name)
    command(*arguments, *remedy.split())


def test_a_bad_column_to_split_by(command):
    write("source,target,weight,year\na,b,1,1999\n")
    assert "set --by to one of" in command(*EVERY_ROW, "--by", "yr", status=1).stderr
    assert "--by must not include 'source'" in command(*EVERY_ROW, "--by=source", "--merge=sum", status=2).stderr
    command(*EVERY_ROW, "--by=year", "--merge=sum")


def test_python_keeps_the_words_of_the_core():
    write(EDGES)
    assert refusal(pb.backbone_parquet, "in", "out.parquet", max_fraction=2).startswith("max_fraction must be")


ODD = ["a --matrix b", "x; add --no-header", "alpha must go", "set by to one of", "the '90s --null", 'a "b --sheet']


@pytest.mark.parametrize("odd", ODD)
def test_the_users_own_text_is_left_alone(command, odd):
    text = pl.DataFrame({"source": "a", "target": ["b", "c"], odd: ["1", odd]}).write_csv()
    Path("folder").mkdir()
    for name in (odd, f"folder/{odd}"):
        Path(name).write_text(text)
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.writestr(odd, text)
    for given in (odd, "folder", "in.zip"):
        said = command("extract", given, "-o", "-", "--weight", odd, status=1).stderr
        for message, remedy in [(said, "--null if"), (refusal(pb.scan_edges, given, weight=odd), "null_values= if")]:
            assert message.count(odd) == 3
            assert f"name it with {remedy}" in message
    assert f"{odd} too: " in command("extract", f"{odd} too", "-o", "-", status=1).stderr
    assert refusal(pb.scan_edges, f"{odd} too").startswith(f"{odd} too: ")


@pytest.mark.parametrize(
    ("part", "in_python", "in_the_command"),
    [
        (Option("max_fraction"), "max_fraction", "--max-fraction"),
        (Setting("null_values"), "null_values=", "--null"),
        (Setting("labels", 'a --b "c"'), 'labels="a --b \\"c\\""', """--labels 'a --b "c"'"""),
        (Setting("identical", 0.9), "identical=0.9", "--identical 0.9"),
        (Setting("header", False), "header=False", "--no-header"),
        (Setting("directed", False), "directed=False", "--undirected"),
        (Setting("absolute", True, words="the absolute value"), "the absolute value", "--absolute"),
        ("set --by to alpha=", "set --by to alpha=", "set --by to alpha="),
    ],
)
def test_each_part_has_both_spellings(part, in_python, in_the_command):
    assert str(Message(part)) == in_python
    assert FlagSpelling().spell(Message(part)) == in_the_command


def test_an_error_survives_pickling_as_between_processes():
    write("0,5,1,0\n5,0,2,0\n1,2,0,0\n0,0,7,0\n")
    with pytest.raises(pb.BackboneError) as caught:
        pb.backbone_parquet("in", "out.parquet")
    assert pickle.loads(pickle.dumps(caught.value)).args == (str(caught.value),)


@pytest.mark.parametrize("engine", ["in-memory", "streaming"])
def test_an_error_in_a_lazy_query_names_no_flag(engine):
    write(EDGES)
    edges, before = pb.scan_edges("in"), Path("in").stat()
    # The same size and time, so that only reading shows the change.
    write(EDGES.replace("a,c", "\0,c"))
    os.utime("in", ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(pl.exceptions.ComputeError, match="name its encoding with encoding=") as caught:
        edges.collect(engine=engine)
    assert "--encoding" not in str(caught.value)


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
@pytest.mark.parametrize(("role", "stand_in"), [("source", "from"), ("target", "to"), ("weight", "value")])
def test_another_column_than_the_one_named_is_used_with_a_warning(role, stand_in, suffix):
    edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]}).rename({role: stand_in})
    path = f"in.{suffix}"
    getattr(edges, f"write_{suffix}")(path)
    with pytest.warns(pb.BackboneWarning, match=f"no column '{role}', so '{stand_in}' was used") as caught:
        pb.backbone_parquet(path, "out.parquet", **{role: role})
    assert caught[0].filename == __file__
    assert pl.read_parquet("out.parquet").rows() == [("a", "c", 90)]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for named in ({}, {role: stand_in}):
            assert pb.backbone_parquet(path, "out.parquet", **named).backbone_edges == 1
