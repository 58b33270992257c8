"""YAML and JSON: degree distributions, protographs, chains and multi-edge ensembles."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, SupportsFloat, cast

import numpy as np
from numpy.typing import ArrayLike

from ldpcstat._support.errors import InputError, unknown
from ldpcstat._support.files.structured import parse_yaml
from ldpcstat._support.files.text import content_lines, without_comments
from ldpcstat.codes.columns import parse_columns
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import from_base_matrix
from ldpcstat.codes.formats.polynomials import by_place
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.irregular import Irregular, MultiEdge, NodeType, edge_shares, normalised
from ldpcstat.codes.protograph import edge_count_matrix, protograph_chain

Fields = dict[str, object]
_SHARE = "punctured_share"
_IGNORED = ("name", "title", "source", "comment", "description")


class _YamlForm(NamedTuple):
    """A kind of code: the keys that its file may have, and the function that reads them."""

    keys: tuple[str, ...]
    read: Callable[[Source, Fields], Code]


def recognises(source: Source) -> bool:
    first_lines = content_lines(source.text[:100_000])[:2]  # a title may come first
    is_mapping = any(line.text.strip().startswith("{") for line in first_lines)
    # Braces also hold the arrays of C, and a mapping may only name a matrix.
    has_pairs = ":" in source.text and not re.search(r"\[\s*\[", source.text)
    return (is_mapping and has_pairs) or _has_known_key(source.text)


def read(source: Source) -> Code:
    fields = _fields(parse_yaml(source.text), [*_KEYS, _SHARE, *_IGNORED], "the file")
    if _SHARE in fields and source.options.punctured_share is None:
        source.options = source.options._replace(punctured_share=_number(fields[_SHARE], _SHARE))
    fields = {key: value for key, value in fields.items() if key not in (_SHARE, *_IGNORED)}
    for form in _FORMS:
        if fields and set(fields) <= set(form.keys):
            return form.read(source, fields)
    raise InputError(
        f"the keys {', '.join(fields) or '(none)'} make no code. Give lambda and rho; base; "
        "components and length; or variables and checks"
    )


def _has_known_key(text: str) -> bool:
    key = rf"""(?im)(?:^|[{{,])[ \t]*["']?({"|".join(_KEYS)})["']?[ \t]*:"""
    return bool(re.search(key, without_comments(text[:100_000])))


def _fields(data: object, allowed: list[str], where: str) -> Fields:
    """A mapping with its keys in lower case. `where` names it in an error."""
    if not isinstance(data, dict):
        raise InputError(f"{where} must be a mapping with keys from: {', '.join(allowed)}")
    fields = {str(key).strip().lower(): value for key, value in data.items()}
    for key in fields:
        if key not in allowed:
            raise InputError(f"{where} has an {unknown('key', key, allowed)}")
    if len(fields) < len(data):
        raise InputError(f"{where} has a key twice")
    return fields


def _required(fields: Fields, key: str, where: str = "the file") -> object:
    if fields.get(key) is None:
        raise InputError(f"{where} needs the key {key!r}")
    return fields[key]


def _number(value: object, where: str) -> float:
    if isinstance(value, SupportsFloat | str | bytes) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            return float(value)
    raise InputError(f"{where} must be a number, not {value!r}")


def _whole(value: object, where: str) -> int:
    number = _number(value, where)
    if not number.is_integer():
        raise InputError(f"{where} must be a whole number, not {value!r}")
    return int(number)


def _list(value: object) -> list[object]:
    """A single value stands for a list of one."""
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def _columns(fields: Fields, key: str) -> tuple[int, ...]:
    return parse_columns(map(str, _list(fields.get(key))), key)


def _shares(source: Source, fields: Fields, edge_key: str, node_key: str) -> dict[int, float]:
    """One side's edge shares by degree. The file gives either those or its node shares."""
    if (edge_key in fields) == (node_key in fields):
        raise InputError(f"give one of {edge_key} (edge shares) and {node_key} (node shares)")
    key = edge_key if edge_key in fields else node_key
    written = fields[key]
    if isinstance(written, list):
        words = [word for item in written for word in str(item).split()]  # MATLAB has no commas
        written = by_place(source, key, [_number(word, f"a share in {key}") for word in words])
    if not isinstance(written, dict):
        raise InputError(f"{key} must map each degree to its share, as in {{2: 0.3, 3: 0.7}}")
    shares = {
        _whole(degree, f"a degree in {key}"): _number(share, f"{key}[{degree}]")
        for degree, share in written.items()
    }
    if len(shares) < len(written):
        raise InputError(f"a degree stands twice in {key}")
    return shares if key == edge_key else edge_shares(normalised(shares, key))


def _irregular(source: Source, fields: Fields) -> Code:
    source.options.refuse("a degree distribution")
    code = Irregular(
        variable_shares=_shares(source, fields, edge_key="lambda", node_key="variable_nodes"),
        check_shares=_shares(source, fields, edge_key="rho", node_key="check_nodes"),
        name=source.name,
    )
    code.notes = ("Read as a degree distribution.",)
    if 1 in code.variable_shares and "lambda" in fields:
        code.notes += (
            "It has variables of degree 1. The keys of lambda and rho are node degrees: if you "
            "wrote the powers of x, add one to each.",
        )
    return code


def _protograph(source: Source, fields: Fields) -> Code:
    return from_base_matrix(
        source,
        base=edge_count_matrix(cast(ArrayLike, _required(fields, "base")), "base"),
        form="a matrix of edge counts",
        punctured=_columns(fields, "punctured"),
        shortened=_columns(fields, "shortened"),
    )


def _chain(source: Source, fields: Fields) -> Code:
    options = source.options
    allowed = ["punctured", "shortened"]
    if options.entries == "counts":
        allowed.append("entries")
    options.refuse("a chain", allowed=allowed)
    components = cast(list[ArrayLike], _list(_required(fields, "components")))
    length = _whole(_required(fields, "length"), "length")
    punctured = _columns(fields, "punctured") if options.punctured is None else options.punctured
    shortened = _columns(fields, "shortened") if options.shortened is None else options.shortened
    code = protograph_chain(components, length, punctured, name=source.name, shortened=shortened)
    height, width = np.array(components[0], ndmin=2).shape
    code.notes = (
        f"Read as a terminated chain of {length} protographs with {len(components)} components of "
        f"{height} rows and {width} columns.",
    )
    return code


def _node_types(fields: Fields, side: str, keys: list[str]) -> list[NodeType]:
    nodes = []
    for index, item in enumerate(_list(_required(fields, side))):
        where = f"{side}[{index}]"
        node = _fields(item, keys, where)
        fraction = _number(_required(node, "fraction", where), f"{where}.fraction")
        written_degrees = _list(_required(node, "degrees", where))
        degrees = [_whole(degree, f"{where}.degrees") for degree in written_degrees]
        punctured = node.get("punctured", False)
        if punctured not in (True, False):
            raise InputError(f"{where}.punctured must be true or false")
        nodes.append(NodeType(fraction=fraction, degrees=degrees, punctured=bool(punctured)))
    return nodes


def _multi_edge(source: Source, fields: Fields) -> Code:
    source.options.refuse("a multi-edge ensemble")
    code = MultiEdge(
        variables=_node_types(fields, "variables", keys=["fraction", "degrees", "punctured"]),
        checks=_node_types(fields, "checks", keys=["fraction", "degrees"]),
        name=source.name,
    )
    code.notes = ("Read as a multi-edge ensemble.",)
    return code


_FORMS = (
    _YamlForm(keys=("lambda", "rho", "variable_nodes", "check_nodes"), read=_irregular),
    _YamlForm(keys=("base", "punctured", "shortened"), read=_protograph),
    _YamlForm(keys=("components", "length", "punctured", "shortened"), read=_chain),
    _YamlForm(keys=("variables", "checks"), read=_multi_edge),
)
_KEYS = tuple(dict.fromkeys(key for form in _FORMS for key in form.keys))


def degree_distribution_text(code: Irregular, comment: str) -> str:
    """The YAML that `read` turns back into this code."""
    sides = {"lambda": code.variable_shares, "rho": code.check_shares}
    lines = [f"# {line}" for line in comment.splitlines()]
    for key, shares in sides.items():
        lines += [f"{key}:", *(f"  {degree}: {share:.9f}" for degree, share in shares.items())]
    return "\n".join(lines) + "\n"
