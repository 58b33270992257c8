"""Do the tasks of a batch."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import get_type_hints

from ldpcstat._support.files.parquet import schema_of, write_rows
from ldpcstat._support.files.writing import write_text
from ldpcstat.pipeline.batches import Batch
from ldpcstat.pipeline.sweeps import registry
from ldpcstat.pipeline.sweeps.references import ChangedInput
from ldpcstat.pipeline.sweeps.stage import Failure, Row, Task, guarded

FAILURE_COLUMNS = {f"failed_{name}": hint for name, hint in get_type_hints(Failure).items()}
"""A batch's row has its task, these, and the stage's own columns. It fills one set or the other."""


def run_batch(manifest: Path) -> None:
    stage = registry.stage(manifest.parent.name.rpartition("-")[0])
    batch = Batch(manifest)
    own = get_type_hints(stage.row)
    tasks = dict(zip(batch.ids(), batch.tasks(stage), strict=True))
    kept = {
        key: path for key, task in tasks.items() if (path := task.checkpoints(batch.checkpoints))
    }
    # A task that was finished runs again only by force, or because its output was deleted.
    for key, folder in kept.items():
        if (folder / key).exists():
            shutil.rmtree(folder)
    rows = _rows(batch, tasks, len(own))
    write_rows(batch.output, schema_of({"task": str} | FAILURE_COLUMNS | own), rows)
    for key, folder in kept.items():
        write_text(folder / key, "finished\n")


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
