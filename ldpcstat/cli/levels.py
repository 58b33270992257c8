"""Print noise levels beside their Eb/N0, for `predict` and `construct`."""

from ldpcstat.channels import Channel
from ldpcstat.cli.output import print_rows


def print_levels(channel: Channel, rate: float, rows: list[tuple[str, float | None]]) -> None:
    header = ["", channel.symbol] + ["Eb/N0 (dB)"] * channel.noise_is_variance
    cells = [
        [name, f"{noise:.4g}", f"{channel.ebn0(noise, rate) or 0:.2f}"][: len(header)]
        for name, noise in rows
        if noise
    ]
    print_rows([header, *cells])


def gap(
    channel: Channel, gap: float | None, decibels: float | None, whose: str = "The"
) -> list[str]:
    if gap is None:
        return []
    amount = f"{gap:.3g} in {channel.symbol}" if decibels is None else f"{decibels:.2f} dB"
    return [f"{whose} gap to the finite-length limit is {amount}."]
