"""Encode or decode the frames in a file, a batch at a time."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.errors import InputError
from ldpcstat._support.files.writing import check_writable
from ldpcstat._support.notes import WARNING, only_as_notes, warned
from ldpcstat._support.options import operation
from ldpcstat._support.results import Result
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.wording import counted
from ldpcstat.decoding.decoder import Decoder
from ldpcstat.decoding.file_options import DecodeOptions, EncodeOptions
from ldpcstat.decoding.frame_files.forms import RAW_ENDINGS
from ldpcstat.decoding.frame_files.reading import FileLayout, batch_size, opened_frames
from ldpcstat.decoding.frame_files.stored import FrameSize, StoredFrames
from ldpcstat.decoding.frame_files.writing import OutputFile
from ldpcstat.decoding.result import Decoded
from ldpcstat.decoding.systematic_encoder import Encoder

MAX_LISTED_FRAMES = 1000
"""Of those that did not converge. A list of all would grow with the file."""


@dataclass(frozen=True)
class EncodedFile(Result):
    """What `encode_file` wrote.

    Attributes
    ----------
    output
        The file's path.
    frames
        How many it holds.
    input_length, output_length
        The bits of one frame in each file.
    notes
        Sentences on how the code and the input were read.

    Examples
    --------
    >>> EncodedFile("sent.npy", frames=10, input_length=324, output_length=648).frames
    10
    """

    output: str
    frames: int
    input_length: int
    output_length: int
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class DecodedFile(Result):
    """What `decode_file` wrote, and how the decoding went.

    Attributes
    ----------
    output
        The file's path.
    frames
        How many it holds.
    input_length, output_length
        The values of one frame in each file.
    unconverged, unconverged_frames
        How many frames did not converge, and the first 1,000 of them, counted from 0.
    mean_iterations
        Over all frames.
    decoder, schedule
        Their full names.
    notes
        Sentences on how the code and the input were read, and any warnings.

    Examples
    --------
    >>> import ldpcstat, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     llrs = pathlib.Path(folder, "llrs.txt")
    ...     _ = llrs.write_text("-3 1 -2\\n0 0 0\\n")
    ...     result = ldpcstat.decode_file([[1, 1, 0], [0, 1, 1]], llrs, llrs.with_suffix(".npy"))
    >>> result.frames, result.unconverged_frames
    (2, [1])
    """

    output: str
    frames: int
    input_length: int
    output_length: int
    unconverged: int
    unconverged_frames: list[int]
    mean_iterations: float
    decoder: str
    schedule: str
    notes: tuple[str, ...] = ()


@operation(EncodeOptions)
def encode_file(options: EncodeOptions) -> EncodedFile:
    """Encode the messages in a file, as `Encoder` does, in a memory that does not grow with it.

    Returns
    -------
    EncodedFile
        The number and length of the frames, and notes.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     messages, sent = pathlib.Path(folder, "messages.txt"), pathlib.Path(folder, "sent.txt")
    ...     _ = messages.write_text("1 0\\n0 1\\n")
    ...     _ = encode_file([[1, 1, 1, 0], [0, 1, 1, 1]], messages, sent)
    ...     print(sent.read_text(), end="")
    1 0 1 1
    0 1 1 0
    """
    if options.syndrome and options.all_columns:
        raise InputError("give --syndrome or --all-columns, but not both")
    name = "syndrome" if options.syndrome else "bits"
    output = OutputFile.checked(options.output, name, are_bits=True, raw_type=options.output_type)
    _check_output(options.output, options.code, options.input)
    encoder = Encoder(options.code)
    height, width = encoder.code.matrix.shape
    if options.syndrome:
        size = _bits("a word of all columns", width)
        length, notes = height, list(encoder.code.notes)
    else:
        # This refuses a code that has no encoder, before a long file is read.
        encoder.encode(np.zeros((0, encoder.message_length), np.uint8))
        size = _bits("a message", encoder.message_length)
        length, notes = width if options.all_columns else encoder.length, list(encoder.notes)

    def encoded(frames: StoredFrames) -> Iterator[np.ndarray]:
        for start, count in _batches(frames, encoder.code):
            bits = frames.read(start, count)
            if options.syndrome:
                yield encoder.syndrome(bits)
            else:
                yield encoder.encode(bits, all_columns=options.all_columns)

    with opened_frames(options.input, size, _layout(options), notes) as frames:
        output.write(encoded(frames), length, like=frames)
    return EncodedFile(
        output=str(options.output),
        frames=frames.count,
        input_length=frames.length,
        output_length=length,
        notes=tuple(notes),
    )


@operation(DecodeOptions)
def decode_file(options: DecodeOptions) -> DecodedFile:
    """Decode the frames in a file, as `Decoder` does, in a memory that does not grow with it.

    Returns
    -------
    DecodedFile
        The number of frames, those that did not converge, and notes.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     llrs, bits = pathlib.Path(folder, "llrs.txt"), pathlib.Path(folder, "bits.txt")
    ...     _ = llrs.write_text("-3 1 -2\\n")
    ...     _ = decode_file([[1, 1, 0], [0, 1, 1]], llrs, bits, write="bits")
    ...     print(bits.read_text(), end="")
    1 1 1
    """
    output = OutputFile.checked(
        options.output,
        name=options.write,
        are_bits=options.write != "soft",
        raw_type=options.output_type,
    )
    _check_output(options.output, options.code, options.input, options.syndrome)
    decoder = Decoder(options.code, decoder=options.decoder, schedule=options.schedule)
    notes = [*decoder.code.notes, *decoder.notes]
    length = 1 if options.write == "converged" else decoder.matrix.shape[1]
    if options.write == "message":
        length = len(decoder.message_columns.columns)
        notes += decoder.message_columns.notes
        if not length:
            raise InputError("this code has no message bits. Give --write bits")
    tally = _Tally()

    def decoded(frames: StoredFrames, syndromes: StoredFrames | None) -> Iterator[np.ndarray]:
        for start, count in _batches(frames, decoder.code):
            syndrome = None
            if syndromes is not None:
                syndrome = syndromes.read(start if syndromes.count > 1 else 0, count)
            # A warning is about the whole file, and not about one batch.
            with only_as_notes():
                found = decoder.decode(
                    frames.read(start, count), options.iterations, syndrome=syndrome
                )
            tally.add(found, start)
            yield _written(found, options.write)

    with ExitStack() as files:
        size = _llrs(decoder.code)
        frames = files.enter_context(opened_frames(options.input, size, _layout(options), notes))
        syndromes = None
        if options.syndrome is not None:
            raw_type = "uint8" if Path(options.syndrome).suffix.lower() in RAW_ENDINGS else None
            layout = FileLayout(raw_type=raw_type, frames_in=options.frames_in)
            size = _bits("a syndrome", decoder.matrix.shape[0])
            syndromes = files.enter_context(opened_frames(options.syndrome, size, layout, notes))
            if syndromes.count not in (1, frames.count):
                raise InputError(
                    f"{options.syndrome} has {counted(syndromes.count, 'syndrome')}, but "
                    f"{options.input} has {counted(frames.count, 'frame')}"
                )
        output.write(decoded(frames, syndromes), length, like=frames)
    if tally.unconverged == frames.count and 2 * tally.suspects > frames.count:
        notes += [warned(note.removeprefix(WARNING)) for note in tally.suspicion]
    return DecodedFile(
        output=str(options.output),
        frames=frames.count,
        input_length=frames.length,
        output_length=length,
        unconverged=tally.unconverged,
        unconverged_frames=tally.unconverged_frames,
        mean_iterations=tally.iterations / frames.count,
        decoder=decoder.rule.name,
        schedule=decoder.schedule,
        notes=tuple(notes),
    )


@dataclass
class _Tally:
    iterations: int = 0
    unconverged: int = 0
    unconverged_frames: list[int] = field(default_factory=list)
    suspects: int = 0
    """The frames of the batches that seem to have the opposite sign."""
    suspicion: tuple[str, ...] = ()

    def add(self, found: Decoded, start: int) -> None:
        failed = start + np.flatnonzero(~found.converged)
        room = MAX_LISTED_FRAMES - len(self.unconverged_frames)
        self.iterations += int(found.iterations.sum())
        self.unconverged += len(failed)
        self.unconverged_frames += failed[:room].tolist()
        if found.notes:
            self.suspects += len(found.converged)
            self.suspicion = found.notes


def _written(found: Decoded, what: str) -> np.ndarray:
    if what == "message":
        return found.message
    if what == "bits":
        return found.bits
    if what == "soft":
        return found.posteriors
    return found.converged[:, None]


def _batches(frames: StoredFrames, code: FiniteCode) -> Iterator[tuple[int, int]]:
    """The first frame of each, and the most frames in it."""
    count = batch_size(max(code.length, *code.matrix.shape))
    for start in range(0, frames.count, count):
        progress.report(f"frame {start:,} of {frames.count:,}")
        yield start, count


def _bits(what: str, length: int) -> FrameSize:
    return FrameSize((length,), f"{what} has {counted(length, 'bit')}", are_bits=True)


def _llrs(code: FiniteCode) -> FrameSize:
    width = code.matrix.shape[1]
    wanted = f"a frame has {counted(code.length, 'LLR')}"
    if width != code.length:
        wanted += f" (or in a table {width:,}, one for each column)"
    return FrameSize((code.length, width), wanted, are_bits=False)


def _layout(options: EncodeOptions | DecodeOptions) -> FileLayout:
    return FileLayout(
        raw_type=options.input_type, frames_in=options.frames_in, variable=options.variable
    )


def _check_output(output: str | Path, *inputs: object) -> None:
    paths = [str(it) for it in inputs if isinstance(it, str | os.PathLike)]
    check_writable(Path(output), paths)
