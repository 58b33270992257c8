"""Random puncturing, of any code."""

from dataclasses import replace

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code, Ensemble, Prior


class PartlySent(Code):
    """`whole`, with a share of the bits that it would send left unsent, at random."""

    def __init__(self, whole: Code, share: float, name: str | None = None) -> None:
        if not 0 < share < 1:
            raise InputError(f"the punctured share is {share:g}, but it must be from 0 to below 1")
        self._name = name or f"{whole.name} --punctured-share {share:.15g}"
        self.notes: tuple[str, ...] = (
            *whole.notes,
            f"A share of {share:g} of the bits that it would send is punctured, at random.",
        )
        self.ensemble_notes = whole.ensemble_notes
        self.whole, before = without_share(whole)
        self.share = before + share * (1 - before)
        self._check_rate()

    @property
    def name(self) -> str:
        return self._name

    @property
    def rate(self) -> float:
        return self.whole.rate / (1 - self.share)

    @property
    def has_mirror(self) -> bool:
        return self.whole.has_mirror

    @property
    def counted_shares(self) -> list[float]:
        """Which bits are punctured at random does not change which are wanted."""
        pairs = zip(self.whole.counted_shares, self.whole.ensemble().variables, strict=True)
        sent, punctured = [], []
        for counted, node in pairs:
            if node.prior == Prior.CHANNEL:
                punctured.append(counted * self.share)
                counted *= 1 - self.share
            sent.append(counted)
        return sent + punctured

    @property
    def variable_labels(self) -> list[str]:
        labels = self.whole.variable_labels
        pairs = zip(labels, self.whole.ensemble().variables, strict=True)
        return labels + [f"{it}, punctured" for it, node in pairs if node.prior == Prior.CHANNEL]

    def ensemble(self) -> Ensemble:
        whole = self.whole.ensemble()
        variables = list(whole.variables)
        for index, node in enumerate(whole.variables):
            if node.prior == Prior.CHANNEL:
                variables[index] = node._replace(share=node.share * (1 - self.share))
                variables.append(node._replace(share=node.share * self.share, prior=Prior.NOTHING))
        return replace(whole, variables=tuple(variables))


def without_share(code: Code) -> tuple[Code, float]:
    return (code.whole, code.share) if isinstance(code, PartlySent) else (code, 0.0)


def left_to_send(length: int, share: float) -> int:
    return length - round(share * length)
