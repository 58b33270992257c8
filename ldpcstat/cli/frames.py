"""The commands for a user's own frames: `encode` and `decode`."""

from dataclasses import asdict

import ldpcstat
from ldpcstat.cli.command import FINITE_CODES, Json, command
from ldpcstat.cli.output import print_json, say
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.wording import counted
from ldpcstat.decoding.file_options import DecodeOptions, EncodeOptions

_MAX_RUNS = 20
"""The text spells out at most this many runs of frames."""


@command(group=FINITE_CODES, example="ldpcstat encode H.alist messages.npy --output sent.npy")
def encode(options: EncodeOptions, json: Json = False) -> None:
    """Encode the messages in a file."""
    result = ldpcstat.encode_file(**vars(options))
    if json:
        return print_json(asdict(result))
    frames, bits = counted(result.frames, "frame"), counted(result.output_length, "bit")
    say(f"Wrote {result.output}: {frames} of {bits}.", *result.notes)


@command(group=FINITE_CODES, example="ldpcstat decode H.alist llrs.npy --output messages.npy")
def decode(options: DecodeOptions, json: Json = False) -> None:
    """Decode the received frames in a file."""
    result = ldpcstat.decode_file(**vars(options))
    if json:
        return print_json(asdict(result))
    frames = counted(result.frames, "frame")
    values = counted(result.output_length, "LLR" if options.write == "soft" else "bit")
    say(f"Wrote {result.output}: {frames} of {values}.")
    say(
        f"Decoder: {result.decoder}, {result.schedule}, {result.mean_iterations:.1f} iterations on "
        f"average and at most {options.iterations}"
    )
    if result.unconverged:
        which = spelled(result.unconverged_frames, _MAX_RUNS)
        say(f"{result.unconverged:,} of {frames} did not converge: {which} (from 0).")
    else:
        say("Every frame converged.")
    say(*result.notes)
