"""What a Snakefile and its rules call. Reading them writes nothing outside `.snakemake`."""

import atexit
import math
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ldpcstat._support.digest import PACKAGE
from ldpcstat._support.errors import LdpcstatError
from ldpcstat._support.notes import WARNING
from ldpcstat.pipeline.batches import Batch, total_cost
from ldpcstat.pipeline.idle_keys import idle_keys
from ldpcstat.pipeline.kernels import KERNELS, kernels_of
from ldpcstat.pipeline.plan import Plan
from ldpcstat.pipeline.records import Request, dumps
from ldpcstat.pipeline.request import plain_copy, request_of
from ldpcstat.pipeline.study import TEMPLATE
from ldpcstat.pipeline.summary import (
    closing_line,
    failure_lines,
    first_few,
    placeholder_lines,
    stale_lines,
)
from ldpcstat.pipeline.sweeps import registry
from ldpcstat.pipeline.sweeps.sharing import LONGEST_BLOCK_SECONDS
from ldpcstat.pipeline.sweeps.stage import BASE_MEGABYTES, Cost, Task
from ldpcstat.pipeline.work import drop_checkpoints, tasks_of

if TYPE_CHECKING:
    from snakemake.io import Wildcards
    from snakemake.workflow import Workflow

_SPARE_MINUTES = 10
"""For a node that has to compile first."""
_SLOWEST_NODE = 5
_MAX_SHARE_MINUTES = 24 * 60
"""A job that shares a batch stops by itself before its time is up."""
_MAX_MINUTES = 48 * 60
"""Schedulers refuse much more, so only a job that needs more asks for it."""
_OTHER_JOBS_SECONDS = 300
_FIGURES_A_PROCESS = 4
_MAX_PROCESSES = 8


@contextmanager
def _without_traceback() -> Iterator[None]:
    try:
        yield
    except LdpcstatError as error:
        sys.exit(f"Error: {error}")


def _minutes_for(seconds: float) -> int:
    return _SPARE_MINUTES + math.ceil(_SLOWEST_NODE * seconds / 60)


def readable(workflow: "Workflow", name: str) -> str:
    """For `configfile:`, so that it takes a file however it was saved."""
    with _without_traceback():
        return plain_copy(workflow, name)


def plan_run(workflow: "Workflow", default: str | None = None) -> "Run":
    """The plan for the Snakefile's `config`. The file `default` is read if that has no sweeps."""
    with _without_traceback():
        run = Run(workflow, Plan(request_of(workflow, default)))
    workflow.config.update(run.plan.request.settings)  # for the report
    if workflow.is_main_process:
        atexit.register(run.say_how_it_ended)  # Snakemake calls no handler if nothing is to be done
    return run


