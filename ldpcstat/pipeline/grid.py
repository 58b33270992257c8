"""Build the grid of each sweep, and check it before any job runs."""

import glob
import math
import os
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from ldpcstat._support.digest import content_hash
from ldpcstat._support.errors import InputError, located
from ldpcstat.channels import Channel, Measured, parse_channel
from ldpcstat.codes import FAMILIES, Code, names_a_file, with_options
from ldpcstat.codes.ensemble import ImpossibleCode
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.codes.standards import STANDARDS, names_a_standard, read_standard
from ldpcstat.codes.standards.nr import NewRadio
from ldpcstat.pipeline.config import Config
from ldpcstat.pipeline.standards import Outline, names_in
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.noise import AUTOMATIC_POINTS
from ldpcstat.pipeline.sweeps.references import ChannelRef, CodeRef
from ldpcstat.pipeline.sweeps.settings import PARAMETERS, AtLevels, BlockAtLevels, CodeEntry, Sweep

MAX_PAIRS = 100_000
MAX_POINTS = 10_000_000
MAX_EXPERIMENTS = 100_000


def build_grids(config: Config, fallback: Path) -> list[Grid]:
    """A relative path that is not in the working folder is looked for in `fallback`."""
    expanded = []
    for sweep in config.sweeps:
        with located(f"sweeps: {sweep.name!r}: codes"):
            expanded.append([item for entry in sweep.codes for item in _expand(entry, fallback)])
    _check_size(config.sweeps, list(map(len, expanded)))
    grids = []
    for sweep, entries in zip(config.sweeps, expanded, strict=True):
        with located(f"sweeps: {sweep.name!r}"):
            grids.append(_grid(sweep, config, entries, fallback))
    return grids


def _check_size(sweeps: list[Sweep], listed: list[int]) -> None:
    """By multiplying alone, so that a huge grid is refused at once."""
    pairs = points = experiments = 0
    for sweep, count in zip(sweeps, listed, strict=True):
        if sweep.code:
            count += math.prod(map(len, _axes(sweep)))
        count *= len(sweep.channel) * len(sweep.punctured_share)
        pairs += count
        levels = sweep.given_levels
        points += count * (AUTOMATIC_POINTS if levels is None else len(levels))
        with located(f"sweeps: {sweep.name!r}"):
            decoders = len(sweep.choices(sweep)) * len(sweep.target or [None])
            if sweep.asks_for_decoders:
                experiments += count * decoders
            for block in sweep.blocks:
                each = count if block.needs_codes else len(sweep.channel)
                experiments += each * block.repeats(sweep)
        for what, total, limit in (
            ("code-channel pairs", pairs, MAX_PAIRS),
            ("grid points", points, MAX_POINTS),
            ("simulations, populations, evolutions and designs", experiments, MAX_EXPERIMENTS),
        ):
            if total > limit:
                raise InputError(
                    f"sweeps: {sweep.name!r}: it brings the {what} to {total:,}, past the limit "
                    f"of {limit:,}"
                )


def _axes(sweep: Sweep) -> list[list[float]]:
    return [getattr(sweep, key) or [0.0] for key in PARAMETERS[sweep.code or ""]]


def _expand(entry: CodeEntry, fallback: Path) -> Iterator[CodeEntry]:
    if not names_a_file(entry.file):
        yield entry
        return
    path = _find(entry.file, fallback)
    matches = [path]
    if not os.path.exists(path) and set("*?[") & set(path):
        beside_config = os.path.join(glob.escape(os.path.relpath(fallback)), path)
        matches = _matching_files(path) or _matching_files(beside_config)
        if not matches:
            raise InputError(f"no file matches {entry.file}")
    yield from (entry.model_copy(update={"file": match}) for match in matches)


def _matching_files(pattern: str) -> list[str]:
    return sorted(filter(os.path.isfile, glob.glob(pattern, recursive=True)))


def _find(path: str, fallback: Path) -> str:
    path = os.path.expanduser(path)
    if not os.path.exists(path) and os.path.isfile(fallback / path):
        return os.path.relpath(fallback / path)
    return path


