"""The codes and channels of one sweep, as the stages see them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ldpcstat._support.errors import InputError
from ldpcstat.channels import Channel
from ldpcstat.codes import Code, parse_code
from ldpcstat.codes.standards import names_a_standard, read_standard
from ldpcstat.codes.true_rate import rate_for_ebn0
from ldpcstat.pipeline.sweeps.references import ChannelRef, CodeRef
from ldpcstat.pipeline.sweeps.settings import AtLevels, BlockAtLevels, Sweep

MAX_AUTOMATIC_DIAGRAMS = 12
DEFAULT_SIMULATION_JOBS = 64


class Pair(NamedTuple):
    names: tuple[str, str]
    code: Code
    channel: Channel
    references: tuple[CodeRef, ChannelRef]

    def noises(self, levels: AtLevels) -> list[float]:
        """For the ensemble, whose levels in dB are at the design rate."""
        return levels.noises(self.channel, max(self.code.rate, 0.0)) or []

    def finite_noises(
        self,
        levels: AtLevels,
        length: int | None,
        lifting: int | None = None,
        lifting_rule: str | None = None,
    ) -> list[float]:
        """Levels in dB are at the true rate where the code is a given matrix or lift."""
        rate = 0.0
        if levels.ebn0:  # a matrix's rank takes time
            rate = rate_for_ebn0(self.code, length, lifting, lifting_rule).value
        return levels.noises(self.channel, rate) or []


@dataclass(frozen=True, eq=False)
class Grid:
    sweep: Sweep
    tolerance: float | None
    codes: dict[str, tuple[Code, CodeRef]]
    channels: dict[str, tuple[Channel, ChannelRef]]
    """Both by name."""
    skipped: list[str]
    simulation_jobs: int = DEFAULT_SIMULATION_JOBS

    @cached_property
    def pairs(self) -> list[Pair]:
        return [
            Pair(
                names=(name, channel_name),
                code=code,
                channel=channel,
                references=(reference, channel_reference),
            )
            for channel_name, (channel, channel_reference) in self.channels.items()
            for name, (code, reference) in self.codes.items()
        ]

    def points(self, block: BlockAtLevels) -> Iterator[tuple[Pair, float]]:
        levels = block.levels(self.sweep)
        return ((pair, noise) for pair in self.pairs for noise in pair.noises(levels))

    @cached_property
    def chosen_pairs(self) -> list[Pair]:
        """Those that get figures of their own."""
        words = self.sweep.diagrams
        count = len(self.codes) * len(self.channels)
        if (word := "".join(words).lower()) in ("auto", "all", "none", ""):
            is_wanted = word == "all" or (word == "auto" and count <= MAX_AUTOMATIC_DIAGRAMS)
            return self.pairs if is_wanted else []
        names = set()
        # A path may have been completed by the config's folder.
        texts = {name: f"/{code.text}" for name, (_, code) in self.codes.items()}
        texts |= {name: f"/{channel.text}" for name, (_, channel) in self.channels.items()}
        for word in words:
            found = {
                name for name, text in texts.items() if name == word or text.endswith(f"/{word}")
            }
            if not found and (name := _name_of(word)) not in texts:
                raise InputError(f"{word} is not in this sweep. Give its codes, auto, all or none")
            names |= found or {name}
        return [pair for pair in self.pairs if not names.isdisjoint(pair.names)]


def _name_of(code: str) -> str:
    return read_standard(code).name if names_a_standard(code) else parse_code(code).name
