"""The ensemble of a structured matrix."""

import numpy as np
import pytest

import ldpcstat
from ldpcstat.codes import Matrix, MultiEdge, PartlySent, Protograph
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.shifts import Shifts
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.solver.model import Model
from ldpcstat.solver.thresholds import thresholds_of

BASE = np.array([[1, 1, 1, 1, 1, 0, 0], [1, 1, 0, 1, 1, 1, 0], [1, 0, 1, 1, 0, 1, 1], [1] * 7])
SIZE = 60


def circulants():
    shifts = np.where(BASE, np.random.default_rng(0).integers(SIZE, size=BASE.shape), -1)
    return Shifts(shifts[None, ..., None], SIZE).matrix()


def shuffled(matrix):
    """And where each column went."""
    generator = np.random.default_rng(1)
    rows, columns = (generator.permutation(count) for count in matrix.shape)
    return ParityCheck(matrix.shape, rows[matrix.rows], columns[matrix.columns]), columns


def accumulated(checks):
    """As many message bits of degree 4 as checks, and an accumulator."""
    message = ldpcstat.sample("gallager:4,8", 2 * checks).matrix
    half = message.columns < checks
    parity = np.arange(checks)
    rows = np.concatenate([message.rows[half], parity, parity[1:]])
    columns = np.concatenate([message.columns[half], checks + parity, checks + parity[:-1]])
    return ParityCheck((checks, 2 * checks), rows, columns)


def threshold(code):
    return ldpcstat.thresholds(code, "bec").spinodal


def test_circulants_keep_their_shifts():
    code = Matrix(circulants(), range(SIZE), name="mine")
    found = as_structured(code)
    assert (found.name, found.punctured, found.base.tolist()) == ("mine", (0,), BASE.tolist())
    assert (found.shifts.matrix().to_scipy() != code.matrix.to_scipy()).nnz == 0


@pytest.mark.parametrize("base", [BASE, [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]]])
def test_a_shuffled_lift_has_the_threshold_of_its_protograph(base):
    protograph = Protograph(base, punctured=[1])
    lifted = ldpcstat.sample(protograph, SIZE * protograph.sent_columns)
    matrix, places = shuffled(lifted.matrix)
    code = Matrix(matrix, places[lifted.punctured].tolist())
    assert isinstance(found := as_structured(code), Protograph)
    assert threshold(found) == pytest.approx(threshold(protograph), abs=1e-6)
    by_degrees = thresholds_of(Model(code, ldpcstat.BinaryErasure())).spinodal
    assert by_degrees != pytest.approx(threshold(protograph), abs=1e-4)


def test_a_tenth_of_each_block_punctured_is_a_punctured_share_of_the_protograph():
    tenth = [column for column in range(7 * SIZE) if column % SIZE < SIZE // 10]
    found = as_structured(Matrix(circulants(), punctured=tenth))
    assert threshold(found) == pytest.approx(threshold(PartlySent(Protograph(BASE), 0.1)), abs=1e-6)


def test_half_a_block_shortened_lies_between_none_and_all():
    found = as_structured(Matrix(circulants(), shortened=range(SIZE // 2)))
    assert len(found.ensemble().check_edges) == BASE.sum()
    lowest, highest = (threshold(Protograph(BASE, shortened=it)) for it in ([], [0]))
    assert lowest + 0.01 < threshold(found) < highest - 0.01


def test_an_accumulator_puts_two_columns_of_degree_2_on_each_check():
    found = as_structured(Matrix(accumulated(1000)))
    assert isinstance(found, MultiEdge)
    ensemble = found.ensemble()
    ((chain, _),) = next(node.ports for node in ensemble.variables if node.degree == 2)
    assert {dict(node.ports)[chain] for node in ensemble.checks} == {2}


def test_a_punctured_share_stays():
    found = as_structured(PartlySent(Matrix(circulants()), 0.1, "mine"))
    assert (found.name, found.share, type(found.whole)) == ("mine", 0.1, Protograph)


@pytest.mark.parametrize("length", [60, 600, 6000])
@pytest.mark.parametrize(
    "ensemble", ["gallager:3,6", "{lambda: {2: 0.25, 3: 0.25, 8: 0.5}, rho: {7: 0.5, 8: 0.5}}"]
)
def test_a_random_matrix_stays_as_it_is(ensemble, length):
    for seed in range(10):
        code = Matrix(ldpcstat.sample(ensemble, length, seed).matrix)
        assert as_structured(code) is code
