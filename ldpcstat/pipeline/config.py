"""The whole config: its top-level keys, and sweeps with a block for each stage."""

import os
import warnings
from typing import Annotated, Any

from pydantic import create_model

from ldpcstat._support.errors import located
from ldpcstat.pipeline.sweeps.blocks import with_its_options
from ldpcstat.pipeline.sweeps.grid import DEFAULT_SIMULATION_JOBS
from ldpcstat.pipeline.sweeps.registry import stages
from ldpcstat.pipeline.sweeps.settings import Read, Section, Sweep, Switch, Tolerance
from ldpcstat.pipeline.sweeps.values import choice, number, refuse, several, text, whole

MAX_SWEEPS = 500
MAX_SIMULATION_JOBS = 10_000


def _with_stages() -> type[Sweep]:
    usual = [kind for stage in stages() for kind in stage.figures]
    kinds = usual + [kind for stage in stages() for kind in stage.optional_figures]
    figures = Annotated[list[str], Read(several(choice("figure", kinds), may_be_empty=True))]
    fields: dict[str, Any] = {"figures": (figures, usual)}
    blocks = [stage.settings for stage in stages() if stage.settings]
    fields |= {block.key: (with_its_options(block) | None, None) for block in blocks}
    with warnings.catch_warnings():  # the key hides a deprecated method of pydantic's
        warnings.filterwarnings("ignore", 'Field name "construct"')
        return create_model("Sweep", __base__=Sweep, **fields)


FullSweep = _with_stages()


Formats = Annotated[list[str], Read(several(choice("format", ("pdf", "png", "svg"))))]


class Style(Section):
    formats: Formats = ["pdf", "png"]
    dpi: Annotated[int, Read(whole(50, 1200))] = 300
    width: Annotated[float, Read(number(2.5, 12))] = 3.5
    font_size: Annotated[float, Read(number(5, 24))] = 9.0
    titles: Switch = True


def _sweeps(given: object) -> list[Sweep]:
    if not isinstance(given, list) or not 1 <= len(given) <= MAX_SWEEPS:
        raise refuse(given, f"a list of 1 to {MAX_SWEEPS} sweeps, each starting with '- name:'")
    sweeps = []
    for index, item in enumerate(given, start=1):
        name = item.get("name") if isinstance(item, dict) else None
        with located(repr(name) if name else f"number {index}"):
            sweeps.append(FullSweep.read(item))
    return sweeps


def _folder(given: object) -> str:
    if set("{}") & set(folder := text(given)):
        raise refuse(given, "a folder without { or }, which Snakemake takes for wildcards")
    return os.path.expanduser(folder)


class Config(Section):
    results: Annotated[str, Read(_folder)] = "results"
    tolerance: Tolerance = None
    strict: Switch = False
    simulation_jobs: Annotated[int, Read(whole(1, MAX_SIMULATION_JOBS))] = DEFAULT_SIMULATION_JOBS
    figures: Style = Style()
    sweeps: Annotated[list[Sweep], Read(_sweeps)]
