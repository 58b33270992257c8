"""The options of `simulate`, `sample` and `population`."""

from dataclasses import KW_ONLY
from pathlib import Path
from typing import Any

from ldpcstat._support.options import FILE, SWITCH, InSweeps, choice, number, option, whole
from ldpcstat.codes.node_counts import MAX_MEMBERS
from ldpcstat.codes.parity_check import MAX_EDGES
from ldpcstat.codes.shared_options import (
    CODE_GROUP,
    OUTPUT_GROUP,
    RUN_GROUP,
    OnCode,
    OnCodeAndChannel,
    ebn0_option,
    jobs_option,
    noise_option,
    seed_option,
)
from ldpcstat.codes.shifts import LIFTING_RULES
from ldpcstat.decoding.options import (
    DECODER_GROUP,
    DECODER_NAME,
    decoder_option,
    iterations_option,
    schedule_option,
)
from ldpcstat.decoding.specification import DEFAULT_SCALE, SUM_PRODUCT, DecoderLike
from ldpcstat.simulation.levels import LevelsLike, ebn0_levels_option, noise_levels_option

_MOST_FRAMES = 10**18


def _length_option() -> Any:
    help = "The number of sent bits. A given matrix has its own."
    return option(whole(1), help, default=None, group=CODE_GROUP, in_sweeps=InSweeps.LIST)


def _lifting_option() -> Any:
    help = "The lifting size of a matrix of shifts."
    return option(whole(1, MAX_EDGES), help, default=None, group=CODE_GROUP)


def _lifting_rule_option() -> Any:
    """On the command line it is one of the flags that every code has."""
    help = "How shifts fit another lifting size: mod or floor."
    return option(choice(LIFTING_RULES), help, default=None, has_flag=False)


class SimulateOptions(OnCodeAndChannel):
    noise: LevelsLike | None = noise_levels_option()
    length: int | None = _length_option()
    seed: int = seed_option(InSweeps.LIST)
    max_frames: int = option(
        whole(1, _MOST_FRAMES),
        "Stop a level after this many frames.",
        default=1000,
        group=RUN_GROUP,
    )
    max_errors: int | None = option(
        whole(1, _MOST_FRAMES, may_be_unlimited=True),
        "Stop a level after this many failed frames.",
        default=100,
        group=RUN_GROUP,
    )
    iterations: int = iterations_option(default=200)
    algorithm: str = option(
        DECODER_NAME,
        "The older way to name a decoder. Here min-sum is min-sum:scale=0.8.",
        default=SUM_PRODUCT,
        group=DECODER_GROUP,
    )
    scale: float = option(
        number(0, 1, above=True),
        "The factor on the check messages of the algorithm min-sum.",
        default=DEFAULT_SCALE,
        group=DECODER_GROUP,
    )
    reveal: float = option(
        number(0, 1, below=True),
        "The share of the unsent bits that the decoder is told. Those are not counted.",
        default=0.0,
        group=DECODER_GROUP,
    )
    lifting: int | None = _lifting_option()
    _: KW_ONLY
    lifting_rule: str | None = _lifting_rule_option()
    ebn0: LevelsLike | None = ebn0_levels_option()
    decoder: DecoderLike | None = decoder_option()
    schedule: str = schedule_option()
    jobs: int | None = jobs_option(default=1)
    vectors: str | Path | None = option(
        FILE,
        "Save test vectors in this .npz, .mat, .json, .csv or .txt file.",
        default=None,
        group=OUTPUT_GROUP,
        in_sweeps=InSweeps.ABSENT,
    )
    random_words: bool = option(
        SWITCH,
        "Save the vectors of random codewords, and not of the all-zero word.",
        default=False,
        group=OUTPUT_GROUP,
        in_sweeps=InSweeps.ABSENT,
    )


class SampleOptions(OnCode):
    length: int | None = _length_option()
    seed: int = seed_option()
    lifting: int | None = _lifting_option()
    lifting_rule: str | None = _lifting_rule_option()


class PopulationOptions(OnCodeAndChannel):
    noise: float | None = noise_option()
    seed: int = seed_option(InSweeps.LIST)
    size: int | None = option(
        whole(1000, MAX_MEMBERS),
        "The members of each edge type's population; by default up to 50,000.",
        default=None,
        group=RUN_GROUP,
    )
    sweeps: int = option(
        whole(100, 1_000_000),
        "The number of updates of every member. It is doubled while the result drifts.",
        default=400,
        group=RUN_GROUP,
    )
    start: float | None = option(
        number(0, 1),
        "The share of the messages that are certain at first. By default that is none, as in BP, "
        "or 2% where BP cannot start by itself.",
        default=None,
        group=RUN_GROUP,
    )
    _: KW_ONLY
    ebn0: float | None = ebn0_option()
