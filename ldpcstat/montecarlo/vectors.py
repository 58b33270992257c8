"""Test vectors for a hardware bench: each frame's input, posteriors and iteration count."""

import io
import json
from pathlib import Path

import numpy as np

from ldpcstat.base.errors import InputError
from ldpcstat.codes.conversion import form_of
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.files.writing import check_writable, write_bytes
from ldpcstat.montecarlo.encoders import GallagerEncoder
from ldpcstat.montecarlo.experiment import Batch
from ldpcstat.montecarlo.random import WORDS, stream

FORMS = (".npz", ".mat", ".json", ".csv", ".txt")
MAX_VALUES = 100_000_000


class Vectors:
    def __init__(self, path: str | Path, code: FiniteCode, frames: int, random_words: bool) -> None:
        self._path, self._form, self._batches = path, form_of(path, FORMS), list[Batch]()
        check_writable(Path(path))
        if frames > (most := MAX_VALUES // len(code.priors)):
            raise InputError(
                f"vectors of this code are limited to {most:,} frames: lower --max-frames"
            )
        self._encoder = GallagerEncoder(code) if random_words else None

    def keep(self, batch: Batch) -> None:
        self._batches.append(batch)

    def write(self, seed: int) -> None:
        _, iterations, inputs, posteriors = map(np.concatenate, zip(*self._batches, strict=True))
        words = np.zeros(inputs.shape, np.uint8)
        if encoder := self._encoder:  # every decoder is symmetric, so only the signs change
            messages = stream(seed, WORDS).integers(2, size=(len(inputs), encoder.message_length))
            words = encoder.encode(messages)
            inputs, posteriors = (np.where(words, -it, it) for it in (inputs, posteriors))
        arrays = {
            "inputs": inputs,
            "posteriors": posteriors,
            "iterations": iterations,
            "words": words,
        }
        write_bytes(self._path, _spelled(arrays, self._form))


def _spelled(arrays: dict[str, np.ndarray], form: str) -> bytes:
    file = io.BytesIO()
    if form == ".npz":
        np.savez_compressed(file, **arrays)  # type: ignore[arg-type]
    elif form == ".mat":
        from scipy.io import savemat

        savemat(file, arrays, do_compression=True, oned_as="column")
    elif form == ".json":
        file.write(json.dumps({name: rows.tolist() for name, rows in arrays.items()}).encode())
    else:
        gap, width = "," if form == ".csv" else " ", arrays["inputs"].shape[1]
        names = [f"{name}{j}" for name in ("input", "posterior", "word") for j in range(width)]
        table = np.column_stack(
            [arrays[name] for name in ("iterations", "inputs", "posteriors", "words")]
        )
        header = gap.join(["iterations", *names]) * (form == ".csv")
        np.savetxt(file, table, "%.9g", gap, header=header, comments="")
    return file.getvalue()
