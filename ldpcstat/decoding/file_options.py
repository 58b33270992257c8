"""The options of `encode_file` and `decode_file`."""

from pathlib import Path
from typing import Any

from ldpcstat._support.options import FILE, SWITCH, TEXT, choice, option
from ldpcstat.codes.shared_options import OUTPUT_GROUP, OnCode
from ldpcstat.decoding.frame_files.forms import RAW_TYPES
from ldpcstat.decoding.frame_files.stored import COLUMNS, ROWS
from ldpcstat.decoding.options import (
    DECODER_GROUP,
    decoder_option,
    iterations_option,
    schedule_option,
)
from ldpcstat.decoding.specification import DecoderLike

_INPUT_GROUP = "How to read the frames"
_FORMS = "a .npy, .mat, text or raw file"


def _output_option() -> Any:
    return option(
        FILE,
        "The file to write. Its ending gives the form: .npy, .mat, .txt, .csv, or for a raw file "
        ".bin, .f32 or .i8.",
        group=OUTPUT_GROUP,
    )


def _output_type_option() -> Any:
    return option(
        choice(RAW_TYPES),
        "The type of a raw output. By default it is int8 for bits, and float32 for LLRs.",
        default=None,
        group=OUTPUT_GROUP,
    )


def _input_type_option() -> Any:
    return option(
        choice(RAW_TYPES),
        f"The type of a raw input, in little-endian order: {', '.join(RAW_TYPES)}.",
        default=None,
        group=_INPUT_GROUP,
    )


def _frames_in_option() -> Any:
    return option(
        choice((ROWS, COLUMNS)),
        "Whether a table has its frames in rows or columns. By default, those that fit the code.",
        default=None,
        group=_INPUT_GROUP,
    )


def _variable_option() -> Any:
    return option(
        TEXT,
        "The variable of a MATLAB input. By default, the only one that fits the code.",
        default=None,
        group=_INPUT_GROUP,
    )


class EncodeOptions(OnCode):
    input: str | Path = option(FILE, f"The messages, as bits in {_FORMS}.")
    output: str | Path = _output_option()
    all_columns: bool = option(
        SWITCH,
        "Write every column of the matrix, with those that are not sent.",
        default=False,
        group=OUTPUT_GROUP,
    )
    syndrome: bool = option(
        SWITCH,
        "Write syndromes. The input then holds words with a bit for each column, not messages.",
        default=False,
        group=OUTPUT_GROUP,
    )
    input_type: str | None = _input_type_option()
    output_type: str | None = _output_type_option()
    frames_in: str | None = _frames_in_option()
    variable: str | None = _variable_option()


class DecodeOptions(OnCode):
    input: str | Path = option(FILE, f"The LLRs ln P(0)/P(1) of the sent bits, in {_FORMS}.")
    output: str | Path = _output_option()
    decoder: DecoderLike | None = decoder_option()
    schedule: str = schedule_option()
    iterations: int = iterations_option(200)
    syndrome: str | Path | None = option(
        FILE,
        "A file with each frame's syndrome, a bit for each check. A raw one has a byte for each "
        "bit, unless its ending names a type.",
        default=None,
        group=DECODER_GROUP,
    )
    write: str = option(
        choice(("message", "bits", "soft", "converged")),
        "What to write for each frame: the message, the bits of all columns, their soft output as "
        "LLRs, or whether it converged.",
        default="message",
        group=OUTPUT_GROUP,
    )
    input_type: str | None = _input_type_option()
    output_type: str | None = _output_type_option()
    frames_in: str | None = _frames_in_option()
    variable: str | None = _variable_option()
