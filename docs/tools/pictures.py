"""`make pictures`: draw the manual's pictures again, with the product's own sweeps and plots.

`ONLY=sweeps` or `ONLY=standard` draws one part. The standard's matrix is not ours to ship, so that
part needs `CODES`, a folder with N648_R12.qc.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image

import ldpcstat
from ldpcstat.pipeline.study import create_study
from ldpcstat.report.style import drawing

TOOLS = Path(__file__).resolve().parent
FIGURES = TOOLS.parent / "figures"
EXAMPLE_CODE = TOOLS.parents[1] / "config" / "examples" / "codes" / "rate-half-648.qc"
FROM_SWEEPS = {
    "overlap": "branches_overlap",
    "evolution": "steps_evolution",
    "wave": "chain_wave",
    "waterfall": "predicted_waterfall",
    "block-length": "lengths_scaling",
    "word-length": "words_loss",
}
"""Each picture, and how the name of its figure starts in the results of pictures.yaml."""
_COLOURS = 64
"""A palette of this size makes a file three times smaller, and looks the same."""


def keep(figure: Path, name: str) -> None:
    with Image.open(figure) as image:
        image.convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).save(
            FIGURES / f"{name}.png", optimize=True
        )
    print(f"Wrote docs/figures/{name}.png.")


def sweeps(folder: Path) -> None:
    create_study(folder)
    shutil.copyfile(TOOLS / "pictures.yaml", folder / "config" / "config.yaml")
    shutil.copy(EXAMPLE_CODE, folder)
    snakemake = [sys.executable, "-m", "ldpcstat.pipeline.console", "--cores", "all"]
    subprocess.run(snakemake, cwd=folder, check=True)
    for name, start in FROM_SWEEPS.items():
        (figure,) = folder.glob(f"results/figures/{start}_*.png")
        keep(figure, name)


def standard(folder: Path) -> None:
    if not os.environ.get("CODES"):
        print("docs/figures/standard.png is left as it is, since CODES is not set.")
        return
    # The legend names each code after its file.
    shutil.copyfile(Path(os.environ["CODES"], "N648_R12.qc"), folder / "802.11n.qc")
    ldpcstat.construct("biawgn", rate=0.5, length=648, effort=0.25).write(folder / "constructed.qc")
    figure_path = folder / "standard.png"
    with drawing([figure_path], width=4.4, font_size=10.5, dpi=150) as figure:
        ax = figure.subplots()
        for name in "constructed.qc", "802.11n.qc":
            with chdir(folder):
                code = ldpcstat.parse_code(name)
            for ebn0 in (1, 1.25, 1.5, 1.75, 2, 2.25):
                run = ldpcstat.simulate(
                    code, "biawgn", ebn0=ebn0, iterations=50, max_frames=300_000, max_errors=100
                )
                run.plot(ax=ax)
    keep(figure_path, "standard")


if __name__ == "__main__":
    parts = {"sweeps": sweeps, "standard": standard}
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch))
