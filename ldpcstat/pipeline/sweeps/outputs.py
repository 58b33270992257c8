"""The tables and figures that a stage offers, with their file names and captions."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

from ldpcstat._support.digest import digest
from ldpcstat.pipeline.sweeps.grid import Grid, Pair
from ldpcstat.report.subject import Axis, Subject, short

MAX_OVERVIEW_CHANNELS = 12
_LONGEST_NAME = 48


class Output(NamedTuple):
    folder: Literal["tables", "figures"]
    subject: Subject
    stem: str
    """The file's name without its ending."""
    caption: str
    reads: tuple[str, ...]
    """The parquet files that it is made from."""


class Product(NamedTuple):
    """A kind of table or figure. `report` has a function of this name."""

    kind: str
    caption: str
    reads: tuple[str, ...]
    key: str = ""
    """What asks for it under `figures`, if not its kind."""

    def table(self, grid: Grid, suffix: str = "") -> Output:
        sweep = grid.sweep
        subject = _subject(grid, self.kind, sweep.title or sweep.name, grid.codes, grid.channels)
        return self._output("tables", subject, stem=slug(sweep.name) + suffix)

    def figure(
        self,
        grid: Grid,
        title: str,
        codes: Iterable[str],
        channels: list[str],
        names: Iterable[str],
    ) -> Iterator[Output]:
        """None unless the sweep asks for this kind. `names` go into the file's name."""
        if (self.key or self.kind) in grid.sweep.figures:
            parts = [slug(grid.sweep.name), self.kind, *(slug_in(grid, name) for name in names)]
            subject = _subject(grid, self.kind, title, codes, channels)
            yield self._output("figures", subject, stem="_".join(parts))

    def for_each_channel(self, grid: Grid) -> Iterator[Output]:
        for name in list(grid.channels)[:MAX_OVERVIEW_CHANNELS]:
            title = f"{grid.sweep.title or grid.sweep.name}: {short(name)}"
            yield from self.figure(grid, title, grid.codes, [name], [name])

    def for_pairs(self, grid: Grid, pairs: Iterable[Pair]) -> Iterator[Output]:
        for pair in pairs:
            code, channel = pair.names
            title = f"{short(code)} on {short(channel)}"
            yield from self.figure(grid, title, codes=[code], channels=[channel], names=pair.names)

    def _output(self, folder: Literal["tables", "figures"], subject: Subject, stem: str) -> Output:
        return Output(
            folder=folder, subject=subject, stem=stem, caption=self.caption, reads=self.reads
        )


def _subject(
    grid: Grid, kind: str, title: str, codes: Iterable[str], channels: Iterable[str]
) -> Subject:
    axes = {name: Axis.of(grid.channels[name][0]) for name in channels}
    return Subject(kind, grid.sweep.name, title, list(codes), axes)


def slug(text: str) -> str:
    """A user's text as part of a file name. A long one is cut, and told apart by a hash.

    >>> slug("../my sweep; rm -rf"), slug("gallager:3,6")
    ('my-sweep-rm-rf', 'gallager-3-6')
    """
    name = re.sub(r"[\W]+", "-", text).strip("-")
    if name and len(name.encode()) <= _LONGEST_NAME:
        return name
    return (name.encode()[-32:].decode(errors="ignore") + "-" + digest(text)[:8]).lstrip("-")


def slug_in(grid: Grid, name: str) -> str:
    return _distinct_slugs(grid, name in grid.channels)[name]


@lru_cache(maxsize=2)
def _distinct_slugs(grid: Grid, of_channels: bool) -> dict[str, str]:
    """The biases 0.5 and −0.5, for one, have the same slug."""
    slugs, taken = {}, set()
    for name in sorted(grid.channels if of_channels else grid.codes):
        slugs[name] = slug(name)
        if slugs[name].lower() in taken:
            slugs[name] += f"-{digest(name)[:8]}"
        taken.add(slugs[name].lower())
    return slugs
