"""The paper's saddle-point equations by Monte Carlo: each density is a population of samples."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.errors import ConvergenceError
from ldpcstat._support.kernels.jit import kernel
from ldpcstat._support.numbers import whole_number
from ldpcstat._support.options import operation
from ldpcstat._support.random import POPULATION, State, kernel_state, pick, stream
from ldpcstat._support.results import Result
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.channels.base import entropy
from ldpcstat.codes import Code, parse_code
from ldpcstat.codes.ensemble import Node, Prior
from ldpcstat.codes.node_counts import MAX_MEMBERS
from ldpcstat.codes.reachability import blank_at_paramagnet
from ldpcstat.simulation.autocorrelation import bin_centres, mean_of
from ldpcstat.simulation.options import PopulationOptions

if TYPE_CHECKING:
    from pandas import DataFrame

BINS = 101
_DOUBLINGS = 5
_SEED_SHARE = 0.02
_ALMOST_ONE = 1 - 2.0**-53


@dataclass(frozen=True, eq=False)
class Population(Result):
    """The averages of a run of population dynamics.

    Attributes
    ----------
    code, channel
        Their names.
    noise, ebn0
        The noise level in the channel's own parameter, and in dB where that is σ².
    seed, size
        The seed, and the number of samples of each density.
    sweeps
        How many were run. The second half of them is measured.
    overlap, overlap_error
        1 − 2 × the bit error rate, with its standard error.
    entropy, entropy_error
        The Bethe entropy in bits for each sent bit, with its standard error.
    densities
        Histograms of tanh(L/2) over the bins at `centres`: pi and pi_hat for the messages to and
        from the checks, rho and rho_hat for an MN code's noise bits, and P for the posteriors.
    notes
        How the code and the channel were read.

    Examples
    --------
    >>> run = population("gallager:3,6", "bec", 0.3, size=1000, sweeps=100)
    >>> sorted(run.densities), run.centres.shape
    (['P', 'pi', 'pi_hat'], (101,))
    """

    code: str
    channel: str
    noise: float
    seed: int
    size: int
    sweeps: int
    overlap: float
    overlap_error: float
    entropy: float
    entropy_error: float
    densities: dict[str, Floats]
    ebn0: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def centres(self) -> Floats:
        """The middle of each bin of the densities, from −1 to 1."""
        return bin_centres(BINS)

    def to_frame(self) -> "DataFrame":
        """One row, without the densities."""
        return super().to_frame().drop(columns="densities")


class _Pools:
    """Messages to the checks are kept as tanh(L/2), and messages to the variables as L."""

    def __init__(
        self, code: Code, channel: Channel, noise: float, size: int, seed: int, start: float
    ) -> None:
        self.ensemble = ensemble = code.ensemble()
        self._counted = code.counted_shares
        self.channel, self.noise = channel, noise
        self.size = size
        self.generator = stream(seed, POPULATION)
        self.state = kernel_state(self.generator)
        self.to_variables: Floats = np.zeros((len(ensemble.variable_edges), size))
        self.to_checks = self._from_variables()
        self.to_checks[self.generator.random(self.to_checks.shape) < start] = 1
        self.posteriors = np.zeros(0)

    def sweep(self) -> None:
        from_checks = _llrs(self._replies(at_variables=False))
        self.to_variables = self._across(from_checks, to_checks=False)
        self.to_checks = self._from_variables()
        # On the Nishimori line a message's size fixes the chance of its sign. Drawing the signs
        # afresh removes a slow random walk that the equations do not have.
        sizes = abs(self.to_checks)
        self.to_checks = np.copysign(sizes, sizes - self.generator.uniform(-1, 1, sizes.shape))

    def measure(self) -> tuple[float, float]:
        """The overlap, and the Bethe entropy per sent bit."""
        ensemble = self.ensemble
        total = 0.0
        judged = []
        for node, counted in zip(ensemble.variables, self._counted, strict=True):
            count = self._count(node.share / sum(v.share for v in ensemble.variables))
            llrs = self._combine(node, list(node.ports), count, at_variables=True)
            total += node.share * entropy(abs(llrs)).mean()
            if counted:
                judged.append((counted / sum(self._counted), llrs))
        for node in ensemble.checks:
            # A check adds (degree − 1) H(all its inputs) − Σ H(all but one), on shared samples.
            count = self._count(node.share / sum(c.share for c in ensemble.checks))
            for edge, degree in node.ports:
                reply = self._combine(node, node.others(edge), count, at_variables=False)
                whole = reply * self._combine(node, [(edge, 1)], count, at_variables=False)
                of_whole, of_reply = entropy(abs(_llrs(whole))), entropy(abs(_llrs(reply)))
                gap = (1 - 1 / node.degree) * of_whole - of_reply
                total += node.share * degree * gap.mean()
        self.posteriors = np.concatenate(
            [llrs[: math.ceil(share * self.size)] for share, llrs in judged]
        )
        overlap = sum(share * np.sign(llrs).mean() for share, llrs in judged)
        return overlap, total / ensemble.sent

    def histograms(self) -> dict[str, Floats]:
        ensemble, from_checks = self.ensemble, np.tanh(self.to_variables / 2)
        if ensemble.message_variables:
            pools = {"pi": self.to_checks[0], "pi_hat": from_checks[0]}
            found = {name: _histogram(pool) for name, pool in pools.items()}
            found |= {"rho": _histogram(self.to_checks[1]), "rho_hat": _histogram(from_checks[1])}
        else:
            found = {
                "pi": np.average([*map(_histogram, self.to_checks)], 0, ensemble.check_edges),
                "pi_hat": np.average([*map(_histogram, from_checks)], 0, ensemble.variable_edges),
            }
        return found | {"P": _histogram(np.tanh(self.posteriors / 2))}

    def _from_variables(self) -> Floats:
        return self._across(np.tanh(self._replies(at_variables=True) / 2), to_checks=True)

    def _count(self, share: float) -> int:
        return min(self.size, math.ceil(self.size * max(2 * share, 0.1)))

    def _combine(
        self, node: Node, ports: list[tuple[int, int]], count: int, at_variables: bool
    ) -> Floats:
        """Samples of what a node makes of its prior and of the messages at these ports."""
        if not at_variables:
            result: Floats = np.ones(count)
        elif node.prior == Prior.CHANNEL:
            llrs = self.channel.sample(self.noise, count * node.copies, self.generator)
            result = llrs.reshape(node.copies, count).sum(axis=0)
        elif node.prior == Prior.BIAS:
            bias = self.ensemble.bias
            result = np.where(
                self.generator.random(count) < (1 + math.tanh(bias)) / 2, 2 * bias, -2 * bias
            )
        else:
            result = np.zeros(count)
        pools = self.to_variables if at_variables else self.to_checks
        _draw_into(
            result, pools, np.array(ports, np.int64).reshape(-1, 2), at_variables, self.state
        )
        return result

    def _replies(self, at_variables: bool) -> Floats:
        nodes = self.ensemble.variables if at_variables else self.ensemble.checks
        senders: dict[int, list[tuple[Node, float]]] = defaultdict(list)
        for node in nodes:
            for edge, degree in node.ports:
                senders[edge].append((node, node.share * degree))
        replies = np.empty((len(senders), self.size))
        for edge, group in senders.items():
            counts = self._split([share for _, share in group])
            replies[edge] = np.concatenate(
                [
                    self._combine(node, node.others(edge), count, at_variables)
                    for (node, _), count in zip(group, counts, strict=True)
                ]
            )
        return replies

    def _across(self, replies: Floats, to_checks: bool) -> Floats:
        """Mix the replies over the links of a coupled chain; open sockets hold certainty."""
        ensemble = self.ensemble
        if not ensemble.coupling:
            return replies
        totals = ensemble.check_edges if to_checks else ensemble.variable_edges
        sources: list[list[tuple[int, float]]] = [[] for _ in totals]
        for near, far, edges in ensemble.coupling:
            sources[far if to_checks else near].append((near if to_checks else far, edges))
        mixed = np.ones((len(totals), self.size))
        for pool, links, total in zip(mixed, sources, totals, strict=True):
            shares = [edges for _, edges in links]
            counts = self._split([*shares, max(0.0, total - sum(shares))])
            parts = [
                self.generator.choice(replies[e], n)
                for (e, _), n in zip(links, counts, strict=False)
            ]
            pool[: counts[:-1].sum()] = np.concatenate(parts)
        return mixed

    def _split(self, shares: list[float]) -> Integers:
        return self.generator.multinomial(self.size, np.array(shares) / sum(shares))


def _llrs(soft_bits: Floats) -> Floats:
    return 2 * np.arctanh(soft_bits.clip(-_ALMOST_ONE, _ALMOST_ONE))


def _histogram(values: Floats) -> Floats:
    bins = ((values + 1) * (BINS / 2)).astype(np.intp).clip(max=BINS - 1)
    return np.bincount(bins, minlength=BINS) * (BINS / 2 / len(values))


@kernel
def _draw_into(result: Floats, pools: Floats, ports: Integers, add: bool, state: State) -> None:
    """L + Σ L_i at a variable (`add`), or Π tanh(L_i/2) at a check, over random members."""
    for port in range(len(ports)):
        pool = pools[ports[port, 0]]
        for _ in range(ports[port, 1]):
            for i in range(len(result)):
                member = pool[pick(state, len(pool))]
                result[i] = result[i] + member if add else result[i] * member


@operation(PopulationOptions)
def population(options: PopulationOptions) -> Population:
    """Run density evolution by Monte Carlo, with a population of samples for each density.

    It finds the stable solution that iteration reaches. The run is doubled while it drifts or is
    too short for its error bars to be trusted.

    Returns
    -------
    Population
        The overlap and the entropy with their standard errors, and histograms of the densities.

    Examples
    --------
    >>> round(population("gallager:3,6", "bec", 0.3, size=1000, sweeps=100).overlap, 3)
    1.0
    """
    code, channel = parse_code(options.code), parse_channel(options.channel)
    noise = channel.level(options.noise, options.ebn0, code.rate)
    seed, size, sweeps, start = options.seed, options.size, options.sweeps, options.start
    ensemble = code.ensemble()
    edge_types = len(ensemble.check_edges)
    if size is None:
        size = max(2_000, min(50_000, 500_000 // edge_types))
    if start is None:
        start = _SEED_SHARE if blank_at_paramagnet(ensemble) else 0.0
    size = whole_number("size", size, 1000, MAX_MEMBERS // edge_types)
    pools = _Pools(code, channel, noise=noise, size=size, seed=seed, start=start)
    done = 0
    for total in (sweeps << doubling for doubling in range(_DOUBLINGS + 1)):
        series, snapshots = [], []
        for sweep in range(done, total):
            pools.sweep()
            if sweep >= total // 2:
                series.append(pools.measure())
                if sweep % (total // 50) == 0:
                    snapshots.append(pools.histograms())
            progress.report(f"sweep {sweep + 1} of {total}")
        overlap, bethe_entropy = map(mean_of, np.array(series).T)
        done = total
        if overlap.trusted and bethe_entropy.trusted:
            densities = {
                name: np.mean([s[name] for s in snapshots], axis=0) for name in snapshots[0]
            }
            return Population(
                code=code.name,
                channel=channel.name,
                noise=noise,
                seed=seed,
                size=size,
                sweeps=total,
                overlap=overlap.value,
                overlap_error=overlap.error,
                entropy=bethe_entropy.value,
                entropy_error=bethe_entropy.error,
                densities=densities,
                ebn0=channel.ebn0(noise, code.rate),
                notes=(*code.notes, *channel.notes),
            )
    raise ConvergenceError(
        f"{code.name} on {channel.name}: the population still drifts after {done} sweeps at noise "
        f"{noise:g}. It may be next to a threshold: ask for more sweeps"
    )
