"""From Snakemake's view of the config to a request for a plan."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

from ldpcstat._support.digest import text_digest
from ldpcstat._support.files.writing import write_text
from ldpcstat.pipeline.loading import ConfigLayer, Settings, merge
from ldpcstat.pipeline.records import Request

if TYPE_CHECKING:
    from snakemake.workflow import Workflow

_originals: dict[str, Path] = {}
"""The file behind each copy that `plain_copy` made."""


def plain_copy(workflow: "Workflow", name: str) -> str:
    """A file that Snakemake's reader takes. It is empty if the command line brings the sweeps."""
    if workflow.modifier.skip_configfile:
        return name
    path, settings = _locate(workflow, name), {}
    if "sweeps" not in merge(_command_line(workflow)):
        settings = ConfigLayer.read(path).settings
    text = json.dumps(settings, default=str)
    copy = Path(".snakemake", "ldpcstat", f"{text_digest(text)}.json")
    if not copy.exists():
        write_text(copy, text)
    if settings:
        _originals[str(copy)] = path
    return str(copy)


def request_of(workflow: "Workflow", default: str | None) -> Request:
    """`default` is read if nothing else brings sweeps."""
    given = dict(workflow.config)
    is_module = workflow.modifier.skip_configfile
    named = [] if is_module else workflow.configfiles
    files = [_originals.get(str(name), Path(name)) for name in named]
    files = [path for path in files if ".snakemake" not in path.parts]
    # `config` may hold a key in two spellings, of which the command line's must win.
    from_outside = () if is_module else workflow.config_settings.overwrite_config
    extra = given.pop("file", None)
    from_files = {key: value for key, value in given.items() if key not in from_outside}
    overrides = {key: value for key, value in given.items() if key in from_outside}
    place = ", ".join(map(_short, files)) or "config"
    layers = [ConfigLayer.of(place, from_files), ConfigLayer.of(place, overrides)]
    if extra and "file" not in from_outside:
        layers.append(ConfigLayer.read(Path(str(extra))))
    if not is_module:
        layers += _command_line(workflow)
    if extra:
        files.append(Path(str(extra)))
    if default and "sweeps" not in merge(layers):
        files.insert(0, _locate(workflow, default))
        layers.insert(0, ConfigLayer.read(files[0]))
    settings: Settings = json.loads(json.dumps(merge(layers), default=str))
    if prefix := workflow.modifier.path_modifier.prefix:  # Snakemake leaves a full path as it is
        settings["results"] = os.path.abspath(Path(prefix, str(settings.get("results", "results"))))
    # The files on the command line come first in Snakemake's list, and last in the merge.
    outside = [] if is_module else [*map(Path, workflow.config_settings.configfiles)]
    files.sort(key=lambda path: (path == Path(str(extra)), path in outside))
    place = ", ".join(dict.fromkeys(map(_short, files))) or "config"
    return Request(settings=settings, place=place, fallback=str(files[-1].parent) if files else ".")


def _command_line(workflow: "Workflow") -> list[ConfigLayer]:
    overrides = dict(workflow.config_settings.config)
    files = [*workflow.config_settings.configfiles]
    if "file" in overrides:
        files.append(str(overrides.pop("file")))
    return [
        *(ConfigLayer.read(Path(path)) for path in files),
        ConfigLayer.of("--config", overrides),
    ]


def _locate(workflow: "Workflow", name: str) -> Path:
    """In the working folder, as Snakemake would have it, or else beside the Snakefile."""
    beside = Path(str(workflow.current_basedir), name)
    return beside if beside.exists() and not os.path.exists(name) else Path(name)


def _short(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
