"""The jobs that write tables and figures."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from ldpcstat.pipeline.ledger import note_written
from ldpcstat.pipeline.records import Publishing, loads
from ldpcstat.pipeline.results import load_table
from ldpcstat.report.data import Data
from ldpcstat.report.publish import draw_figure, write_table


def publish(spec: Path, processes: int = 1) -> None:
    job = loads(Publishing, spec.read_bytes())
    shares = [job._replace(items=job.items[first::processes]) for first in range(processes)]
    if processes == 1:
        _write(job)
    else:
        with ProcessPoolExecutor(processes, get_context("fork")) as pool:
            list(pool.map(_write, shares))
    files = [path for _, paths in job.items for path in paths]
    files += [job.folder / name for subject, _ in job.items for *_, name in subject.designs]
    note_written(job.folder, spec.name.rpartition("-")[0], files)


def _write(job: Publishing) -> None:
    data = Data(partial(load_table, job.folder))
    for subject, files in job.items:
        if job.look:
            draw_figure(data, subject, files, job.look)
        else:
            write_table(data, subject, files, job.folder)
