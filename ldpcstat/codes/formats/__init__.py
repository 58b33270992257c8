"""Code files, recognised by their content. A format is one module and one line in `_FORMATS`."""

from ldpcstat.base.errors import InputError, located
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats import alist, edge_list, ens, matrix, structured
from ldpcstat.codes.formats.source import Options, Source

_FORMATS = (structured, edge_list, ens, alist, matrix)


def read_code(name: str, text: str, options: Options) -> Code:
    source = Source(name, text, options)
    with located(source.name):
        for reader in _FORMATS:
            if reader.recognises(source):
                code: Code = reader.read(source)
                return code
        raise InputError("there is no code in it: it holds no rows of numbers and no known key")
