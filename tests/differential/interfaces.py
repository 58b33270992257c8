"""Python, the command line and a sweep give the same numbers and notes, on one core and on two."""

import json
import math
import subprocess
import sys
from dataclasses import asdict
from typing import NamedTuple

from differential.draw import Case

import ldpcstat

FRAMES, MAX_ERRORS, EVOLVED = 70, 40, 3
_COMMANDS = """
import contextlib, io, json, sys
from ldpcstat.cli import main
for arguments in json.load(sys.stdin):
    said = io.StringIO()
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
        with contextlib.suppress(SystemExit):
            main([*arguments, "--json"])
    print(json.dumps(said.getvalue()), flush=True)
"""


class Answers(NamedTuple):
    """What Python gives for a case that it accepts. A result is None where it does not apply."""

    case: Case
    noise: float
    thresholds: object
    simulation: object
    evolution: object
    prediction: object

    @property
    def iterations(self):
        return 200 if self.case.iterations is None else self.case.iterations


def simulation_of(case, noise):
    """`noise` may be the levels of a curve."""
    iterations = 200 if case.iterations is None else case.iterations
    limits = {"max_frames": FRAMES, "max_errors": MAX_ERRORS, "iterations": iterations}
    return ldpcstat.simulate(
        case.parsed(), case.channel, noise, case.length, case.seed, **limits, **case.decoding
    )


def simulate_command(answers, jobs):
    case = answers.case
    words = ["simulate", *_common(case), *_decoding(case), f"--noise={answers.noise!r}"]
    words += [f"--seed={case.seed}", f"--iterations={answers.iterations}", f"--jobs={jobs}"]
    words += [f"--max-frames={FRAMES}", f"--max-errors={MAX_ERRORS}"]
    return words + ([f"--length={case.length}"] if case.length else [])


def _common(case):
    return [case.code, *case.flags(), f"--channel={case.channel}"]


def _decoding(case):
    return [f"--decoder={case.decoder}", f"--schedule={case.schedule}"]


def _commands(answers):
    case = answers.case
    limit = [] if case.iterations is None else [f"--iterations={case.iterations}"]
    question = [*_common(case), *_decoding(case)]
    yield answers.thresholds, ["thresholds", *question, *limit, f"--target={case.target}"]
    yield answers.simulation, simulate_command(answers, jobs=2)
    evolving = [f"--noise={answers.noise!r}", f"--iterations={EVOLVED}"]
    yield answers.evolution, ["evolve", *question, *evolving]
    if answers.prediction:
        length = f"--length={answers.prediction.length}"
        yield answers.prediction, ["predict", *_common(case), length, *limit]


def start_commands(commands, environment=None):
    """Run them one after another in one new process."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _COMMANDS],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=environment,
        text=True,
    )
    process.stdin.write(json.dumps(commands))
    process.stdin.close()
    process.stdin = None
    return process


def command_faults(process, expected):
    """`expected` has the case and Python's result for each command."""
    printed, complaints = process.communicate()
    outputs = [json.loads(line) for line in printed.splitlines()]
    for (case, result), output in zip(expected, outputs, strict=False):
        if not output.startswith("{"):
            yield case, f"the command says: {output}"
        elif keys := _differing(asdict(result), json.loads(output)):
            yield case, f"the command differs from Python in {keys}"
    if len(outputs) < len(expected):
        yield expected[len(outputs)][0], f"the command crashed: {complaints[-300:]}"


def _plain(value):
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _differing(expected, found):
    return {
        key: (_plain(value), _plain(found[key]))
        for key, value in expected.items()
        if key in found and _plain(value) != _plain(found[key])
    }


def command_line_faults(all_answers):
    asked = [(it.case, *pair) for it in all_answers for pair in _commands(it)]
    process = start_commands([command for _, _, command in asked])
    yield from command_faults(process, [(case, result) for case, result, _ in asked])


def _sweep(answers):
    case, limit = answers.case, "unlimited" if answers.case.iterations is None else None
    sweep = {"name": str(case.seed), "codes": [{"file": case.code, **case.options}]}
    sweep |= {"channel": [case.channel], "noise": [], "figures": [], "target": case.target}
    sweep |= {"decoder": [case.decoder], "schedule": case.schedule}
    sweep["iterations"] = limit or case.iterations
    sweep["evolve"] = {"noise": answers.noise, "iterations": EVOLVED}
    sweep["simulate"] = {"noise": answers.noise, "length": case.length, "seed": case.seed}
    sweep["simulate"] |= {"max_frames": FRAMES, "max_errors": MAX_ERRORS}
    if answers.prediction:
        sweep["predict"] = {"length": answers.prediction.length, "iterations": sweep["iterations"]}
    return sweep


def _as_row(result):
    row = asdict(result) | {"notes": " ".join(result.notes)}
    for name in "fer", "ber", "overlap", "message_fer", "message_ber":
        if f"{name}_interval" in row:
            row[f"{name}_low"], row[f"{name}_high"] = row[f"{name}_interval"]
    return row


def sweep_faults(all_answers, folder, cores):
    subprocess.run([sys.executable, "-P", "-m", "ldpcstat", "init", folder], capture_output=True)
    sweeps = list(map(_sweep, all_answers))
    (folder / "config" / "config.yaml").write_text(json.dumps({"sweeps": sweeps}))
    command = [sys.executable, "-m", "snakemake", f"--cores={cores}", "--quiet=rules"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if run.returncode:
        logs = "".join(path.read_text() for path in folder.glob("results/logs/**/*.log"))
        cause = logs[logs.index("Traceback") :][:3000] if "Traceback" in logs else run.stderr[-999:]
        yield all_answers[0].case, f"the sweep of its batch failed: {cause}"
        return
    results = ldpcstat.load_results(folder / "results")
    for answers in all_answers:
        yield from ((answers.case, fault) for fault in _row_faults(answers, results, folder))


def _row_faults(answers, results, folder):
    name, evolution = str(answers.case.seed), _as_row(answers.evolution)
    last_step = evolution | {key: evolution[key][-1] for key in ("error_probability", "error")}
    expected = {
        "decoders": _as_row(answers.thresholds),
        "simulations": _as_row(answers.simulation),
        "evolution": last_step | {"columns": evolution["columns"][-1]},
    }
    if answers.prediction:
        expected["predictions"] = _as_row(answers.prediction)
    for table, wanted in expected.items():
        rows = results[table][results[table].sweep == name]
        if table == "decoders":  # the simulation's default limit gets a row too
            is_limited = answers.case.iterations is not None
            rows = rows[rows.iterations.notna() == is_limited]
        rows = rows[rows.given == "fer"] if table == "predictions" else rows
        if rows.empty:
            yield f"the sweep has no row in {table}"
        elif keys := _differing(wanted, rows.iloc[-1].to_dict()):
            yield f"the sweep's {table} differ from Python in {keys}"
        elif "Warning" in wanted["notes"] and table != "evolution":
            shown = (folder / "results" / "tables" / f"{name}_{table}.md").read_text()
            if "Warning" not in shown:
                yield f"the table of {table} drops a warning"
