"""One finite code, channel and decoder, ready to be simulated at any noise level."""

from collections.abc import Iterator

from ldpcstat._support.notes import WARNING, warned
from ldpcstat.channels import parse_channel
from ldpcstat.codes import parse_finite
from ldpcstat.codes.message import message_columns
from ldpcstat.codes.node_counts import check_can_start
from ldpcstat.codes.random_codes import finite_code
from ldpcstat.codes.true_rate import rate_for_ebn0
from ldpcstat.decoding.specification import check_schedule, chosen_rule
from ldpcstat.simulation.counts import Counts, message_rates, rates
from ldpcstat.simulation.frame_loop import FrameLoop
from ldpcstat.simulation.options import SimulateOptions
from ldpcstat.simulation.result import Simulation


class Simulator:
    """It holds what the levels of a curve share: the matrix, its rate and its message."""

    def __init__(self, options: SimulateOptions) -> None:
        self.options = options
        self.family = parse_finite(options.code)
        self.channel = parse_channel(options.channel)
        check_can_start(self.family, options.reveal)
        self.decoder, warnings = chosen_rule(options.decoder, options.algorithm, options.scale)
        check_schedule(options.schedule, self.decoder)
        self.rate = rate_for_ebn0(
            self.family, options.length, options.lifting, options.lifting_rule
        )
        self.code = finite_code(
            self.family, options.length, options.seed, options.lifting, options.lifting_rule
        )
        self.message = message_columns(self.code)
        self.notes = (*self._notes(), *warnings)

    def frame_loop(self, noise: float) -> FrameLoop:
        return FrameLoop(
            self.code,
            self.decoder,
            self.options.schedule,
            self.channel,
            noise,
            seed=self.options.seed,
            reveal=self.options.reveal,
            message=self.message.columns,
        )

    def result(self, loop: FrameLoop, counts: Counts) -> Simulation:
        return Simulation(
            code=self.family.name,
            channel=self.channel.name,
            noise=loop.noise,
            length=self.code.length,
            seed=self.options.seed,
            **rates(counts, loop.counted_bits)._asdict(),
            **message_rates(counts, loop.message_bits)._asdict(),
            ebn0=self.channel.ebn0(loop.noise, self.rate.value),
            rate=self.rate.value,
            rate_kind=self.rate.kind,
            notes=self.notes,
            decoder=self.decoder.name,
            schedule=self.options.schedule,
            max_iterations=self.options.iterations,
            counted_bits=loop.counted_bits,
            half_errors=counts.half_errors,
            half_error_squares=float(counts.half_error_squares),
            total_iterations=counts.iterations,
            message_bits=loop.message_bits,
            message_half_errors=counts.message_half_errors,
            message_half_error_squares=float(counts.message_half_error_squares),
        )

    def _notes(self) -> Iterator[str]:
        options, decoder = self.options, self.decoder
        yield from self.code.notes
        yield from self.channel.notes
        if self.channel.noise_is_variance:
            yield from self.rate.notes
        yield from self.message.notes
        if not decoder.mends_lone_bits and (self.code.matrix.column_degrees == 1).sum() > 1:
            yield (
                f"{WARNING}With this clipping, one check cannot overrule a large channel value. "
                "Bits of degree 1 then stay wrong, and count as frame errors. More bits than "
                "channel_bits avoids that."
            )
        yield from decoder.idle_settings(options.schedule, gives_posteriors=bool(options.vectors))
        if options.random_words and not options.vectors:
            yield warned("Random words have no effect without a file for vectors.")
