import ast
import subprocess
import sys

from support import PROJECT

import ldpcstat
from ldpcstat.stages.registry import stages

LAYERS = [
    *("base", "kernels", "files", "channels", "codes", "decoders", "graphs"),
    *("solver", "montecarlo", "analysis", "lengths", "optimiser", "construction"),
    *("report", "stages", "pipeline", "cli"),
]


def imports_of(layer):
    for path in (PROJECT / "ldpcstat" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ldpcstat."):
                yield node.module.removeprefix("ldpcstat.")


def test_imports_run_one_way():
    for index, layer in enumerate(LAYERS):
        assert not {name.split(".")[0] for name in imports_of(layer)} & set(LAYERS[index + 1 :])


def test_every_module_has_a_home():
    homes = {path.stem for path in (PROJECT / "ldpcstat").iterdir() if path.name[0] != "_"}
    assert homes == {*LAYERS, "py"}  # py.typed


def test_the_pipeline_names_no_stage():
    named = {name for name in imports_of("pipeline") if name.startswith("stages.")}
    assert not named & {f"stages.{stage.name}" for stage in stages()}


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
    assert not [name for name in imports_of("montecarlo") if name.startswith("solver")]
    assert {name for name in imports_of("report") if name.startswith("solver")} == {
        "solver.records"
    }


def test_planning_imports_nothing_slow():
    script = "import sys, ldpcstat.pipeline.run, ldpcstat.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "pandas", "scipy", "matplotlib", "pyarrow"} & set(loaded)


def test_every_public_name_exists():
    assert all(getattr(ldpcstat, name) for name in ldpcstat.__all__)
