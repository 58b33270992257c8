"""YAML and JSON: degree distributions, protographs, chains and multi-edge ensembles."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ldpcstat.base.errors import InputError, unknown
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.irregular import Irregular, MultiEdge, NodeType, edge_shares, normalised
from ldpcstat.codes.protograph import edge_count_matrix, protograph_chain
from ldpcstat.files.structured import parse_yaml
from ldpcstat.files.text import content_lines

Fields = dict[str, Any]
_IGNORED = ("name", "title", "source", "comment", "description")


def recognises(source: Source) -> bool:
    starts = [line.text.strip() for line in content_lines(source.text[:100_000])[:2]]  # or a title
    is_json = any(start.startswith(("{", "[[")) or start == "[" for start in starts)
    return is_json or bool(_first_key(source.text))


def read(source: Source) -> Code:
    data = parse_yaml(source.text)
    if isinstance(data, list):
        data = {"base": data}
    known = [key for keys, _ in _FORMS for key in keys]
    fields = _fields(data, [*dict.fromkeys(known), *_IGNORED], "the file")
    fields = {key: value for key, value in fields.items() if key not in _IGNORED}
    for keys, reader in _FORMS:
        if fields and set(fields) <= set(keys):
            return reader(source, fields)
    raise InputError(
        f"the keys {', '.join(fields) or '(none)'} make no code. Give lambda and rho; base; "
        "components and length; or variables and checks"
    )


def _first_key(text: str) -> re.Match[str] | None:
    keys = "|".join(key for keys, _ in _FORMS for key in keys)
    return re.search(rf"""(?im)^[ \t]*["']?({keys})["']?[ \t]*:""", text[:100_000])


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


def _punctured(fields: Fields) -> list[int]:
    return [_whole(column, "a punctured column") for column in _list(fields.get("punctured"))]


def _shares(fields: Fields, by_edge: str, by_node: str) -> dict[int, float]:
    if (by_edge in fields) == (by_node in fields):
        raise InputError(f"give one of {by_edge} (edge shares) and {by_node} (node shares)")
    key = by_edge if by_edge in fields else by_node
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
    source.refuse_matrix_options("a degree distribution")
    variables = _shares(fields, "lambda", "variable_nodes")
    code = Irregular(variables, _shares(fields, "rho", "check_nodes"), source.name)
    code.notes = ("Read as a degree distribution.",)
    return code


def _protograph(source: Source, fields: Fields) -> Code:
    base = edge_count_matrix(_required(fields, "base"), "base")
    return source.protograph(base, "a matrix of edge counts", _punctured(fields))


def _chain(source: Source, fields: Fields) -> Code:
    if source.options.rows or source.options.entries == "shifts":
        raise InputError("--rows and --entries shifts do not apply to a chain")
    parts, length = (
        _list(_required(fields, "components")),
        _whole(_required(fields, "length"), "length"),
    )
    punctured = source.options.punctured
    code = protograph_chain(
        parts, length, _punctured(fields) if punctured is None else punctured, source.name
    )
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
    source.refuse_matrix_options("a multi-edge ensemble")
    variables = _node_types(fields, "variables", ["fraction", "degrees", "punctured"])
    code = MultiEdge(variables, _node_types(fields, "checks", ["fraction", "degrees"]), source.name)
    code.notes = ("Read as a multi-edge ensemble.",)
    return code


_FORMS: tuple[tuple[tuple[str, ...], Callable[[Source, Fields], Code]], ...] = (
    (("lambda", "rho", "variable_nodes", "check_nodes"), _irregular),
    (("base", "punctured"), _protograph),
    (("components", "length", "punctured"), _chain),
    (("variables", "checks"), _multi_edge),
)


def degree_distribution_text(code: Irregular, comment: str) -> str:
    """The YAML that `read` turns back into this code."""
    sides = {"lambda": code.variable_shares, "rho": code.check_shares}
    lines = [f"# {line}" for line in comment.splitlines()]
    for key, shares in sides.items():
        lines += [f"{key}:", *(f"  {degree}: {share:.9f}" for degree, share in shares.items())]
    return "\n".join(lines) + "\n"
