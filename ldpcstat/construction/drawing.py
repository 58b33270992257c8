"""A matrix that is drawn for its own sake, so that the seed serves nothing else."""

from dataclasses import replace

from ldpcstat.base.notes import warned
from ldpcstat.codes import CodeLike, parse_finite
from ldpcstat.codes.finite import FiniteCode, sent_length, shifts_in
from ldpcstat.codes.puncturing import without_share
from ldpcstat.montecarlo import sampling


def sample(
    code: CodeLike,
    length: int | None = None,
    seed: int = 0,
    lifting: int | None = None,
    lifting_rule: str | None = None,
) -> FiniteCode:
    """A code with `length` sent bits and no double edge.

    A matrix gives itself unless `length` differs, and shifts give their lift at any length.
    """
    parsed = parse_finite(code)
    finite = sampling.sample(parsed, length, seed, lifting, lifting_rule)
    whole, share = without_share(parsed)
    is_given = shifts_in(whole) or finite.length == sent_length(whole)
    if seed and is_given and not share:
        idle = warned("--seed has no effect: the matrix is given, so nothing is drawn.")
        return replace(finite, notes=(*finite.notes, idle))
    return finite
