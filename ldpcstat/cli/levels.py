"""Print noise levels beside their Eb/N0, for `predict` and `construct`."""

from ldpcstat.channels import Channel
from ldpcstat.cli.output import print_rows


def print_levels(channel: Channel, rate: float, rows: list[tuple[str, float | None]]) -> None:
    """Print a table of named noise levels. A level that is absent gets no row."""
    header = ["", channel.symbol]
    if channel.noise_is_variance:
        header.append("Eb/N0 (dB)")
    table = [header]
    for name, noise in rows:
        if not noise:
            continue
        cells = [name, f"{noise:.4g}"]
        if channel.noise_is_variance:
            cells.append(f"{channel.ebn0(noise, rate) or 0:.2f}")
        table.append(cells)
    print_rows(table)


def gap(
    channel: Channel, gap: float | None, decibels: float | None, whose: str = "The"
) -> list[str]:
    """The sentence that gives the gap to the finite-length limit, if there is a gap."""
    if gap is None:
        return []
    amount = f"{gap:.3g} in {channel.symbol}" if decibels is None else f"{decibels:.2f} dB"
    return [f"{whose} gap to the finite-length limit is {amount}."]
