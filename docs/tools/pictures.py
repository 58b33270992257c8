"""`make pictures`: draw the manual's pictures again, with the product's own sweeps and plots.

`ONLY=` names the parts to draw, from the last lines of this file. Published matrices are not ours
to ship, so `published` needs `CODES`, a folder with them, and
`CURVES`, the table of `make test-curves`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from curves.published import read_curves, simulated
from PIL import Image

import ldpcstat
from ldpcstat.pipeline.study import create_study
from ldpcstat.report.floors import draw_floor, finish
from ldpcstat.report.style import COLOURS, drawing
from ldpcstat.report.subject import Axis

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
    "nr": "nr_needed",
}
"""Each picture, and how the name of its figure starts in the results of pictures.yaml."""
PUBLISHED = {
    ("MACKAY_4000_8000.alist", "sum-product", 20, "flooding"): "MacKay",
    ("WIMAX_288_576.alist", "min-sum", 100, "flooding"): "WiMAX",
    ("WRAN_360_480.alist", "sum-product", 40, "layered"): "WRAN",
    ("10GBPS-ETHERNET_1723_2048.alist", "min-sum:scale=0.5", 30, "flooding"): "10G Ethernet",
    ("ldpc_table_FECFRAME_SHORT_C8_9.csv", "sum-product", 10, "flooding"): "DVB-S2",
}
"""The curves that the manual shows, and the names of their codes."""
_WORD_LENGTHS = 4, 5, 6, 8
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
    wish = "--channel biawgn --rate 0.5 --length 1944 --against wifi:1944,1/2"
    _run(f"construct {wish} --output {folder / 'code.qc'}", folder / "standard.png")


def curve(folder: Path) -> None:
    command = "simulate gallager:3,6 --channel biawgn --ebn0 1:0.5:3 --length 2000 --iterations 50"
    _run(command, folder / "curve.png")


def floor(folder: Path) -> None:
    code, decoding = "wifi:648,1/2", {"schedule": "layered", "iterations": 20}
    figure_path = folder / "floor.png"
    with drawing([figure_path], width=5.2, font_size=10.5, dpi=150) as figure:
        ax = figure.subplots()
        for bits, colour in zip(_WORD_LENGTHS, COLOURS, strict=False):
            decoder = f"min-sum:bits={bits},gain=2,offset=1"
            found = ldpcstat.floor(code, "biawgn", ebn0="1.5:0.75:6", decoder=decoder, **decoding)
            rows = found.to_frame().assign(message_fer=float("nan"))
            draw_floor(ax, rows, across="ebn0", label=f"{bits} bits", colour=colour)
        finish(ax, rows, across="ebn0", axis=Axis.of(ldpcstat.parse_channel("biawgn")))
        figure.legend(loc="outside lower center", ncols=3, fontsize="small")
    keep(figure_path, "floor")


def _run(command: str, figure: Path) -> None:
    """Keep the plot of one command."""
    words = [sys.executable, "-m", "ldpcstat", *command.split(), "--plot", str(figure)]
    subprocess.run(words, check=True)
    keep(figure, figure.stem)


def published(folder: Path) -> None:
    if not (os.environ.get("CODES") and os.environ.get("CURVES")):
        print("docs/figures/published.png is left as it is, since CODES or CURVES is not set.")
        return
    curves = {
        (setup.file, setup.decoder, setup.iterations, setup.schedule): (setup, points)
        for setup, points in read_curves(Path(os.environ["CURVES"])).items()
    }
    figure_path = folder / "published.png"
    with drawing([figure_path], width=5.6, font_size=10.5, dpi=150) as figure:
        ax = figure.subplots()
        for (key, name), colour in zip(PUBLISHED.items(), COLOURS, strict=False):
            setup, points = curves[key]
            levels = [point.level for point in points]
            theirs = [point.frame_errors / point.frames for point in points]
            ax.plot(levels, theirs, "o", color=colour, fillstyle="none", markersize=6)
            codes = Path(os.environ["CODES"])
            runs = [simulated(setup, codes, point.level, point.frames) for point in points]
            bars = [
                [abs(end - run.message_fer) for end in run.message_fer_interval] for run in runs
            ]
            ax.errorbar(
                levels,
                [run.message_fer for run in runs],
                yerr=list(zip(*bars, strict=True)),
                color=colour,
                elinewidth=0.6,
                label=f"{name} ({setup.length}, {setup.dimension})",
            )
        ax.plot([], "o", color="black", fillstyle="none", markersize=6, label="AFF3CT's points")
        ax.set(yscale="log", ylabel="frame error rate of the message")
        ax.set_xlabel("$E_b/N_0$ (dB) at the true rate")
        figure.legend(loc="outside lower center", ncols=2)
    keep(figure_path, "published")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sweeps, curve, floor, standard, published)}
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch))
