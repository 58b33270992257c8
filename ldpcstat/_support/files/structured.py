"""YAML and JSON, as people type them."""

import re
from typing import Any

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import content_lines

MAX_YAML_CHARACTERS = 4 * 2**20
_MAX_YAML_VALUES = 5_000_000


def parse_yaml(text: str) -> Any:
    """YAML or JSON. A key that stands twice is an error, since one of its values would be lost."""
    import yaml

    if len(text) > MAX_YAML_CHARACTERS:
        raise InputError(f"YAML and JSON are limited to {MAX_YAML_CHARACTERS >> 20} MB")
    text = _without_title(text)
    try:
        loader = yaml.SafeLoader(
            re.sub(r"(?m)^[\t ]+", lambda m: m[0].expandtabs(2), text).replace("\t", " ")
        )
        root = loader.get_single_node()
        if root is None:
            return None
        if _count_values(root, {}) > _MAX_YAML_VALUES:
            raise InputError(f"its aliases expand to over {_MAX_YAML_VALUES:,} values")
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}not valid YAML or JSON: {error.problem}") from None
    except InputError:
        raise
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(f"not valid YAML or JSON: {str(error).splitlines()[0]}") from None


def _without_title(text: str) -> str:
    first = next(iter(content_lines(text[:100_000])), None)
    if first is None or re.match(r"""\s*([-\[{]|["']?[\w ]+["']?\s*:)""", first.text):
        return text
    lines = text.split("\n")
    lines[first.number - 1] = ""
    return "\n".join(lines)


def _count_values(node: Any, counted: dict[int, int]) -> int:
    if id(node) not in counted:
        children = [] if node.id == "scalar" else node.value
        if node.id == "mapping":
            seen = set()
            for key, _ in node.value:
                if key.id == "scalar" and key.value in seen:
                    raise InputError(f"line {key.start_mark.line + 1}: {key.value!r} stands twice")
                seen.add(str(key.value))
            children = [value for _, value in node.value]
        counted[id(node)] = 1 + sum(_count_values(child, counted) for child in children)
    return counted[id(node)]
