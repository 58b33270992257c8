"""Python, the commands and a sweep's blocks share their options; results are rows of a table."""

from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

from ldpcstat import InputError, design, lift
from ldpcstat._support.files.parquet import schema_of
from ldpcstat.code_design.options import DesignOptions
from ldpcstat.pipeline.stages import construct as construct_stage
from ldpcstat.pipeline.stages import design as design_stage
from ldpcstat.pipeline.stages import protograph as protograph_stage
from ldpcstat.pipeline.sweeps.blocks import with_its_options

RELEASED = Path(__file__).parents[1] / "released" / "0.1.0-format-2" / "results"
STAGES = {
    design_stage.STAGE: "rate max_degree min_degree degrees max_degree_two_share max_check_degree "
    "stability_margin",
    protograph_stage.STAGE: "shape unsent max_entry max_edges no_degree_two_cycles seed",
    construct_stage.STAGE: "rate length iterations fer decoder schedule max_edges effort seed "
    "against",
}


@pytest.mark.parametrize("stage", STAGES, ids=lambda stage: stage.name)
def test_a_stage_keeps_its_keys_and_its_columns(stage):
    assert set(with_its_options(stage.settings).model_fields) == set(STAGES[stage].split())
    (table,) = stage.tables
    released = pq.read_schema(RELEASED / f"{table.name}.parquet")
    kept = [field for field in schema_of(table.columns) if field.name in released.names]
    assert [(field.name, field.type) for field in kept] == [
        (field.name, field.type) for field in released
    ]


@pytest.mark.parametrize(
    ("block", "cause"),
    [
        ("design: {max_degree: 4}", "rate: this key is needed"),
        ("design: {rate: 0.5}", "max_degree: this key is needed"),
        ("design: {rate: 1.5, max_degree: 4}", "rate 1.5 is out of range"),
        ("design: {rate: 0.5, max_degree: 4, shape: 2x4}", "unknown key 'shape'"),
        ("protograph: {unsent: 1}", "shape: this key is needed"),
        ("protograph: {shape: 2x4, unsent: 2}", "for a rate below 1"),
        ("construct: {rate: 0.5, length: 100}", "length 100 cannot be built"),
        ("construct: {rate: 0.5, length: 240, iterations: 2}", "iterations is 2"),
    ],
)
def test_a_bad_block_is_refused_while_planning(plan, block, cause):
    with pytest.raises(InputError, match=cause):
        list(plan(f"sweeps: [{{name: s, channel: bec, {block}}}]").stages)


def test_a_config_may_give_degrees_as_a_range():
    block = with_its_options(design_stage.DesignBlock).read(
        {"rate": 0.5, "degrees": {"start": 2, "stop": 4}}
    )
    (run,) = block.runs()
    assert (run["degrees"], run["max_degree"]) == ([2, 3, 4], 4)


@pytest.mark.parametrize("degrees", ["2,3,8", "2 3 8", [2, 3, 8.0], np.array([2, 3, 8])])
def test_degrees_may_be_text_or_numbers(degrees):
    assert DesignOptions("bec", 0.5, degrees=degrees).degrees == (2, 3, 8)


def test_an_error_in_python_names_the_argument():
    with pytest.raises(InputError, match=r"leave out `min_degree`$"):
        design("bec", shape="2x4", min_degree=3)


def test_a_design_is_one_row():
    result = design("bec", 0.5, degrees=[3])
    (row,) = result.to_frame().to_dict("records")
    assert (row["text"], row["bp_threshold"]) == (result.text, result.spinodal)
    assert all(cell is None or np.isscalar(cell) for cell in row.values())


def test_a_lift_is_one_row_like_the_commands_json(cli):
    (row,) = lift("[[3,3]]", 120).to_frame().to_dict("records")
    printed = cli("lift [[3,3]] --length 120 --output H.qc --json")
    for key in "length", "rows", "columns", "edges", "girth", "lifting":
        assert row[key] == printed[key]
    assert row["notes"] == " ".join(printed["notes"])
