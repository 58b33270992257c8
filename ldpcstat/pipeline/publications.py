"""Which tables and figures a run makes."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ldpcstat._support.digest import digest
from ldpcstat._support.errors import InputError, located
from ldpcstat.pipeline.config import Config
from ldpcstat.pipeline.ledger import WORK
from ldpcstat.pipeline.records import Publishing, dumps
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, slug
from ldpcstat.pipeline.sweeps.registry import stages
from ldpcstat.report.subject import PREDICTED_FOR, PREDICTING_TABLES, Look

MAX_FIGURES = 2_000
_TABLE_FORMATS = ("csv", "md", "tex", "html")


class Shown(NamedTuple):
    """How a file appears in Snakemake's report."""

    caption: str
    category: str
    subcategory: str
    labels: dict[str, str]


class Publication:
    """The tables, or the figures."""

    def __init__(self, folder: str, outputs: list[Output], config: Config) -> None:
        self._results = Path(config.results)
        self.name = folder
        self.count = len(outputs)
        self.reads = sorted({table for output in outputs for table in output.reads})
        self.files: dict[Path, Shown | None] = {}
        self.captions: dict[Path, str] = {}
        self._items = []
        formats: Sequence[str] = _TABLE_FORMATS
        self._look = None
        if folder == "figures":
            style = config.figures
            formats = sorted(style.formats)
            self._look = Look(
                dpi=style.dpi, width=style.width, font_size=style.font_size, titles=style.titles
            )
        shown = next(ending for ending in ("html", "png", "svg", "pdf") if ending in formats)
        for output in sorted(outputs, key=lambda output: output.stem):
            files = {end: self._results / folder / f"{output.stem}.{end}" for end in formats}
            self._items.append((output.subject, list(files.values())))
            self.files |= dict.fromkeys(files.values())
            self.files[files[shown]] = self._shown(output, folder)
            self.files |= {self._results / file: None for *_, file in output.subject.designs}

    @cached_property
    def instructions(self) -> str:
        job = Publishing(folder=self._results, items=self._items, look=self._look)
        return dumps(Publishing, job)

    def _shown(self, output: Output, folder: str) -> Shown:
        # Captions are reStructuredText inside Jinja, and labels are patterns with wildcards.
        subject = output.subject
        words = f"{subject.title.rstrip('.')}. {output.caption}".split()
        if set(PREDICTING_TABLES) & set(output.reads):
            words += PREDICTED_FOR.split()
        escaped = re.sub(r"[^\w\s]|_", r"\\\g<0>", " ".join(words))
        caption = self._results / WORK / "captions" / f"{digest(escaped)}.rst"
        self.captions[caption] = escaped + "\n"
        labels = {
            "shows": subject.kind.replace("_", " "),
            "of": re.sub(r"[{}<>]", "_", subject.title),
        }
        return Shown(
            caption=str(caption.absolute()),
            category=slug(subject.sweep),
            subcategory=folder.title(),
            labels=labels,
        )


def publications(config: Config, grids: list[Grid]) -> dict[str, Publication]:
    outputs: list[Output] = []
    for grid in grids:
        with located(f"sweeps: {grid.sweep.name!r}: diagrams"):
            for stage in stages():
                outputs += islice(stage.outputs(grid), MAX_FIGURES + 1)
        if sum(output.folder == "figures" for output in outputs) > MAX_FIGURES:
            raise InputError(
                f"the config asks for more than the limit of {MAX_FIGURES:,} figures; choose fewer "
                "with the key diagrams"
            )
    owners: dict[tuple[str, str], str] = {}
    for folder, subject, stem, *_ in outputs:
        if (key := (folder, stem.lower())) in owners:
            raise InputError(
                f"sweeps: {owners[key]!r} and {subject.sweep!r} would both write files named "
                f"{stem}; give each sweep a name of its own"
            )
        owners[key] = subject.sweep
    return {
        folder: Publication(
            folder, [output for output in outputs if output.folder == folder], config
        )
        for folder in ("tables", "figures")
    }
