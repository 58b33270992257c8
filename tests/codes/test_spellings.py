"""A random matrix, written in a random way, reads back as itself."""

import gzip
import io
import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io as scipy_io
from scipy import sparse
from support import SAVED_AS

from ldpcstat import InputError
from ldpcstat._support.files.text import unpacked
from ldpcstat.codes.formats import read_code
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.codes.formats.source import Source


def joined(matrix, cell, row, start="", stop="", none="-1", width=0):
    rows = ([(none if x < 0 else str(x)).rjust(width) for x in line] for line in matrix.tolist())
    return start + row.join(map(cell.join, rows)) + stop


def saved(save, *arguments, **options):
    save(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def printed(show, matrix):
    with np.printoptions(threshold=10**6, linewidth=40):
        return show(matrix)


def frame(matrix, named=False):
    return pd.DataFrame(
        matrix, columns=[f"v{j}" for j in range(matrix.shape[1])] if named else None
    )


TEXTS = {
    "table": lambda m, one: joined(m, one(" ", "\t", ",", ", ", ";", " | "), "\n", width=one(0, 4)),
    "floats": lambda m, one: saved(np.savetxt, m, delimiter=one(" ", ",")).decode(),
    "json": lambda m, one: json.dumps(m.tolist(), indent=one(None, 1)),
    "numpy": lambda m, one: printed(one(str, repr), m.astype(one(int, float, np.int16))),
    "python": lambda m, one: joined(m, ", ", "],\n  [", "B = np.array([[", one("]])", "],\n])")),
    "tuples": lambda m, one: joined(m, ", ", "),\n (", "B = ((", "))"),
    "matlab": lambda m, one: joined(
        m, one(" ", ", "), one("; ", ";\n", "\n", "; ...\n"), "B = [", "];"
    ),
    "c": lambda m, one: joined(
        m, ",", one("},\n{", "}, /* row */ {"), f"int b[][{m.shape[1]}] = {{{{", "}};"
    ),
    "flat c": lambda m, one: joined(
        m, ", ", one(",\n", ","), "int b[{}][{}] = {{".format(*m.shape), "};"
    ),
    "latex": lambda m, one: joined(
        m, one("&", " & "), " \\\\\n", "\\begin{pmatrix}\n", "\n\\end{pmatrix}"
    ),
    "pandas": lambda m, one: frame(m, one(True, False)).to_csv(sep=one(",", ";", "\t")),
    "pandas header": lambda m, one: frame(m, True).to_csv(index=False),
    "pandas print": lambda m, one: frame(m, one(True, False)).to_string(),
}
BINARIES = {
    "npy": lambda m, one: saved(np.save, np.array(m, one(float, ">i4"), order=one("C", "F"))),
    "npz": lambda m, one: saved(one(np.savez, np.savez_compressed), any_name=m),
    "mat": lambda m, one: saved(scipy_io.savemat, one({"B": m}, {"s": {"H": m, "G": m.T, "n": 1}})),
    "mtx": lambda m, one: saved(scipy_io.mmwrite, m),
}
SHIFTS_ONLY = {
    "marks": lambda m, one: joined(m, one(" ", ",", "\t"), "\n", none=one("-", "–", "NaN")),
    "blanks": lambda m, one: joined(m, one(",", ";"), "\n", none=""),
}
BITS_ONLY = {
    "digits": lambda m, one: joined(m, "", "\n"),
    "sparse npz": lambda m, one: saved(
        sparse.save_npz, one(sparse.csc_array, sparse.coo_matrix)(m)
    ),
    "sparse mat": lambda m, one: saved(scipy_io.savemat, {"A": sparse.csc_array(m * 1.0)}),
    "sparse mtx": lambda m, one: saved(
        scipy_io.mmwrite, sparse.coo_array(m), field=one("pattern", "real")
    ),
}


def random_matrix(seed, is_bits):
    generator = np.random.default_rng(seed)
    height = generator.integers(3, 7)
    width = generator.integers(70, 90) if is_bits else height + generator.integers(2, 9)
    has_edge = generator.random((height, width)) < 0.6
    has_edge[generator.integers(height, size=width), np.arange(width)] = True
    has_edge[:, 1:3], has_edge[0, -1], has_edge[1, -1] = True, False, True
    return (
        has_edge * 1
        if is_bits
        else np.where(has_edge, generator.integers(0, 97, has_edge.shape), -1)
    )


def written(data, spell, matrix):
    def one(*choices):
        return data.draw(st.sampled_from(choices))

    content = spell(matrix, one)
    content = one(*SAVED_AS.values())(content + "\n") if isinstance(content, str) else content
    content = content.encode() if isinstance(content, str) else content
    return gzip.compress(content) if one(False, True) else content


def read(content):
    return read_code(Source("file", unpacked(content), CodeOptions()))


@pytest.mark.parametrize("form", TEXTS | BINARIES | SHIFTS_ONLY)
@given(st.integers(0, 10**6), st.data())
def test_shifts(form, seed, data):
    matrix = random_matrix(seed, False)
    code = read(written(data, (TEXTS | BINARIES | SHIFTS_ONLY)[form], matrix))
    assert code.shifts.tables[0, :, :, 0].tolist() == matrix.tolist()


@pytest.mark.parametrize(
    "form", sorted({*TEXTS, *BINARIES, *BITS_ONLY} - {"json", "numpy", "python", "tuples"})
)
@given(st.integers(0, 10**6), st.data())
def test_bits(form, seed, data):
    matrix = random_matrix(seed, True)
    code = read(written(data, (TEXTS | BINARIES | BITS_ONLY)[form], matrix))
    assert code.matrix.to_scipy().toarray().tolist() == matrix.tolist()


@pytest.mark.parametrize("form", ["json", "numpy", "python", "matlab", "c", "flat c", "latex"])
@given(st.integers(0, 10**6), st.floats(0, 1))
def test_source_code_that_is_cut_short_is_never_another_code(form, seed, share):
    matrix = random_matrix(seed, False)
    text = TEXTS[form](matrix, lambda *choices: choices[seed % len(choices)])
    with suppress(InputError):
        code = read(text[: int(share * len(text))].encode())
        assert code.shifts.tables[0, :, :, 0].tolist() == matrix.tolist()