def _grid(sweep: Sweep, config: Config, entries: list[CodeEntry], fallback: Path) -> Grid:
    channels: dict[str, tuple[Channel, ChannelRef]] = {}
    with located("channel"):
        for text in sweep.channel:
            place = _find(text, fallback) if set("./") & set(text) else text
            channel = parse_channel(place, sweep.symmetrise)
            reference = ChannelRef(channel.name, symmetrise=sweep.symmetrise)
            if isinstance(channel, Measured):
                reference = ChannelRef(place, content_hash(place), sweep.symmetrise)
            channels[channel.name] = channel, reference
    _check_levels(sweep, sweep, [channel for channel, _ in channels.values()])
    for block in sweep.blocks:
        if isinstance(block, BlockAtLevels):
            with located(block.key):
                _check_levels(block, sweep, [channel for channel, _ in channels.values()])
    skipped: list[str] = []
    codes = {
        code.name: (code, reference)
        for whole in _whole_codes(sweep, entries, skipped)
        for code, reference in _with_shares(*whole, sweep.punctured_share, skipped)
    }
    if skipped and not codes:
        raise InputError(f"every combination is impossible, such as this: {skipped[0]}")
    return Grid(
        sweep=sweep,
        tolerance=sweep.tolerance or config.tolerance,
        codes=codes,
        channels=channels,
        skipped=skipped,
        simulation_jobs=config.simulation_jobs,
    )


def _check_levels(levels: AtLevels, sweep: Sweep, channels: list[Channel]) -> None:
    for channel in channels:
        if sweep.axis == "ebn0":
            with located("axis"):
                channel.level(noise=None, ebn0=0.0, rate=1.0)
        with located("noise" if levels.ebn0 is None else "ebn0"):
            if levels.noise:
                channel.check(levels.noise[0])
                channel.check(levels.noise[-1])
            levels.noises(channel, rate=1.0)


def _whole_codes(
    sweep: Sweep, entries: list[CodeEntry], skipped: list[str]
) -> Iterator[tuple[Code, CodeRef]]:
    for name in names_in(sweep) if sweep.code in STANDARDS else ():
        try:
            yield _outlined(name, CodeOptions())
        except ImpossibleCode as reason:
            skipped.append(str(reason))
    for parameters in product(*_axes(sweep)) if sweep.code in FAMILIES else ():
        try:
            code = FAMILIES[sweep.code or ""].code_class(*parameters)
        except ImpossibleCode as reason:
            skipped.append(str(reason))
        else:
            yield code, CodeRef(code.name)
    for entry in entries:
        if names_a_standard(entry.file):
            with located("codes"):
                outlined = _outlined(entry.file, entry.options)
            yield outlined
            continue
        with located("codes"):
            code = with_options(entry.file, entry.options)
        content = content_hash(entry.file) if names_a_file(entry.file) else None
        if content or entry.file.startswith(("[", "{")) or entry.punctured_share:
            yield code, CodeRef(entry.file, content, entry.options)
        else:
            yield code, CodeRef(code.name)


def _outlined(name: str, options: CodeOptions) -> tuple[Code, CodeRef]:
    named = read_standard(name)
    if options.punctured_share and isinstance(named, NewRadio):
        raise InputError(f"{name} takes no punctured share: send fewer bits, by a lower E")
    reference = CodeRef(named.name, named.table.sha256, options if any(options) else None)
    return with_options(Outline(named), options), reference


def _with_shares(
    code: Code, reference: CodeRef, shares: list[float], skipped: list[str]
) -> Iterator[tuple[Code, CodeRef]]:
    for share in shares:
        if not share:
            yield code, reference
            continue
        options = (reference.options or CodeOptions())._replace(punctured_share=share)
        try:
            with located("punctured_share"):
                if names_a_standard(reference.text):
                    yield _outlined(reference.text, options)
                else:
                    yield with_options(reference.text, options), reference._replace(options=options)
        except ImpossibleCode as reason:
            skipped.append(str(reason))
