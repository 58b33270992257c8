"""The jobs of a run, and the files that they need. Making a plan writes nothing."""

import gc
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path

from ldpcstat._support.digest import text_digest
from ldpcstat._support.errors import located
from ldpcstat._support.files.writing import write_text
from ldpcstat._support.notes import only_as_notes
from ldpcstat._support.sources import dependency_digest
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.standards import names_a_standard, read_standard
from ldpcstat.codes.standards.tables import Table, stored_content
from ldpcstat.pipeline.batches import Batch, manifest_text, plan_batches
from ldpcstat.pipeline.config import Config
from ldpcstat.pipeline.grid import build_grids
from ldpcstat.pipeline.kernels import KERNELS
from ldpcstat.pipeline.ledger import WORK, Wanted
from ldpcstat.pipeline.publications import Publication, publications
from ldpcstat.pipeline.records import Gathering, Request, dumps
from ldpcstat.pipeline.standards import Outline
from ldpcstat.pipeline.sweeps.registry import FAILURES, stages
from ldpcstat.pipeline.sweeps.stage import Planned, Stage

Writer = Callable[[], str]


@contextmanager
def _without_collection() -> Iterator[None]:
    """A large plan is a million objects and no garbage. Looking for some would double its time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def spec_path(work: Path, job: str, content: str, *modules: str) -> Path:
    """A job's instructions are named after all that it depends on, so a change reruns it."""
    key = text_digest(content + dependency_digest(*modules))
    return work / "jobs" / f"{job}-{key}.json"


class Work:
    """The batches of one stage."""

    def __init__(self, stage: Stage, plan: "Plan") -> None:
        self.stage = stage
        self.groups = []
        tasks: dict[str, Planned] = {}
        for sweep, members in stage.plan(plan.grids):
            ids = [task.id for task, _ in members]
            self.groups.append((sweep, ids))
            tasks.update(zip(ids, members, strict=True))
        self.batches = plan_batches(plan.folder(stage), tasks)
        content = json.dumps([[str(batch.output) for batch in self.batches], self.groups])
        modules = "ldpcstat.pipeline.gather", stage.module
        self.spec = spec_path(plan.work, f"gather_{stage.name}", content, *modules)

    def gathering(self) -> str:
        places = {key: index for index, tasks in enumerate(self.batches.values()) for key in tasks}
        groups = [(sweep, [(key, places[key]) for key in ids]) for sweep, ids in self.groups]
        outputs = [batch.output for batch in self.batches]
        return dumps(Gathering, Gathering(stage=self.stage.name, batches=outputs, groups=groups))


class Plan:
    def __init__(self, request: Request) -> None:
        self.request = request
        with located(request.place), _without_collection(), only_as_notes():
            self.config = Config.read(request.settings)
            self.results = Path(self.config.results)
            self.work, self.logs = self.results / WORK, self.results / "logs"
            self.grids = build_grids(self.config, Path(request.fallback))
            self.publications = publications(self.config, self.grids)
        self.skipped = [f"{g.sweep.name}: {reason}" for g in self.grids for reason in g.skipped]

    @cached_property
    def stages(self) -> list[Work]:
        """Most jobs on a cluster never ask for this, which is the slow part."""
        with located(self.request.place), _without_collection(), only_as_notes():
            return [Work(stage, self) for stage in stages()]

    def lacking_tables(self) -> list[Table]:
        """The standards' tables that are still to be fetched."""
        codes = (without_share(code)[0] for grid in self.grids for code, _ in grid.codes.values())
        needed = dict.fromkeys(code.named.table for code in codes if isinstance(code, Outline))
        others = (
            it for grid in self.grids for block in grid.sweep.blocks for it in block.other_codes
        )
        needed |= dict.fromkeys(read_standard(it).table for it in others if names_a_standard(it))
        return [table for table in needed if not stored_content(table)]

    def table(self, name: str) -> Path:
        return self.results / f"{name}.parquet"

    def folder(self, stage: Stage) -> Path:
        """Named after the source, so that an edit to it starts the stage afresh."""
        source = dependency_digest(stage.module, "ldpcstat.pipeline.work")
        return self.work / f"{stage.name}-{source}"

    def compiled(self, kernels: str) -> Path:
        return self.work / "compiled" / f"{kernels}-{dependency_digest(KERNELS[kernels].module)}"

    def spec(self, publication: Publication) -> Path:
        module = "ldpcstat.pipeline.publish"
        return spec_path(self.work, publication.name, publication.instructions, module)

    def sources(self, table: str) -> list[Work]:
        """The stages whose rows go into a table."""
        owners = (work for work in self.stages if table in (t.name for t in work.stage.tables))
        return self.stages if table == FAILURES.name else list(owners)

    @cached_property
    def tables(self) -> list[Path]:
        """A table that is no longer asked for is emptied, or its old rows would pass for new."""
        names = [
            table.name
            for work in self.stages
            for table in work.stage.tables
            if work.groups or table.is_shared or self.table(table.name).exists()
        ]
        return [self.table(name) for name in (*names, FAILURES.name)]

    @property
    def products(self) -> list[Path]:
        return self.tables + [path for each in self.publications.values() for path in each.files]

    @cached_property
    def instructions(self) -> dict[Path, Writer]:
        """Every file that tells a job what to do, and last the list of what the run wants."""
        files: dict[Path, Writer] = {}
        for work in self.stages:
            files[work.spec] = work.gathering
            for batch, tasks in work.batches.items():
                files[batch.manifest] = partial(manifest_text, work.stage, tasks)
        for publication in self.publications.values():
            texts = {self.spec(publication): publication.instructions, **publication.captions}
            files |= {path: partial(str, text) for path, text in texts.items()}
        content = json.dumps([*map(str, [*files, *self.tables]), *self.skipped])
        wanted = spec_path(self.work, "wanted", content, "ldpcstat.pipeline.ledger")
        return files | {wanted: self._wanted}

    def write_instructions(self) -> None:
        for path, text in self.instructions.items():
            if not path.exists():
                # Only one is kept, so going back to a config writes it anew and reruns its job.
                job = path.name.rpartition("-")[0]
                for earlier in path.parent.glob(f"{job}-*.json") if job else ():
                    earlier.unlink()
                write_text(path, text())
        write_text(self.logs / "skipped.log", "".join(f"{reason}\n" for reason in self.skipped))

    def checkpoints(self, batch: Batch) -> list[Path]:
        tasks = [task for work in self.stages for task, _ in work.batches.get(batch, {}).values()]
        folder = batch.checkpoints
        return [path for task in tasks if (path := task.checkpoints(folder))]

    def _wanted(self) -> str:
        batches = [batch for work in self.stages for batch in work.batches]
        work = [*self.instructions, *map(self.compiled, KERNELS)]
        work += [path for batch in batches for path in self.checkpoints(batch)]
        wanted = Wanted(
            products=[path.relative_to(self.results) for path in self.products],
            work=[path.relative_to(self.results) for path in work],
        )
        return dumps(Wanted, wanted)
