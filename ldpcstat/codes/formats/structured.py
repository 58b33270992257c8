"""YAML and JSON: degree distributions, protographs, chains and multi-edge ensembles."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ldpcstat._support.errors import InputError, unknown
from ldpcstat._support.files.structured import parse_yaml
from ldpcstat._support.files.text import content_lines, without_comments
from ldpcstat.codes.columns import parse_columns
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import protograph
from ldpcstat.codes.formats.polynomials import by_place
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.irregular import Irregular, MultiEdge, NodeType, edge_shares, normalised
from ldpcstat.codes.protograph import edge_count_matrix, protograph_chain

Fields = dict[str, Any]
_SHARE = "punctured_share"
_IGNORED = ("name", "title", "source", "comment", "description")


def recognises(source: Source) -> bool:
    starts = [line.text.strip() for line in content_lines(source.text[:100_000])[:2]]  # or a title
    is_mapping = any(start.startswith("{") for start in starts)
    # Braces also hold the arrays of C, and a mapping may only name a matrix.
    has_pairs = ":" in source.text and not re.search(r"\[\s*\[", source.text)
    return (is_mapping and has_pairs) or bool(_first_key(source.text))


def read(source: Source) -> Code:
    data = parse_yaml(source.text)
    known = [key for keys, _ in _FORMS for key in keys]
    fields = _fields(data, [*dict.fromkeys(known), _SHARE, *_IGNORED], "the file")
    if _SHARE in fields and source.options.punctured_share is None:
        source.options = source.options._replace(punctured_share=_number(fields[_SHARE], _SHARE))
    fields = {key: value for key, value in fields.items() if key not in (_SHARE, *_IGNORED)}
    for keys, reader in _FORMS:
        if fields and set(fields) <= set(keys):
            return reader(source, fields)
    raise InputError(
        f"the keys {', '.join(fields) or '(none)'} make no code. Give lambda and rho; base; "
        "components and length; or variables and checks"
    )


def _first_key(text: str) -> re.Match[str] | None:
    keys = "|".join(key for keys, _ in _FORMS for key in keys)
    return re.search(
        rf"""(?im)(?:^|[{{,])[ \t]*["']?({keys})["']?[ \t]*:""", without_comments(text[:100_000])
    )


def _fields(data: Any, allowed: list[str], where: str) -> Fields:
    if not isinstance(data, dict):
        raise InputError(f"{where} must be a mapping with keys from: {', '.join(allowed)}")
    fields = {str(key).strip().lower(): value for key, value in data.items()}
    for key in fields:
        if key not in allowed:
            raise InputError(f"{where} has an {unknown('key', key, allowed)}")
    if len(fields) < len(data):
        raise InputError(f"{where} has a key twice")
    return fields


def _required(fields: Fields, key: str, where: str = "the file") -> Any:
    if fields.get(key) is None:
        raise InputError(f"{where} needs the key {key!r}")
    return fields[key]


def _number(value: Any, where: str) -> float:
    try:
        if not isinstance(value, bool):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{where} must be a number, not {value!r}")


def _whole(value: Any, where: str) -> int:
    if not (number := _number(value, where)).is_integer():
        raise InputError(f"{where} must be a whole number, not {value!r}")
    return int(number)


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _columns(fields: Fields, key: str) -> tuple[int, ...]:
    return parse_columns(_list(fields.get(key)), key)


def _shares(source: Source, fields: Fields, by_edge: str, by_node: str) -> dict[int, float]:
    if (by_edge in fields) == (by_node in fields):
        raise InputError(f"give one of {by_edge} (edge shares) and {by_node} (node shares)")
    key = by_edge if by_edge in fields else by_node
    if isinstance(fields[key], list):
        words = [word for item in fields[key] for word in str(item).split()]  # MATLAB has no commas
        fields[key] = by_place(source, key, [_number(word, f"a share in {key}") for word in words])
    if not isinstance(fields[key], dict):
        raise InputError(f"{key} must map each degree to its share, as in {{2: 0.3, 3: 0.7}}")
    shares = {
        _whole(degree, f"a degree in {key}"): _number(share, f"{key}[{degree}]")
        for degree, share in fields[key].items()
    }
    if len(shares) < len(fields[key]):
        raise InputError(f"a degree stands twice in {key}")
    return shares if key == by_edge else edge_shares(normalised(shares, key))


def _irregular(source: Source, fields: Fields) -> Code:
    source.options.refuse("a degree distribution")
    variables = _shares(source, fields, "lambda", "variable_nodes")
    code = Irregular(variables, _shares(source, fields, "rho", "check_nodes"), source.name)
    code.notes = ("Read as a degree distribution.",)
    if 1 in code.variable_shares and "lambda" in fields:
        code.notes += (
            "It has variables of degree 1. The keys of lambda and rho are node degrees: if you "
            "wrote the powers of x, add one to each.",
        )
    return code


def _protograph(source: Source, fields: Fields) -> Code:
    base = edge_count_matrix(_required(fields, "base"), "base")
    unsent, known = _columns(fields, "punctured"), _columns(fields, "shortened")
    return protograph(source, base, "a matrix of edge counts", unsent, shortened=known)


def _chain(source: Source, fields: Fields) -> Code:
    options = source.options
    allowed = ("punctured", "shortened", "entries" if options.entries == "counts" else "")
    options.refuse("a chain", but=allowed)
    parts = _list(_required(fields, "components"))
    length = _whole(_required(fields, "length"), "length")
    unsent = _columns(fields, "punctured") if options.punctured is None else options.punctured
    known = _columns(fields, "shortened") if options.shortened is None else options.shortened
    code = protograph_chain(parts, length, unsent, source.name, known)
    height, width = np.shape(np.array(parts[0], ndmin=2))
    code.notes = (
        f"Read as a terminated chain of {length} protographs with {len(parts)} components of "
        f"{height} rows and {width} columns.",
    )
    return code


def _node_types(fields: Fields, side: str, keys: list[str]) -> list[NodeType]:
    nodes = []
    for index, item in enumerate(_list(_required(fields, side))):
        where = f"{side}[{index}]"
        node = _fields(item, keys, where)
        fraction = _number(_required(node, "fraction", where), f"{where}.fraction")
        degrees = [_whole(d, f"{where}.degrees") for d in _list(_required(node, "degrees", where))]
        if node.get("punctured", False) not in (True, False):
            raise InputError(f"{where}.punctured must be true or false")
        nodes.append(NodeType(fraction, degrees, bool(node.get("punctured"))))
    return nodes


def _multi_edge(source: Source, fields: Fields) -> Code:
    source.options.refuse("a multi-edge ensemble")
    variables = _node_types(fields, "variables", ["fraction", "degrees", "punctured"])
    code = MultiEdge(variables, _node_types(fields, "checks", ["fraction", "degrees"]), source.name)
    code.notes = ("Read as a multi-edge ensemble.",)
    return code


_FORMS: tuple[tuple[tuple[str, ...], Callable[[Source, Fields], Code]], ...] = (
    (("lambda", "rho", "variable_nodes", "check_nodes"), _irregular),
    (("base", "punctured", "shortened"), _protograph),
    (("components", "length", "punctured", "shortened"), _chain),
    (("variables", "checks"), _multi_edge),
)


def degree_distribution_text(code: Irregular, comment: str) -> str:
    """The YAML that `read` turns back into this code."""
    sides = {"lambda": code.variable_shares, "rho": code.check_shares}
    lines = [f"# {line}" for line in comment.splitlines()]
    for key, shares in sides.items():
        lines += [f"{key}:", *(f"  {degree}: {share:.9f}" for degree, share in shares.items())]
    return "\n".join(lines) + "\n"
