"""The arguments that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.writing import check_writable
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.codes import Code, parse_code

CodeText = Annotated[
    str,
    Argument(
        metavar="CODE",
        help="gallager:C,K, mn:K,C,L[,Fs], coupled:C,K,LENGTH,WIDTH, a base matrix such as "
        "[[3,3]], or a file.",
    ),
]
ChannelText = Annotated[
    str,
    Option(
        "--channel",
        help="bsc, biawgn, bilc, bec, rayleigh, qam:M, additive:NAME[,SHAPE], "
        "quantised:BOUNDARY,... or a file.",
    ),
]
Noise = Annotated[
    float | None,
    Option(help="p (bsc), σ² (biawgn, rayleigh, qam, quantised), λ (bilc), ε (bec) or the scale."),
]
Ebn0 = Annotated[float | None, Option(help="Eb/N0 in dB, in place of a --noise that is σ².")]
Tolerance = Annotated[
    float | None, Option(help="Accuracy; by default 1e-8, or 1e-6 for a large ensemble.")
]
Length = Annotated[int | None, Option(help="The number of sent bits.")]
Lifting = Annotated[int | None, Option(help="The lifting size of a shift matrix.")]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
DecoderName = Annotated[
    str | None,
    Option(help="sum-product, gallager-a, gallager-b, or as in min-sum:bits=6,gain=2,offset=1."),
]
Schedule = Annotated[str, Option(help="flooding or layered.")]
Iterations = Annotated[int | None, Option(help="The most iterations; by default no limit.")]
Target = Annotated[
    float | None, Option(help="The bit error rate that counts as success; for a decoder, 1e-10.")
]
Jobs = Annotated[int, Option(help="The number of cores to use. It does not change the result.")]
AllJobs = Annotated[
    int | None, Option(help="The cores to use, by default all; any number gives the same.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]


def _option(name: str, hint: object, text: str, default: object = None) -> inspect.Parameter:
    annotation = Annotated[hint, Option(f"--{name.replace('_', '-')}", help=text)]  # type: ignore[valid-type]
    return inspect.Parameter(name, _BY_NAME, default=default, annotation=annotation)


_BY_NAME = inspect.Parameter.KEYWORD_ONLY
_CODE_OPTIONS = (
    _option("punctured", str | None, "Columns that are not sent, from 0, as in 0-11,40."),
    _option("shortened", str | None, "Columns that are known, and not sent."),
    _option("punctured_share", float | None, "The share of the sent bits to leave out at random."),
    _option("rows", int | None, "Keep only this many first rows of a base graph."),
    _option("lifting", int | None, "The lifting size of a shift matrix."),
    _option("lifting_rule", str | None, "How shifts fit another lifting size: mod or floor."),
    _option("entries", str | None, "What a bare matrix holds: shifts, counts, bits or addresses."),
    _option("labels", str | None, "What surrounds a table: none, header, index or both."),
    _option("matrix", str | None, "Which of a file's matrices to read, by name or number."),
    _option("checks", str | None, "Where a matrix has its checks: rows or columns."),
)
_SYMMETRISE = _option(
    "symmetrise", bool, "Take a measured channel as scrambled data sees it.", False
)
_WRITTEN = ("output", "plot", "vectors")


def reading_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags that go with its `code` and `channel`, and hand it both, read.

    A flag that the command declares itself stays its own.
    """
    own = inspect.signature(command).parameters
    texts = {Code: CodeText, Channel: ChannelText}
    shared = [option for option in _CODE_OPTIONS if "code" in own and option.name not in own]

    @wraps(command)
    def run(**given: Any) -> None:
        inputs = [given[name] for name in ("code", "channel") if name in given]
        if "code" in given:
            given["code"] = parse_code(
                given["code"], **{it.name: given.pop(it.name) for it in shared}
            )
        if "channel" in given:
            given["channel"] = parse_channel(given["channel"], given.pop("symmetrise"))
        for path in filter(None, map(given.get, _WRITTEN)):
            check_writable(Path(path), inputs)
        command(**given)

    parameters = [
        it.replace(kind=_BY_NAME, annotation=texts.get(it.annotation, it.annotation))
        for it in own.values()
    ]
    parameters += shared + [_SYMMETRISE] * ("channel" in own)
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {it.name: it.annotation for it in parameters}
    return run


def whole_numbers(text: str | None, flag: str) -> list[int] | None:
    try:
        return None if text is None else [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{flag} takes whole numbers with commas between, not {text!r}") from None
