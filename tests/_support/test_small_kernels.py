import numpy as np
import pytest

from ldpcstat._support.kernels.exponential import exponentiate
from ldpcstat._support.kernels.transpose import transposed


def test_the_exponential_is_within_two_units_in_the_last_place():
    values = np.append(np.linspace(-69, 69, 1_000_003), [np.inf, -np.inf, 0]).astype(np.float32)
    exact = np.exp(values.astype(float).clip(-69, 69))
    exponentiate(values, largest=69)
    assert (abs(values - exact) <= 2 * np.spacing(values)).all() and values[-1] == 1


@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.int32])
@pytest.mark.parametrize("shape", [(2, 32, 77), (3, 100, 32), (1, 32, 5), (0, 32, 40)])
def test_transposing(dtype, shape):
    stack = np.random.default_rng(0).integers(-100, 100, shape).astype(dtype)
    assert np.array_equal(transposed(stack), stack.transpose(0, 2, 1))
