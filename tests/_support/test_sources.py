"""What a stage depends on, and what it compiles, is read from the source."""

import ast
import json
import subprocess
import sys

import pytest
from support import PROJECT

from ldpcstat._support.sources import dependencies, direct_imports, file_of
from ldpcstat.pipeline.kernels import kernels_of
from ldpcstat.pipeline.sweeps.registry import stage, stages

MODULES = [
    ".".join(path.relative_to(PROJECT).with_suffix("").parts).removesuffix(".__init__")
    for path in (PROJECT / "ldpcstat").rglob("*.py")
]
_KERNELS_USED = """
import json, sys
from pathlib import Path
from ldpcstat.pipeline.kernels import KERNELS
from ldpcstat.pipeline.plan import Plan
from ldpcstat.pipeline.records import Request

def used():
    modules = [module for name, module in sys.modules.items() if name.startswith("ldpcstat")]
    kernels = [it for m in modules for it in vars(m).values() if hasattr(it, "py_func")]
    cached = [it for it in kernels if "compile" in vars(it)]
    return {f"{it.py_func} {types}" for it in cached for types in it.signatures}

name, sweep, sets = json.loads(sys.argv[1])
for each in sets:
    KERNELS[each].warm_up()
before = used()
(work,) = [it for it in Plan(Request({"sweeps": [sweep]}, "", ".")).stages if it.stage.name == name]
for tasks in work.batches.values():
    for task, _ in tasks.values():
        assert list(task.run(Path("checkpoints")))
print("missed:", sorted(used() - before), "of", len(before))
"""


def parsed_imports(module):
    for node in ast.walk(ast.parse(file_of(module).read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_quick_scan_finds_every_import_that_the_parser_does():
    for module in MODULES:
        imported = set(parsed_imports(module)) & set(MODULES)
        assert imported - {"ldpcstat"} <= direct_imports(module), module


def test_a_stage_depends_on_what_it_calls_and_not_on_figures():
    assert "ldpcstat.density_evolution.quantised" in dependencies(stage("evolve").module)
    assert "ldpcstat.decoding.specification" in dependencies(stage("predict").module)
    assert "ldpcstat.decoding.fixed_point" not in dependencies(stage("thresholds").module)
    for each in stages():
        assert "ldpcstat.report.style" not in dependencies(each.module)


DECODERS = ["sum-product", "gallager-b", *(f"min-sum:bits={bits}" for bits in (4, 8, 16))]


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("simulate", {"simulate": {"noise": 0.6, "length": 96, "decoder": DECODERS}}),
        ("evolve", {"evolve": {"noise": 0.6, "iterations": 2, "decoder": DECODERS[:3]}}),
        (
            "decoders",
            {
                "decoder": "min-sum:bits=5,gain=2,offset=1,posterior_bits=7,channel_bits=6",
                "schedule": "layered",
                "iterations": 3,
            },
        ),
        ("predict", {"predict": {"length": 2000, "iterations": 20}}),
    ],
)
def test_a_job_finds_its_kernels_compiled(name, keys, tmp_path):
    sweep = {"name": "s", "codes": "gallager:3,6", "channel": "biawgn", "noise": []} | keys
    asked = json.dumps([name, sweep, kernels_of(stage(name).module)])
    command = [sys.executable, "-c", _KERNELS_USED, asked]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "missed: [] of" in printed and not printed.endswith("of 0\n")
