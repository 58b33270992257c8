"""The jobs that write tables and figures."""

import textwrap
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from ldpcstat._support.errors import FileError
from ldpcstat.pipeline.ledger import note_written
from ldpcstat.pipeline.placeholders import Placeholder, note_placeholders
from ldpcstat.pipeline.records import Publishing, loads
from ldpcstat.pipeline.results import load_table
from ldpcstat.report.data import Data
from ldpcstat.report.publish import (
    draw_figure,
    draw_placeholder,
    write_codes,
    write_placeholder,
    write_table,
)

_LONGEST_REASON = 300


def publish(spec: Path, processes: int = 1) -> list[Placeholder]:
    """Write every file of the job, and return those that are only placeholders."""
    job = loads(Publishing, spec.read_bytes())
    job_name = spec.name.rpartition("-")[0]
    shares = [job._replace(items=job.items[first::processes]) for first in range(processes)]
    if processes == 1:
        failed = _write(job)
    else:
        with ProcessPoolExecutor(processes, get_context("fork")) as pool:
            failed = sorted(it for share in pool.map(_write, shares) for it in share)
    files = [path for _, paths in job.items for path in paths]
    files += [job.folder / name for subject, _ in job.items for *_, name in subject.designs]
    note_written(job.folder, job_name, files)
    note_placeholders(job.folder, job_name, spec, failed)
    return failed


def _write(job: Publishing) -> list[Placeholder]:
    """Snakemake deletes all outputs of a failed job, so one fault must not fail this one."""
    data = Data(partial(load_table, job.folder))
    failed = []
    for subject, files in job.items:
        try:
            if job.look:
                draw_figure(data, subject, files, job.look)
            else:
                write_table(data, subject, files)
        except (FileError, OSError, MemoryError):
            raise  # these may pass, and only a failed job is tried again
        except Exception as error:
            stem = files[0].relative_to(job.folder).with_suffix("")
            print(f"{stem} could not be made.\n{traceback.format_exc()}", flush=True)
            reason = textwrap.shorten(f"{type(error).__name__}: {error}", _LONGEST_REASON)
            if job.look:
                draw_placeholder(subject, files, job.look, reason)
            else:
                write_placeholder(subject, files, reason)
            failed.append(Placeholder(stem=stem, reason=reason))
        write_codes(data, subject, job.folder)
    return failed
