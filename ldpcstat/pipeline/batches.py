"""Pack tasks into batches, one a job. A batch, once written, is kept for as long as it is of use.

So an edit of the config plans only the tasks that are new, and a cluster node that reads the
config again finds the same batches.

Long tasks that can be split all go into one batch, which several jobs share. So the number of jobs
does not grow with the number of such tasks, most of which may end early.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ldpcstat._support.digest import text_digest
from ldpcstat.pipeline.records import dumps, loads
from ldpcstat.pipeline.sweeps.stage import Cost, Planned, Stage, Task

_WANTED_BATCHES = 16
_SHORTEST, _LONGEST = 2.0, 60.0
"""Seconds of work in a batch. Starting a job takes about one."""
SHARE_SECONDS = 30.0
"""The least work for which a shared batch gets one more job."""


@dataclass(frozen=True)
class Batch:
    """Its manifest has three lines: the cost, the ids of the tasks, and the tasks."""

    manifest: Path

    @property
    def output(self) -> Path:
        return self.manifest.with_suffix(".parquet")

    @property
    def skipped(self) -> Path:
        """The ids of tasks that the output lacks, because their files had changed."""
        return self.manifest.with_suffix(".skipped")

    @property
    def checkpoints(self) -> Path:
        return self.manifest.parent / "checkpoints"

    def share(self, number: int | str) -> Path:
        """What one of the jobs that share it writes when it ends."""
        return self.manifest.with_suffix(f".share{number}")

    def shares(self, cost: Cost) -> list[Path]:
        return [self.share(number) for number in range(cost.sharing_jobs)]

    def cost(self) -> Cost:
        with open(self.manifest) as lines:
            return Cost(*json.loads(next(lines)))

    def ids(self) -> list[str]:
        """Empty if the manifest was cut short, as by a power failure."""
        lines = self.manifest.read_bytes().split(b"\n")
        return lines[1].decode().split() if len(lines) == 4 else []

    def tasks(self, stage: Stage) -> list[Task]:
        return loads(_list_of(stage), self.manifest.read_bytes().split(b"\n")[2])


def _list_of(stage: Stage) -> type[list[Task]]:
    return list[stage.task]  # type: ignore[name-defined]


def total_cost(tasks: Mapping[str, Planned]) -> Cost:
    costs = [cost for _, cost in tasks.values()]
    seconds = sum(cost.seconds for cost in costs)
    most_jobs = max(cost.sharing_jobs for cost in costs)
    return Cost(
        seconds=seconds,
        megabytes=max(cost.megabytes for cost in costs),
        sharing_jobs=min(most_jobs, math.ceil(seconds / SHARE_SECONDS)),
        merging_seconds=sum(cost.merging_seconds for cost in costs),
    )


def manifest_text(stage: Stage, tasks: Mapping[str, Planned]) -> str:
    content = dumps(_list_of(stage), [task for task, _ in tasks.values()])
    return f"{json.dumps(total_cost(tasks))}\n{' '.join(tasks)}\n{content}\n"


def plan_batches(folder: Path, tasks: Mapping[str, Planned]) -> dict[Batch, dict[str, Planned]]:
    """Each batch, with those of its tasks that are wanted. It only reads."""
    waiting = dict(tasks)
    batches = {}
    written = [Batch(path) for path in sorted(folder.glob("[!.]*.json"))]
    finished = {batch for batch in written if batch.output.exists()}
    for batch in sorted(written, key=lambda batch: batch not in finished):
        held = batch.ids()
        if batch in finished and batch.skipped.exists():
            lacking = set(batch.skipped.read_text().split())
            held = [key for key in held if key not in lacking]
        useful = [key for key in held if key in waiting]
        if useful and (batch in finished or _is_as_wanted(batch, held, waiting)):
            batches[batch] = {key: waiting.pop(key) for key in useful}
    shared = {key: planned for key, planned in waiting.items() if planned[1].sharing_jobs}
    alone = {key: planned for key, planned in waiting.items() if key not in shared}
    for members in filter(None, [*_pack(alone), shared]):
        name = text_digest(" ".join(members))
        while (batch := Batch(folder / f"{name}.json")) in written:  # an unfit one has this name
            name = text_digest(name)
        batches[batch] = members
    return dict(sorted(batches.items(), key=lambda item: item[0].manifest))


def _is_as_wanted(batch: Batch, held: list[str], waiting: Mapping[str, Planned]) -> bool:
    """Whether an unfinished batch has only wanted tasks, and the wanted number of jobs."""
    if not all(key in waiting for key in held):
        return False
    wanted = total_cost({key: waiting[key] for key in held})
    return wanted.sharing_jobs == batch.cost().sharing_jobs


def _pack(tasks: Mapping[str, Planned]) -> list[dict[str, Planned]]:
    """Runs of about equal cost. They keep the tasks' order, so that gathering reads each once."""
    total = sum(cost.seconds for _, cost in tasks.values())
    count = max(min(_WANTED_BATCHES, int(total / _SHORTEST)), math.ceil(total / _LONGEST), 1)
    batches: dict[int, dict[str, Planned]] = {}
    batches_a_second = count / (total or 1)
    elapsed = 0.0
    for key, (task, cost) in tasks.items():
        number = int((elapsed + cost.seconds / 2) * batches_a_second)
        batches.setdefault(number, {})[key] = task, cost
        elapsed += cost.seconds
    return list(batches.values())
