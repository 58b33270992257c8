"""A whole number may be written as a float. Anything else is refused with one of our errors."""

import math

import pytest

from ldpcstat import (
    Coupled,
    Gallager,
    InputError,
    MacKayNeal,
    construct,
    design,
    lift,
    parse_code,
    sample,
)
from ldpcstat.codes import protograph_chain
from ldpcstat.pipeline.stages.construct import ConstructBlock
from ldpcstat.pipeline.stages.protograph import ProtographBlock
from ldpcstat.pipeline.sweeps.blocks import with_its_options

SHIFTS = "[[0, 0, 0, -1], [0, 1, -1, 3], [2, -1, 1, 1]]"
QUICK = {
    "lift length": (120, lambda n: lift("[[3,3]]", n).code.matrix.columns.tolist()),
    "grown length": (120, lambda n: lift("gallager:3,6", n).code.matrix.rows.tolist()),
    "lift girth": (6, lambda n: lift("[[3,3]]", 120, n).girth),
    "lift seed": (3, lambda n: lift("[[3,3]]", 120, seed=n).code.matrix.columns.tolist()),
    "sample length": (120, lambda n: sample("gallager:3,6", n).matrix.rows.tolist()),
    "sample seed": (3, lambda n: sample("gallager:3,6", 120, n).matrix.rows.tolist()),
    "sample lifting": (7, lambda n: sample(SHIFTS, lifting=n).matrix.shape),
    "lifting": (7, lambda n: parse_code(SHIFTS, lifting=n).name),
    "rows": (2, lambda n: parse_code(SHIFTS, rows=n).name),
    "Gallager": (6, lambda n: Gallager(3, n).name),
    "MacKayNeal": (3, lambda n: MacKayNeal(2, n, 2).name),
    "Coupled": (10, lambda n: Coupled(3, 6, n, 2).name),
    "chain": (10, lambda n: protograph_chain([[[2, 2]], [[1, 1]]], n).rate),
    "max_degree": (3, lambda n: design("bec", 0.5, n).text),
    "degrees": (3, lambda n: design("bec", 0.5, degrees=[2, n]).text),
}
SLOW = {
    "construct length": lambda n: construct("bec", 0.5, n),
    "construct iterations": lambda n: construct("bec", 0.5, 480, n),
    "construct seed": lambda n: construct("bec", 0.5, 480, seed=n),
    "construct jobs": lambda n: construct("bec", 0.5, 480, jobs=n),
    "construct max_edges": lambda n: construct("bec", 0.5, 480, max_edges=n),
    "design jobs": lambda n: design("bec", 0.5, 4, jobs=n),
    "design min_degree": lambda n: design("bec", 0.5, 4, min_degree=n),
    "design max_check_degree": lambda n: design("bec", 0.5, 4, max_check_degree=n),
    "design shape": lambda n: design("bec", shape=(n, 6)),
    "design unsent": lambda n: design("bec", shape="4x6", unsent=n),
    "design max_entry": lambda n: design("bec", shape="4x6", max_entry=n),
    "design max_edges": lambda n: design("bec", shape="4x6", max_edges=n),
}
CALLS = {name: call for name, (_, call) in QUICK.items()} | SLOW


@pytest.mark.parametrize("name", QUICK)
def test_a_float_gives_the_same(name):
    value, call = QUICK[name]
    assert repr(call(float(value))) == repr(call(value))


@pytest.mark.parametrize("name", CALLS)
def test_other_values_are_refused(name):
    for value in 2.5, math.nan, math.inf, "many", -1:
        if name.endswith("jobs") and value == math.inf:
            continue  # no limit on the cores
        with pytest.raises(InputError):
            CALLS[name](value)


@pytest.mark.parametrize("name", ["lift length", "lift seed", "sample seed", "construct length"])
def test_none_is_refused_where_it_means_nothing(name):
    with pytest.raises(InputError, match="whole number"):
        CALLS[name](None)


def test_a_config_takes_the_seeds_and_edges_that_python_does():
    large = {"seed": 2**64 + 1, "max_edges": "1e9"}
    for block in (
        with_its_options(ConstructBlock).read({"rate": 0.5, "length": 480, **large}),
        with_its_options(ProtographBlock).read({"shape": "2x4", **large}),
    ):
        assert (block.seed, block.max_edges) == (2**64 + 1, 10**9)
