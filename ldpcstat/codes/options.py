"""The options of `describe` and `convert`."""

from pathlib import Path

from ldpcstat._support.options import FILE, SWITCH, TEXT, InSweeps, option
from ldpcstat.codes.shared_options import OUTPUT_GROUP, OnCode


class DescribeOptions(OnCode):
    """It takes only a code, so in a sweep it is the switch `describe: true`."""


class ConvertOptions(OnCode):
    output: str | Path = option(
        FILE,
        "The file to write. Its ending gives the format: .alist, .mtx, .npz, .mat, .qc or .yaml.",
        group=OUTPUT_GROUP,
        in_sweeps=InSweeps.ABSENT,
    )
    generator: bool = option(
        SWITCH,
        "Write the systematic generator matrix, with a row for each message bit, as .alist, .mtx, "
        ".npz, .mat, .npy, .txt or .csv.",
        default=False,
        group=OUTPUT_GROUP,
        in_sweeps=InSweeps.ABSENT,
    )
    comment: str = option(
        TEXT,
        "A line to keep in a .qc, .yaml, .mtx, .npz or .mat file.",
        default="",
        group=OUTPUT_GROUP,
        in_sweeps=InSweeps.ABSENT,
    )
