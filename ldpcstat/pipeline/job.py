"""The entry point of every job. Each imports only what its own work needs."""

import gc
import sys
from collections.abc import Callable
from pathlib import Path

from ldpcstat._support.errors import InputError, LdpcstatError


class _WithoutPandas:
    """pyarrow imports pandas if it can, which would double the time that a job takes to start."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def _plan(request: str, *expected: str) -> None:
    from ldpcstat.pipeline.plan import Plan
    from ldpcstat.pipeline.records import Request, loads

    plan = Plan(loads(Request, request))
    if not set(map(Path, expected)) <= plan.instructions.keys():
        raise InputError("an input file has changed since the run began; start the run again")
    plan.write_instructions()


def _fetch(request: str) -> None:
    from ldpcstat.codes.standards.tables import table_content
    from ldpcstat.pipeline.plan import Plan
    from ldpcstat.pipeline.records import Request, loads

    for table in Plan(loads(Request, request)).lacking_tables():
        table_content(table)


def _compile(*names: str) -> None:
    from ldpcstat.pipeline.kernels import KERNELS

    for name in names or KERNELS:
        KERNELS[name].warm_up()


def _work(manifest: str) -> None:
    from ldpcstat.pipeline.work import run_batch

    run_batch(Path(manifest))


def _share(manifest: str, number: str, minutes: str) -> None:
    from ldpcstat.pipeline.work import run_share

    run_share(Path(manifest), int(number), float(minutes))


def _gather(output: str, *specs: str) -> None:
    from ldpcstat.pipeline.gather import gather
    from ldpcstat.pipeline.records import Gathering, loads

    gather(Path(output), [loads(Gathering, Path(spec).read_bytes()) for spec in specs])


def _publish(spec: str, processes: str) -> None:
    from ldpcstat.pipeline.publish import publish

    publish(Path(spec), int(processes))


def _check(failures: str) -> None:
    from ldpcstat.pipeline.summary import failure_lines, placeholder_lines

    points = failure_lines(Path(failures))
    if lines := points + placeholder_lines(Path(failures).parent):
        what = "points" if points else "tables or figures"
        raise LdpcstatError("\n".join([f"strict is set, and {what} failed.", *lines]))


ACTIONS: dict[str, Callable[..., None]] = {
    action.__name__[1:]: action
    for action in (_fetch, _plan, _compile, _work, _share, _gather, _publish, _check)
}


def main(action: str, *arguments: str) -> None:
    gc.set_threshold(50_000)  # imports make many objects and little garbage
    if ACTIONS[action] is not _publish:
        sys.meta_path.insert(0, _WithoutPandas())
    try:
        ACTIONS[action](*arguments)
    except LdpcstatError as error:
        sys.exit(f"Error: {error}")
    gc.freeze()  # so that leaving does not walk through them all


if __name__ == "__main__":
    main(*sys.argv[1:])
