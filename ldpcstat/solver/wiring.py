"""What follows from an ensemble alone, whatever the channel."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.codes.ensemble import Ensemble, Prior
from ldpcstat.codes.reachability import blank_at_paramagnet, certain_at_ferromagnet
from ldpcstat.codes.symmetry import merge_equivalent
from ldpcstat.solver.linearised import ErrorGrowth
from ldpcstat.solver.tape import record


class Wiring:
    """An ensemble's tape, and which of its messages become certain or stay blank."""

    def __init__(self, original: Ensemble) -> None:
        ensemble, variable_types = merge_equivalent(original)
        self.ensemble = ensemble
        """The ensemble, with the types that decoding cannot tell apart merged."""
        self.variable_types = variable_types
        """The merged type of each of the original variable types."""
        self.tape = record(ensemble)
        self.blank = blank_at_paramagnet(ensemble)
        """Which edge types are blank at the paramagnet. It is false if there is no paramagnet."""
        to_checks, to_variables = certain_at_ferromagnet(ensemble)
        self.never_certain = [
            node
            for node in ensemble.variables
            if not any(to_variables[edge] for edge, _ in node.ports)
        ]
        """The variable types that stay in doubt even when decoding succeeds."""
        only_degree_one = all(node.degree == 1 for node in self.never_certain)
        self.has_ferromagnet = any(to_checks) and only_degree_one
        self.watched = np.array(to_checks) | (not self.has_ferromagnet)
        """The edge types that become certain when decoding succeeds, or all if it never does."""
        self.ferromagnet_growth = ErrorGrowth(ensemble, at_variables=True, active=to_variables)
        undamped_radius = self.ferromagnet_growth.radius(
            prior_gains=(1, 1, 1), edge_gains=[1.0] * len(to_variables)
        )
        self.has_cycles = undamped_radius > 0
        self.check_degree = max(node.degree for node in ensemble.checks)

    @cached_property
    def paramagnet_growth(self) -> ErrorGrowth | None:
        """How errors would grow there without any bias. None if it is never unstable, or absent."""
        variables = tuple(
            node._replace(prior=Prior.NOTHING) if node.prior == Prior.BIAS else node
            for node in self.ensemble.variables
        )
        blank = blank_at_paramagnet(replace(self.ensemble, variables=variables))
        if not blank:
            return None
        growth = ErrorGrowth(self.ensemble, at_variables=False, active=blank)
        return growth if growth else None

    @cached_property
    def sent_shares(self) -> Floats:
        """For each edge type at the checks, the share of its sockets that hold a sent bit."""
        ensemble = self.ensemble
        at_variables = np.zeros(len(ensemble.variable_edges))
        at_checks = np.zeros(len(ensemble.check_edges))
        for node in ensemble.variables:
            if node.prior != Prior.CHANNEL:
                continue
            for edge, degree in node.ports:
                at_variables[edge] += node.share * degree / ensemble.variable_edges[edge]
        for link in ensemble.links:
            at_checks[link.check_end] += at_variables[link.variable_end] * link.edges
        return at_checks / ensemble.check_edges


wiring = lru_cache(maxsize=32)(Wiring)
"""An ensemble's `Wiring`, which is cached because most codes are solved several times."""
