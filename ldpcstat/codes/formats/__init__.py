"""Code files, recognised by their content. A format is one module and one line in `_FORMATS`."""

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats import (
    alist,
    binary,
    compressed,
    edge_list,
    ens,
    market,
    octave,
    polynomials,
    sent_columns,
    structured,
    table,
)
from ldpcstat.codes.formats.source import Source

_FORMATS = (
    binary,
    market,
    octave,
    compressed,
    structured,
    polynomials,
    edge_list,
    sent_columns,
    ens,
    alist,
    table,
)
"""The surer a format is to recognise, the earlier it stands."""


def read_code(source: Source) -> Code:
    """The code in a file, read by the first format that recognises its content."""
    for reader in _FORMATS:
        if reader.recognises(source):
            code: Code = reader.read(source)
            return code
    raise InputError("there is no code in it: it holds no rows of numbers and no known key")
