"""Random puncturing, of any code."""

from dataclasses import replace

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code, Ensemble, Prior
from ldpcstat.codes.rate_matched import RateMatched


class PartlySent(Code):
    """A code with a share of its sent bits punctured at random, which raises its rate.

    Parameters
    ----------
    whole
        The code before puncturing.
    share
        The share of its sent bits to leave out, above 0 and below 1.
    name
        What results and tables call the code. By default, the whole code's name with the share.

    Examples
    --------
    >>> import ldpcstat
    >>> PartlySent(ldpcstat.Gallager(3, 6), share=0.2)
    <PartlySent: Gallager(C=3, K=6), punctured share 0.2, rate 0.625>
    """

    def __init__(self, whole: Code, share: float, name: str | None = None) -> None:
        if not 0 < share < 1:
            raise InputError(f"the punctured share is {share:g}, but it must be from 0 to below 1")
        if isinstance(whole, RateMatched):
            raise InputError(
                f"{whole.name} takes no punctured share: send fewer bits, by a lower E"
            )
        self._name = name or f"{whole.name} --punctured-share {share:.15g}"
        self.notes: tuple[str, ...] = (
            *whole.notes,
            f"A share of {share:g} of the bits that it would send is punctured, at random.",
        )
        self.ensemble_notes = whole.ensemble_notes
        self.whole, earlier_share = without_share(whole)
        self.share = earlier_share + share * (1 - earlier_share)
        self._check_rate()

    def __repr__(self) -> str:
        return f"<PartlySent: {self.whole!r}, punctured share {self.share:g}, rate {self.rate:.6g}>"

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
        """How many bits of each variable type an error rate counts, the punctured ones included."""
        variables = self.whole.ensemble().variables
        sent = []
        punctured = []
        for counted, node in zip(self.whole.counted_shares, variables, strict=True):
            if node.prior == Prior.CHANNEL:
                sent.append(counted * (1 - self.share))
                punctured.append(counted * self.share)
            else:
                sent.append(counted)
        return sent + punctured

    @property
    def variable_labels(self) -> list[str]:
        labels = self.whole.variable_labels
        punctured = [
            f"{label}, punctured"
            for label, node in zip(labels, self.whole.ensemble().variables, strict=True)
            if node.prior == Prior.CHANNEL
        ]
        return labels + punctured

    def ensemble(self) -> Ensemble:
        whole = self.whole.ensemble()
        variables = list(whole.variables)
        for index, node in enumerate(whole.variables):
            if node.prior == Prior.CHANNEL:
                variables[index] = node._replace(share=node.share * (1 - self.share))
                variables.append(node._replace(share=node.share * self.share, prior=Prior.NOTHING))
        return replace(whole, variables=tuple(variables))


def without_share(code: Code) -> tuple[Code, float]:
    """The code before any random puncturing, and the share that is punctured."""
    if isinstance(code, PartlySent):
        return code.whole, code.share
    return code, 0.0


def left_to_send(length: int, share: float) -> int:
    """How many of `length` bits are sent once this share is punctured."""
    return length - round(share * length)
