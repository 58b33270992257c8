"""Do the tasks of a batch."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import get_type_hints

from ldpcstat._support.digest import text_digest
from ldpcstat._support.errors import FileError, LdpcstatError
from ldpcstat._support.files.writing import write_text
from ldpcstat.pipeline.batches import Batch
from ldpcstat.pipeline.sweeps import registry
from ldpcstat.pipeline.sweeps.references import ChangedInput
from ldpcstat.pipeline.sweeps.sharing import Claims, OutOfTime
from ldpcstat.pipeline.sweeps.stage import Failure, Row, Stage, Task, guarded

FAILURE_COLUMNS = {f"failed_{name}": hint for name, hint in get_type_hints(Failure).items()}
"""A batch's row has its task, these, and the stage's own columns. It fills one set or the other."""
_OUT_OF_TIME = "out of time\n"
_WORKING_SHARE = 0.75
"""Of its declared time, in which a job begins blocks. The rest is for ending the last one."""


def run_batch(manifest: Path) -> None:
    # The jobs that share a batch write no table, and many of them find nothing left to do.
    from ldpcstat._support.files.parquet import schema_of, write_rows

    batch = Batch(manifest)
    own = get_type_hints(batch_stage(batch).row)
    tasks = tasks_of(batch)
    _require_enough_time(batch)
    drop_checkpoints(batch, tasks, only_finished=True)
    rows = _rows(batch, tasks, len(own))
    write_rows(batch.output, schema_of({"task": str} | FAILURE_COLUMNS | own), rows)
    for key, task in tasks.items():
        if folder := task.checkpoints(batch.checkpoints):
            write_text(folder / key, "finished\n")
            shutil.rmtree(_claims_folder(folder, batch, key), ignore_errors=True)


def run_share(manifest: Path, number: int, minutes: float) -> None:
    """Be one of the jobs that share a batch, within the minutes that it has declared."""
    deadline = time.monotonic() + 60 * minutes * _WORKING_SHARE
    batch = Batch(manifest)
    tasks = list(tasks_of(batch).items())
    # Jobs start at different tasks, since a task that ends early wastes least with few jobs.
    first = number * len(tasks) // batch.cost().sharing_jobs
    ending = "done\n"
    for key, task in tasks[first:] + tasks[:first]:
        folder = task.checkpoints(batch.checkpoints)
        assert folder
        claims = Claims(_claims_folder(folder, batch, key), job=str(number), deadline=deadline)
        try:
            task.share(batch.checkpoints, claims)
        except OutOfTime:
            ending = _OUT_OF_TIME
        except LdpcstatError as error:
            if isinstance(error, FileError) and not isinstance(error, ChangedInput):
                raise
            print(f"This is left to the job that merges: {error}")
    write_text(batch.share(number), ending)


def batch_stage(batch: Batch) -> Stage:
    return registry.stage(batch.manifest.parent.name.rpartition("-")[0])


def tasks_of(batch: Batch) -> dict[str, Task]:
    return dict(zip(batch.ids(), batch.tasks(batch_stage(batch)), strict=True))


def drop_checkpoints(batch: Batch, tasks: dict[str, Task], only_finished: bool) -> None:
    """A task that was finished runs again only by force, or because its output was deleted."""
    for key, task in tasks.items():
        folder = task.checkpoints(batch.checkpoints)
        if folder and (not only_finished or (folder / key).exists()):
            shutil.rmtree(folder, ignore_errors=True)


def _claims_folder(checkpoints: Path, batch: Batch, key: str) -> Path:
    """Each batch has its own, so that the jobs of an abandoned one hold no blocks."""
    return checkpoints / f"claims-{text_digest(batch.manifest.stem + key)}"


def _require_enough_time(batch: Batch) -> None:
    """If any job ended in time, it found every block taken, and little is left for this one."""
    shares = batch.shares(batch.cost())
    if shares and all(path.exists() and path.read_text() == _OUT_OF_TIME for path in shares):
        for path in shares:
            path.unlink()
        raise LdpcstatError(
            f"the {len(shares):,} job(s) of the long simulations ran out of time. Their frames are "
            "kept: start the run again to go on, and raise simulation_jobs to get further"
        )


def _rows(batch: Batch, tasks: dict[str, Task], width: int) -> Iterator[Row]:
    """A batch that is run again may hold tasks from an earlier config, whose files have changed."""
    no_failure = (None,) * len(FAILURE_COLUMNS)
    no_result = (None,) * width
    skipped = []
    for key, task in tasks.items():
        try:
            for row in guarded(task.run(batch.checkpoints), task.failure):
                if isinstance(row, Failure):
                    yield (key, *row, *no_result)
                else:
                    yield (key, *no_failure, *row)
        except ChangedInput:
            skipped.append(key)
            if len(skipped) == len(tasks):
                raise
    if skipped:
        write_text(batch.skipped, " ".join(skipped))
    else:
        batch.skipped.unlink(missing_ok=True)
