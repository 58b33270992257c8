"""Read config files. Snakemake's own reader takes neither UTF-16 nor tabs, and drops repeats."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ldpcstat._support.errors import located
from ldpcstat._support.files.structured import parse_yaml
from ldpcstat._support.files.text import read_text
from ldpcstat.pipeline.config import Config
from ldpcstat.pipeline.sweeps.values import mapping

Settings = dict[str, object]
"""A config as it was written, before `Config` has checked it."""


class ConfigLayer(NamedTuple):
    place: str
    settings: Settings

    @classmethod
    def of(cls, place: object, given: object) -> "ConfigLayer":
        with located(place):
            return cls(str(place), mapping(given, list(Config.model_fields)))

    @classmethod
    def read(cls, path: Path) -> "ConfigLayer":
        place = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        with located(place):
            return cls.of(place, parse_yaml(read_text(place)) or {})


def merge(layers: Iterable[ConfigLayer]) -> Settings:
    """Later ones win. Mappings merge one level deep and lists are replaced, as in Snakemake."""
    merged: Settings = {}
    for _, settings in layers:
        for key, value in settings.items():
            before = merged.get(key)
            both = isinstance(value, dict) and isinstance(before, dict)
            merged[key] = {**before, **value} if both else value  # type: ignore[dict-item]
    return merged
