"""What the command says of a backbone that is of little use."""

import numpy as np
import polars as pl
import pytest
from samples import random_edges

pytestmark = pytest.mark.usefixtures("in_tmp_path")


@pytest.mark.parametrize(("unit", "model"), [(1, "similarity"), (100, "normal")])
def test_the_advice_fits_the_weights_and_works(command, unit, model):
    random = np.random.default_rng(0)
    weights = random.uniform(0.3, 0.4, 900) + 0.5 * (random.random(900) < 0.2)
    random_edges(1, 900, 20).with_columns(weight=weights * unit).write_csv("in.csv")
    assert f"the description. Try --model {model} (" in command("extract", "in.csv", "-o", "-", "--model=auto").stderr
    assert "thin" not in command("extract", "in.csv", "-o", "out.csv", "--model", model).stderr
    assert len(pl.read_csv("out.csv")) == pytest.approx((weights > 0.5).sum(), rel=0.1)


def test_connected_says_what_it_added(command):
    pl.DataFrame({"source": list("aab"), "target": list("bcd"), "weight": [90, 1, 1]}).write_csv("in.csv")
    assert "2 were added" in command("extract", "in.csv", "-o", "out.csv", "--connected").stderr


def test_a_matrix_of_correlations(command):
    np.savetxt("in", cells := np.corrcoef(np.random.default_rng(0).normal(size=(12, 4))))
    flags = ["--matrix", "--undirected", "--merge=max", "--model=similarity", "--plot=out.svg", "--flag=kept"]
    command("extract", "in", "-o", "out.csv", *flags)
    written = pl.read_csv("out.csv")
    assert len(written) == (np.triu(cells) > 0).sum()
    assert written.filter(pl.col("source") == pl.col("target"))["kept"].all()


@pytest.mark.parametrize("flags", [[], ["--merge=sum"], ["--connected"]])
def test_correlations_by_their_size(command, flags):
    weights = [0.9, -0.88, 0.3, 0.25, -0.2, 0.1, 0.05, None]
    pl.DataFrame({"source": "oil", "target": list("abcdefgh"), "weight": weights}).write_csv("in.csv")
    said = command("extract", "in.csv", "-o", "out.csv", "--absolute", "--model=similarity", *flags).stderr
    assert pl.read_csv("out.csv")["weight"].to_list() == weights[: 7 if "--connected" in flags else 2]
    assert "of 7 edges" in said
