"""Test vectors for a hardware bench: each frame's input, posteriors and iteration count."""

import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import ldpcstat
from ldpcstat._support.errors import InputError, located
from ldpcstat._support.files.text import read_text
from ldpcstat._support.files.writing import check_writable, write_bytes, write_text
from ldpcstat._support.notes import KERNEL_FAULT, warned
from ldpcstat._support.random import WORDS, stream
from ldpcstat.codes.conversion import form_of
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.decoding.encoders import GallagerEncoder
from ldpcstat.simulation.frame_loop import DecodedFrames
from ldpcstat.simulation.vector_tables import BY_COLUMN, column_names, read_table, table_of

FORMS = (".npz", ".mat", ".json", ".csv", ".txt")
MAX_VALUES = 100_000_000
_TABLES = (".csv", ".txt")
"""A bench reads these as bare numbers, so what they are about stands in a file beside them."""
_CERTAIN = 1e30
"""In place of an infinite LLR in JSON, which has no such number. It decodes alike."""

Arrays = dict[str, np.ndarray]


class Vectors:
    def __init__(self, path: str | Path, code: FiniteCode, frames: int, random_words: bool) -> None:
        self._path = Path(path)
        self._form = form_of(path, FORMS)
        self._batches: list[DecodedFrames] = []
        check_writable(self._path)
        limit = MAX_VALUES // len(code.priors)
        if frames > limit:
            raise InputError(
                f"vectors of this code are limited to {limit:,} frames: lower --max-frames"
            )
        self._encoder = GallagerEncoder(code) if random_words else None

    def keep(self, batch: DecodedFrames) -> None:
        self._batches.append(batch)

    def write(self, seed: int, about: Mapping[str, object]) -> None:
        """`about` is the simulation's result, with its notes."""
        frames = DecodedFrames(*map(np.concatenate, zip(*self._batches, strict=True)))
        inputs, posteriors = np.asarray(frames.inputs), np.asarray(frames.posteriors)
        words = np.zeros(inputs.shape, np.uint8)
        if encoder := self._encoder:  # every decoder is symmetric, so only the signs change
            messages = stream(seed, WORDS).integers(2, size=(len(inputs), encoder.message_length))
            words = encoder.encode(messages)
            inputs, posteriors = (np.where(words, -it, it) for it in (inputs, posteriors))
        arrays = {
            "inputs": inputs,
            "posteriors": posteriors,
            "iterations": frames.iterations,
            "words": words,
        }
        stamped = {"version": ldpcstat.__version__, **about}
        write_bytes(self._path, _file_content(arrays, stamped, self._form))
        if self._form in _TABLES:
            write_text(_beside(self._path), json.dumps(stamped, indent=2) + "\n")


def _beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.about.json")


def _file_content(arrays: Arrays, about: Mapping[str, object], form: str) -> bytes:
    file = io.BytesIO()
    if form == ".npz":
        np.savez_compressed(file, **arrays, about=json.dumps(about))  # type: ignore[arg-type]
    elif form == ".mat":
        from scipy.io import savemat

        savemat(file, {**arrays, "about": json.dumps(about)}, do_compression=True, oned_as="column")
    elif form == ".json":
        lists = {
            name: np.nan_to_num(rows, posinf=_CERTAIN, neginf=-_CERTAIN).tolist()
            for name, rows in arrays.items()
        }
        file.write(json.dumps({**lists, "about": about}, allow_nan=False).encode())
    else:
        separator = "," if form == ".csv" else " "
        header = ",".join(column_names(arrays["inputs"].shape[1])) if form == ".csv" else ""
        table = table_of(arrays)
        np.savetxt(file, table, fmt="%.9g", delimiter=separator, header=header, comments="")
    return file.getvalue()


def load_vectors(path: str | Path) -> Arrays:
    """Read the test vectors that `simulate` wrote.

    It warns of fixed-point vectors from version 0.1.0, which may be wrong.

    Parameters
    ----------
    path
        A .npz, .mat, .json, .csv or .txt file.

    Returns
    -------
    dict
        `inputs`, `posteriors` and `words`, each of shape (frames, bits), and `iterations`.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = f"{folder}/vectors.npz"
    ...     _ = ldpcstat.simulate("gallager:3,6", "bsc", 0.02, 120, max_frames=8, vectors=path)
    ...     load_vectors(path)["inputs"].shape
    (8, 120)
    """
    form = form_of(path, FORMS)
    with located(path):
        try:
            stored = _read(Path(path), form)
            arrays = {name: np.atleast_2d(stored[name]) for name in BY_COLUMN}
            arrays["iterations"] = np.ravel(stored["iterations"])
            is_whole = bool((arrays["inputs"] == arrays["inputs"].round()).all())
        except InputError:
            raise
        except OSError as error:
            raise InputError(error.strerror or "this is not a file of test vectors") from None
        except (ValueError, KeyError, TypeError, IndexError, EOFError, zipfile.BadZipFile):
            raise InputError("this is not a file of test vectors") from None
    has_version = _beside(Path(path)).exists() if form in _TABLES else "about" in stored
    if is_whole and np.isfinite(arrays["inputs"]).all() and not has_version:
        warned(f"Write {path} again: its fixed-point vectors are from 0.1.0. {KERNEL_FAULT}")
    return arrays


def _read(path: Path, form: str) -> Arrays:
    if form == ".npz":
        with np.load(path) as archive:
            return dict(archive)
    if form == ".mat":
        from scipy.io import loadmat
        from scipy.io.matlab import MatReadError

        try:
            return dict(loadmat(path))
        except MatReadError as error:
            raise ValueError from error
    if form == ".json":
        return dict(json.loads(read_text(path)))
    return read_table(read_text(path))
