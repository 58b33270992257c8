import ast
import subprocess
import sys
from collections import Counter

from support import PROJECT

import ldpcstat
from ldpcstat.pipeline.sweeps.registry import stages

LAYERS = [
    "_support",
    "channels",
    "codes",
    "decoding",
    "solver",
    "simulation",
    "density_evolution",
    "finite_length",
    "error_floor",
    "code_design",
    "report",
    "pipeline",
    "cli",
]
PACKAGE = PROJECT / "ldpcstat"


def imports_of(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ldpcstat."):
                yield node.module.removeprefix("ldpcstat.")


def test_imports_run_one_way():
    for index, layer in enumerate(LAYERS):
        assert not {name.split(".")[0] for name in imports_of(layer)} & set(LAYERS[index + 1 :])


def test_every_module_has_a_home():
    homes = {path.stem for path in PACKAGE.iterdir() if not path.name.startswith("__")}
    assert homes == {*LAYERS, "py"}  # py.typed


def test_the_tests_mirror_the_package():
    assert [layer for layer in LAYERS if not list((PROJECT / "tests" / layer).glob("test_*"))] == []


def test_no_two_classes_share_a_name():
    trees = [ast.parse(path.read_text()) for path in PACKAGE.rglob("*.py")]
    names = Counter(it.name for tree in trees for it in tree.body if isinstance(it, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_only_a_stage_names_a_stage():
    for path in (PACKAGE / "pipeline").rglob("*.py"):
        if path.parent.name != "stages":
            text = path.read_text()
            assert not [it.name for it in stages() if f"pipeline.stages.{it.name}" in text], path


def test_a_type_checker_sees_the_public_names(tmp_path):
    lines = (
        "import ldpcstat",
        "reveal_type(ldpcstat.thresholds('', '').spinodal)",
        "ldpcstat.treshold",
    )
    (tmp_path / "program.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", tmp_path / "program.py"]
    said = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True).stdout
    assert "float | None" in said and 'has no attribute "treshold"' in said


def test_the_second_method_and_the_reports_stay_clear_of_the_solver():
    assert not [name for name in imports_of("simulation") if name.startswith("solver")]
    assert {name for name in imports_of("report") if name.startswith("solver")} == {
        "solver.records"
    }


def test_planning_imports_nothing_slow():
    script = "import sys, ldpcstat.pipeline.run, ldpcstat.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "pandas", "scipy", "matplotlib", "pyarrow"} & set(loaded)


def test_every_public_name_exists():
    assert all(getattr(ldpcstat, name) for name in ldpcstat.__all__)
