"""The random code that has the degrees of a matrix. Each counter gives the nodes by degree."""

from collections import Counter

from ldpcstat.codes.ensemble import Ensemble, Node, Prior


def degree_ensemble(sent: Counter[int], punctured: Counter[int], checks: Counter[int]) -> Ensemble:
    """The ensemble of one edge type that has these numbers of nodes of each degree."""
    edges = sum(degree * count for degree, count in checks.items())

    def nodes(counts: Counter[int], prior: Prior) -> tuple[Node, ...]:
        return tuple(
            Node(share=count / edges, ports=((0, degree),), prior=prior)
            for degree, count in sorted(counts.items())
            if count
        )

    return Ensemble(
        variables=nodes(sent, Prior.CHANNEL) + nodes(punctured, Prior.NOTHING),
        checks=nodes(checks, Prior.NOTHING),
    )


def degree_labels(sent: Counter[int], punctured: Counter[int]) -> list[str]:
    """What to call the variable types of `degree_ensemble`."""
    labels = [f"degree {degree}" for degree in sorted(sent) if sent[degree]]
    labels += [f"punctured, degree {degree}" for degree in sorted(punctured) if punctured[degree]]
    return labels
