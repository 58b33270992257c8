"""A matrix that is drawn for its own sake, so that the seed serves nothing else."""

from dataclasses import replace

from ldpcstat._support.notes import warned
from ldpcstat._support.options import operation
from ldpcstat.codes import parse_finite
from ldpcstat.codes.finite import FiniteCode, sent_length, shifts_in
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.random_codes import finite_code
from ldpcstat.simulation.options import SampleOptions


@operation(SampleOptions)
def sample(options: SampleOptions) -> FiniteCode:
    """Draw a random parity-check matrix with `length` sent bits and no double edge.

    A matrix gives itself unless `length` differs, and shifts give their lift at any length.

    Returns
    -------
    FiniteCode
        The matrix that `simulate` decodes with the same length and seed.

    Examples
    --------
    >>> sample("gallager:3,6", 1000).matrix.shape
    (500, 1000)
    """
    family = parse_finite(options.code)
    code = finite_code(family, options.length, options.seed, options.lifting, options.lifting_rule)
    whole, punctured_share = without_share(family)
    is_given = shifts_in(whole) or code.length == sent_length(whole)
    if options.seed and is_given and not punctured_share:
        idle = warned("The seed has no effect: the matrix is given, so nothing is drawn.")
        return replace(code, notes=(*code.notes, idle))
    return code
