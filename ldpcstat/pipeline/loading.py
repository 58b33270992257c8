"""Read config files. Snakemake's own reader takes neither UTF-16 nor tabs, and drops repeats."""

import re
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
_LEVELS = re.compile(
    r"""(?:^|[{,-]) [ \t]* ["']? (?:noise|ebn0) ["']? \s* : \s  # a key for levels
    (?: [-+\d\s.:,\[\]] | (?<=\d)e | ["'][-\d.:]*["'] | \#.* )*  # its numbers, and any comments
    """,
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_BASE_60 = re.compile(r"(?<=[\s\[,])[-+]?\d+(:\d+)+(\.\d*)?(?=[\s,\]]|$)")


def _with_quoted_ranges(text: str) -> str:
    """YAML would read the levels 1:1:3 as the number 3663, in base 60."""
    return _LEVELS.sub(lambda levels: _BASE_60.sub(r'"\g<0>"', levels[0]), text)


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
            return cls.of(place, parse_yaml(_with_quoted_ranges(read_text(place))) or {})


def merge(layers: Iterable[ConfigLayer]) -> Settings:
    """Later ones win. Mappings merge one level deep and lists are replaced, as in Snakemake."""
    merged: Settings = {}
    for _, settings in layers:
        for key, value in settings.items():
            before = merged.get(key)
            both = isinstance(value, dict) and isinstance(before, dict)
            merged[key] = {**before, **value} if both else value  # type: ignore[dict-item]
    return merged
