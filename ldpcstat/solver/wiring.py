"""What follows from an ensemble alone, whatever the channel."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.codes.ensemble import Ensemble, Prior
from ldpcstat.codes.reachability import blank_at_paramagnet, certain_at_ferromagnet
from ldpcstat.codes.symmetry import merge_equivalent
from ldpcstat.solver.linearised import Growth
from ldpcstat.solver.tape import record


class Wiring:
    def __init__(self, given: Ensemble) -> None:
        self.ensemble, self.variable_types = ensemble, _ = merge_equivalent(given)
        self.tape = record(ensemble)
        self.blank = blank_at_paramagnet(ensemble)
        to_checks, to_variables = certain_at_ferromagnet(ensemble)
        self.never_certain = [
            node for node in ensemble.variables if not any(to_variables[e] for e, _ in node.ports)
        ]
        self.has_ferromagnet = any(to_checks) and all(n.degree == 1 for n in self.never_certain)
        self.watched = np.array(to_checks) | (not self.has_ferromagnet)
        self.ferromagnet_growth = Growth(ensemble, True, to_variables)
        self.has_cycles = self.ferromagnet_growth.radius((1, 1, 1), [1.0] * len(to_variables)) > 0
        self.check_degree = max(node.degree for node in ensemble.checks)

    @cached_property
    def paramagnet_growth(self) -> Growth | None:
        """As it would be without any bias. None if the paramagnet is never unstable, or absent."""
        variables = tuple(
            node._replace(prior=Prior.NOTHING) if node.prior == Prior.BIAS else node
            for node in self.ensemble.variables
        )
        blank = blank_at_paramagnet(replace(self.ensemble, variables=variables))
        return (Growth(self.ensemble, False, blank) or None) if blank else None

    @cached_property
    def heard_shares(self) -> Floats:
        """For each edge type at the checks, the share of its sockets that hold a sent bit."""
        ensemble = self.ensemble
        sent, heard = np.zeros(len(ensemble.variable_edges)), np.zeros(len(ensemble.check_edges))
        for node in ensemble.variables:
            for edge, degree in node.ports if node.prior == Prior.CHANNEL else ():
                sent[edge] += node.share * degree / ensemble.variable_edges[edge]
        for link in ensemble.links:
            heard[link.check_end] += sent[link.variable_end] * link.edges
        return heard / ensemble.check_edges


wiring = lru_cache(maxsize=32)(Wiring)
"""A code is mostly asked about several times."""
