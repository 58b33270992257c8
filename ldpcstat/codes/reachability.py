"""What the wiring alone says about the two ends of decoding."""

from ldpcstat.codes.ensemble import Ensemble


def certain_at_ferromagnet(ensemble: Ensemble) -> tuple[list[bool], list[bool]]:
    """Which edge types carry certainty to the checks, and to the variables, once decoding is done.

    All do, unless there are variables of degree 1.
    """
    to_checks = [True] * len(ensemble.check_edges)
    to_variables = [True] * len(ensemble.variable_edges)
    changed = any(node.degree == 1 for node in ensemble.variables)
    while changed:
        before = sum(to_checks) + sum(to_variables)
        unsure_variables = {
            edge
            for node in ensemble.variables
            for edge, _ in node.ports
            if not any(to_variables[e] for e, _ in node.others(edge))
        }
        unsure_checks = {
            edge
            for node in ensemble.checks
            for edge, _ in node.ports
            if not all(to_checks[e] for e, _ in node.others(edge))
        }
        for link in ensemble.links:
            to_checks[link.check_end] &= link.variable_end not in unsure_variables
            to_variables[link.variable_end] &= link.check_end not in unsure_checks
        changed = sum(to_checks) + sum(to_variables) < before
    return to_checks, to_variables


def blank_at_paramagnet(ensemble: Ensemble) -> list[bool] | None:
    """Which edge types bring the checks nothing at first; None if some check can reply anyway."""
    informed = {e for node in ensemble.variables if node.prior for e, _ in node.ports}
    blank = [not known for known in ensemble.known_shares]
    for link in ensemble.links:
        blank[link.check_end] &= link.variable_end not in informed
    silent = all(sum(d for e, d in node.ports if blank[e]) >= 2 for node in ensemble.checks)
    return blank if silent else None


def has_unreached_bits(ensemble: Ensemble) -> bool:
    """Whether some unsent variables never hear anything, since each check has two of them."""
    waiting = [node for node in ensemble.variables if not node.prior]
    informed = {e for node in ensemble.variables if node.prior for e, _ in node.ports}
    while waiting:
        heard = {link.check_end for link in ensemble.links if link.variable_end in informed}
        heard |= {edge for edge, known in enumerate(ensemble.known_shares) if known}
        replies = {
            edge
            for node in ensemble.checks
            for edge, _ in node.ports
            if all(e in heard for e, _ in node.others(edge))
        }
        answered = {link.variable_end for link in ensemble.links if link.check_end in replies}
        reached = [node for node in waiting if any(e in answered for e, _ in node.ports)]
        if not reached:
            return True
        informed |= {e for node in reached for e, _ in node.ports}
        waiting = [node for node in waiting if node not in reached]
    return False
