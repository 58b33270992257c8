"""The random code that has the degrees of a matrix. Each counter gives the nodes by degree."""

from collections import Counter

from ldpcstat.codes.ensemble import Ensemble, Node, Prior


def degree_ensemble(sent: Counter[int], punctured: Counter[int], checks: Counter[int]) -> Ensemble:
    edges = sum(degree * count for degree, count in checks.items())

    def nodes(counts: Counter[int], prior: Prior) -> tuple[Node, ...]:
        return tuple(Node(n / edges, ((0, d),), prior) for d, n in sorted(counts.items()) if n)

    variables = nodes(sent, Prior.CHANNEL) + nodes(punctured, Prior.NOTHING)
    return Ensemble(variables, nodes(checks, Prior.NOTHING))


def degree_labels(sent: Counter[int], punctured: Counter[int]) -> list[str]:
    """What to call the variable types of `degree_ensemble`."""
    labels = [f"degree {degree}" for degree in sorted(+sent)]
    return labels + [f"punctured, degree {degree}" for degree in sorted(+punctured)]
