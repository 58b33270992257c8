"""What the graph's wiring alone says about the start and the end of decoding."""

from ldpcstat.codes.ensemble import Ensemble, Prior


def certain_at_ferromagnet(ensemble: Ensemble) -> tuple[list[bool], list[bool]]:
    """Which edge types carry certainty to the checks, and to the variables, once decoding is done.

    All do, unless there are variables of degree 1.
    """
    to_checks = [True] * len(ensemble.check_edges)
    to_variables = [True] * len(ensemble.variable_edges)
    changed = any(node.degree == 1 for node in ensemble.variables)
    while changed:
        before = sum(to_checks) + sum(to_variables)
        # A variable's message is certain if any other input is, and a check's only if all are.
        uncertain_from_variables = {
            edge
            for node in ensemble.variables
            for edge, _ in node.ports
            if not any(to_variables[other] for other, _ in node.others(edge))
        }
        uncertain_from_checks = {
            edge
            for node in ensemble.checks
            for edge, _ in node.ports
            if not all(to_checks[other] for other, _ in node.others(edge))
        }
        for link in ensemble.links:
            if link.variable_end in uncertain_from_variables:
                to_checks[link.check_end] = False
            if link.check_end in uncertain_from_checks:
                to_variables[link.variable_end] = False
        changed = sum(to_checks) + sum(to_variables) < before
    return to_checks, to_variables


def blank_at_paramagnet(ensemble: Ensemble) -> list[bool] | None:
    """Which edge types bring the checks nothing at first; None if some check can reply anyway."""
    informed = _edge_types_with_a_prior(ensemble)
    is_blank = [not known for known in ensemble.known_shares]
    for link in ensemble.links:
        if link.variable_end in informed:
            is_blank[link.check_end] = False
    for check in ensemble.checks:
        blank_edges = sum(degree for edge, degree in check.ports if is_blank[edge])
        if blank_edges < 2:
            return None
    return is_blank


def has_unreached_bits(ensemble: Ensemble) -> bool:
    """Whether some unsent variables never receive anything, since each check has two of them."""
    waiting = [node for node in ensemble.variables if node.prior == Prior.NOTHING]
    informed = _edge_types_with_a_prior(ensemble)
    while waiting:
        at_checks = {link.check_end for link in ensemble.links if link.variable_end in informed}
        at_checks |= {edge for edge, known in enumerate(ensemble.known_shares) if known}
        replies = {
            edge
            for node in ensemble.checks
            for edge, _ in node.ports
            if all(other in at_checks for other, _ in node.others(edge))
        }
        answered = {link.variable_end for link in ensemble.links if link.check_end in replies}
        reached = [node for node in waiting if any(edge in answered for edge, _ in node.ports)]
        if not reached:
            return True
        informed |= {edge for node in reached for edge, _ in node.ports}
        waiting = [node for node in waiting if node not in reached]
    return False


def _edge_types_with_a_prior(ensemble: Ensemble) -> set[int]:
    """Those on which some variable has something to say in the first iteration."""
    informed = (node for node in ensemble.variables if node.prior != Prior.NOTHING)
    return {edge for node in informed for edge, _ in node.ports}