class Run:
    """A plan, in the forms that rules take."""

    def __init__(self, workflow: "Workflow", plan: Plan) -> None:
        self._workflow = workflow
        self.plan = plan
        self.has_failed = False
        self.results, self.work, self.logs = plan.results, plan.work, plan.logs
        self.environment = str(TEMPLATE / "workflow" / "envs" / "ldpcstat.yaml")
        self.figures = plan.publications["figures"].count
        self.verdict = plan.work / "no-failures"
        self.products: list[str] = []
        self.unwritten: list[str] = []
        self.fetched: list[str] = []
        if workflow.is_main_process:  # a cluster node has its one job, and needs no overview
            self.products = [str(path) for path in plan.products]
            self.unwritten = [str(path) for path in plan.instructions if not path.exists()]
            if plan.lacking_tables():
                self.fetched = [str(plan.work / "tables-fetched")]
        self.targets = self.products + self.unwritten + self.fetched
        if plan.config.strict:
            self.targets.append(str(self.verdict))

    def table(self, name: str) -> str:
        return str(self.plan.table(name))

    def manifest(self, stage: str) -> str:
        return str(self.plan.folder(registry.stage(stage)) / "{batch}.json")

    def batch(self, stage: str) -> str:
        return str(Batch(Path(self.manifest(stage))).output)

    def share(self, stage: str) -> str:
        return str(Batch(Path(self.manifest(stage))).share(r"{number,\d+}"))

    def shares(self, stage: str, wildcards: "Wildcards") -> list[str]:
        """The outputs of the jobs that share a batch. Most batches have none."""
        batch = Batch(self.plan.folder(registry.stage(stage)) / f"{wildcards['batch']}.json")
        return [str(path) for path in batch.shares(self._batch_cost(batch))]

    def compiled(self, stage: str) -> list[str]:
        return self._compiled_for(registry.stage(stage).module)

    def _compiled_for(self, module: str) -> list[str]:
        return [str(self.plan.compiled(kernels)) for kernels in kernels_of(module)]

    def compiled_before(self, wildcards: "Wildcards") -> list[str]:
        """A set waits for those that it calls, or it would compile them a second time."""
        return self._compiled_for(KERNELS[wildcards["kernels"]].module)

    def gatherings(self, table: str) -> list[str]:
        return [str(work.spec) for work in self.plan.sources(table)]

    def batches(self, table: str) -> list[str]:
        return [str(batch.output) for work in self.plan.sources(table) for batch in work.batches]

    def spec(self, folder: str) -> str:
        return str(self.plan.spec(self.plan.publications[folder]))

    def reads(self, folder: str) -> list[str]:
        return list(map(self.table, self.plan.publications[folder].reads))

    def files(self, folder: str) -> list[str]:
        """The outputs, with their captions for the report."""
        from snakemake.io import report

        files = self.plan.publications[folder].files.items()
        return [
            report(str(path), **shown._asdict()) if shown else str(path) for path, shown in files
        ]

    def processes(self) -> int:
        return max(1, min(math.ceil(self.figures / _FIGURES_A_PROCESS), _MAX_PROCESSES))

    # Snakemake calls the rest. It tracks no parameter that takes `threads`, so that neither a moved
    # environment nor the spelling of the config reruns a job.

    def job(self, wildcards: "Wildcards", threads: int) -> str:
        """The command that starts a job."""
        methods = self._workflow.deployment_settings.deployment_method
        python = "python" if any(method.name == "CONDA" for method in methods) else sys.executable
        return shlex.join([python, "-P", str(PACKAGE / "pipeline" / "launch.py")])

    def request(self, wildcards: "Wildcards", threads: int) -> str:
        return dumps(Request, self.plan.request)

    def megabytes(
        self, wildcards: "Wildcards", input: "Wildcards", threads: int, attempt: int
    ) -> int:
        return attempt * (threads * BASE_MEGABYTES + int(self._cost(input).megabytes))

    def minutes(self, wildcards: "Wildcards", input: "Wildcards", attempt: int) -> int:
        cost = self._cost(input)
        if cost.sharing_jobs:
            # Merging redoes a small part of what was run, so the limit on that bounds it too.
            return min(attempt * _minutes_for(cost.merging_seconds), _MAX_MINUTES)
        needed = _minutes_for(cost.seconds)
        return max(needed, min(attempt * needed, _MAX_MINUTES))

    def share_minutes(self, wildcards: "Wildcards", input: "Wildcards", attempt: int) -> int:
        cost = self._cost(input)
        longest_block = min(cost.merging_seconds, LONGEST_BLOCK_SECONDS)
        needed = _minutes_for(cost.seconds / max(cost.sharing_jobs, 1) + longest_block)
        return min(attempt * needed, _MAX_SHARE_MINUTES)

    def _cost(self, files: "Wildcards") -> Cost:
        if not (manifest := files.get("manifest")):
            return Cost(_OTHER_JOBS_SECONDS)
        return self._batch_cost(Batch(Path(manifest)))

    def _batch_cost(self, batch: Batch) -> Cost:
        if batch.manifest.exists():
            return batch.cost()
        planned = (work.batches[batch] for work in self.plan.stages if batch in work.batches)
        return next(map(total_cost, planned), Cost(0))

    def _drop_old_checkpoints(self) -> None:
        """Those of forced work, and of finished work that is to run again; before any job."""
        dag = self._workflow.dag
        is_forced: dict[Batch, bool] = {}
        for job in dag.needrun_jobs():
            if manifest := job.input.get("manifest"):
                batch = Batch(Path(manifest))
                is_forced[batch] = is_forced.get(batch) or bool(dag.reason(job).forced)
        for batch, forced in is_forced.items():
            if batch.checkpoints.exists():
                drop_checkpoints(batch, self._tasks(batch), only_finished=not forced)

    def _tasks(self, batch: Batch) -> dict[str, Task]:
        if batch.manifest.exists():
            return tasks_of(batch)
        planned = (work.batches.get(batch, {}) for work in self.plan.stages)
        return {key: task for tasks in planned for key, (task, _) in tasks.items()}

    def start(self) -> list[str]:
        """Drop the checkpoints of forced work, and return what there is to say."""
        self._drop_old_checkpoints()
        skipped = [f"Skipped in {reason}" for reason in self.plan.skipped]
        lines = first_few(skipped, len(skipped), f"in {self.logs / 'skipped.log'}")
        if self.results.is_dir():
            from ldpcstat.pipeline.outdated import outdated_lines  # pyarrow is slow to import

            lines += [WARNING + line for line in outdated_lines(self.results, self.work)]
        return lines + [line for grid in self.plan.grids for line in idle_keys(grid)]

    def say_how_it_ended(self) -> None:
        plan, workflow = self.plan, self._workflow
        has_jobs = workflow.dag is not None and getattr(workflow.dag, "_reason", True)
        if workflow.executor_plugin is None or workflow.dryrun or not has_jobs:
            return
        failures = failure_lines(plan.table(registry.FAILURES.name))
        failures += placeholder_lines(plan.results)
        lines = stale_lines(plan.results, plan.products) + failures
        is_done = not self.has_failed or (plan.config.strict and failures)
        if is_done and all(path.exists() for path in plan.products):
            lines.append(closing_line(plan.results, bool(self.figures)))
        if lines:
            print(*lines, sep="\n", file=sys.stderr)
