"""Where the Snakefile, the configs and the rules are, and how a new study gets its copies."""

import shutil
from pathlib import Path

from ldpcstat._support.digest import PACKAGE
from ldpcstat._support.errors import InputError

TEMPLATE = PACKAGE / "template" if (PACKAGE / "template").is_dir() else PACKAGE.parent
"""Inside the package when that came from a wheel, and otherwise the checkout."""
RULES_FOLDER = TEMPLATE / "workflow" / "rules"
RULES = str(RULES_FOLDER / "all.smk")
"""For a Snakefile that wants every rule in one `include`."""


def create_study(folder: Path) -> None:
    try:
        if folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
            raise InputError(f"{folder} is not empty; choose a new folder")
        for part in "config", "workflow/profiles":
            shutil.copytree(TEMPLATE / part, folder / part, copy_function=shutil.copyfile)
        for part in "Snakefile", "workflow/report.css":
            shutil.copyfile(TEMPLATE / part, folder / part)
    except OSError as error:
        raise InputError(f"{folder} cannot be made: {error.strerror or error}") from None
