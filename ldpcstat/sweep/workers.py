"""Do the tasks of a batch. A point that fails becomes a row that says why."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ldpcstat
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.codes import Code, parse_code
from ldpcstat.digest import content_hash, digest
from ldpcstat.errors import InputError, LdpcstatError
from ldpcstat.solver.records import NAMES
from ldpcstat.sweep.noise import AUTOMATIC_POINTS, around, diagram_levels, evenly_spaced
from ldpcstat.sweep.schemas import BATCHES, write_rows
from ldpcstat.text import read_json

if TYPE_CHECKING:
    from ldpcstat.solver.solutions import Landscape

Row = dict[str, Any]
Rows = Iterator[Row]
_DIAGRAM_TOLERANCE = 1e-4


def run_batch(stage: str, manifest: Path) -> None:
    write_rows(manifest.with_suffix(".parquet"), BATCHES[stage], _batch_rows(stage, manifest))


def _batch_rows(stage: str, manifest: Path) -> Rows:
    for task, work in read_json(manifest).items():
        labels = {"task": task} | {key: work.get(key) for key in ("noise", "rate", "max_degree")}
        if stage == "simulate":
            experiment = digest(work | {"max_frames": None, "max_errors": None})
            work["checkpoints"] = manifest.parent / "frames" / experiment
        for key, parse in ("channel", parse_channel), ("code", parse_code):
            if key in work:
                work[key] = _read(parse, json.dumps(work[key]))
                labels[key] = work[key].name
        labels |= {key: getattr(work.get("code"), key, None) for key in ("C", "K", "L")}
        yield from _guarded(_WORKERS[stage](**work), labels)


@lru_cache(maxsize=16)
def _read(parse: Callable[..., Any], reference: str) -> Any:
    options = json.loads(reference)
    text, expected = options.pop("text"), options.pop("content", None)
    if expected and content_hash(text) != expected:
        raise InputError(f"{text} has changed since the run began; start the run again")
    return parse(text, **options)


def _guarded(rows: Rows, labels: Row) -> Rows:
    try:
        for row in rows:
            yield labels | row
    except (MemoryError, OSError):
        raise  # the machine's fault, so the job fails and can be tried again
    except Exception as error:
        known = isinstance(error, LdpcstatError)
        yield labels | {"failure": str(error) if known else f"unexpected {error!r}"}


def _landscape(code: Code, channel: Channel, tolerance: float | None) -> "Landscape":
    from ldpcstat.solver.model import Model
    from ldpcstat.solver.solutions import Landscape

    return Landscape(Model(code, channel, tolerance))


def _marks(code: Code, channel: Channel) -> dict[str, float]:
    """The thresholds, roughly. They only place noise levels, so Shannon's limit alone will do."""
    with suppress(LdpcstatError):
        found = ldpcstat.thresholds(code, channel, _DIAGRAM_TOLERANCE)
        return {name: value for name in NAMES if (value := getattr(found, name))}
    return {"shannon": channel.noise(_landscape(code, channel, None).model.shannon)}


def _solutions(landscape: "Landscape", noise: float) -> Rows:
    yield from map(vars, landscape.at(noise))


def _solve(
    code: Code,
    channel: Channel,
    tolerance: float | None,
    levels: list[float] | None = None,
    part: tuple[int, int] = (0, 1),
) -> Rows:
    if levels is None:
        span = around(channel, _marks(code, channel))
        levels = evenly_spaced(*span, AUTOMATIC_POINTS)[part[0] :: part[1]]
    landscape = _landscape(code, channel, tolerance)
    for noise in levels:
        yield from _guarded(_solutions(landscape, noise), {"noise": noise})


def _thresholds(code: Code, channel: Channel, tolerance: float | None) -> Rows:
    found = ldpcstat.thresholds(code, channel, tolerance)
    row = {key: getattr(code, key, None) for key in ("bias", "length", "width")} | vars(found)
    gap = found.spinodal and channel.capacity(found.spinodal) - found.rate
    words = {key: " ".join(row[key]) for key in ("notes", "undetermined")}
    yield row | words | {"gap_bits": gap}


def _trace(code: Code, channel: Channel, span: list[float]) -> Rows:
    marks, landscape = _marks(code, channel), _landscape(code, channel, _DIAGRAM_TOLERANCE)
    ends = [*around(channel, marks), *span]
    folds = landscape.turning_points()
    marks.pop("spinodal", None)  # it is a fold, or the stability limit
    for noise in diagram_levels(min(ends), max(ends), [*marks.values(), *folds]):
        yield from _guarded(_solutions(landscape, noise), {"noise": noise})


def _evolve(**work: Any) -> Rows:
    found = ldpcstat.evolve(**work)
    steps = zip(found.error_probability, found.error, found.columns.tolist(), strict=True)
    for iteration, values in enumerate(steps):
        yield dict(zip(("error_probability", "error", "columns"), values, strict=True)) | {
            "iteration": iteration
        }


def _simulate(**work: Any) -> Rows:
    from ldpcstat.sweep.frames import count_frames

    counts, judged_bits = count_frames(**work)
    row = counts._asdict() | {"half_error_squares": float(counts.half_error_squares)}
    yield row | {key: work[key] for key in ("length", "algorithm")} | {"judged_bits": judged_bits}


def _population(**work: Any) -> Rows:
    found = ldpcstat.population(**work)
    yield vars(found) | {name: values.tolist() for name, values in found.densities.items()}


def _design(**work: Any) -> Rows:
    yield vars(ldpcstat.design(**work)) | {"rate": work["rate"]}


_WORKERS: dict[str, Callable[..., Rows]] = {
    "solve": _solve,
    "thresholds": _thresholds,
    "trace": _trace,
    "evolve": _evolve,
    "simulate": _simulate,
    "population": _population,
    "design": _design,
}
