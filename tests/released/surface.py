"""What programs and configs can rely on. Run on a release, this prints the file that pins it."""

import inspect
import json
from importlib import import_module

from typer.main import get_command

MODULES = ("ldpcstat", "ldpcstat.channels", "ldpcstat.codes")
OTHERS = (
    "ldpcstat.errors:ConvergenceError",
    "ldpcstat.errors:InputError",
    "ldpcstat.errors:LdpcstatError",
    "ldpcstat.progress:listening",
    "ldpcstat.pipeline.run:plan_run",
    "ldpcstat.pipeline.study:create_study",
)


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception's are built in
        return []
    return [
        str(p.replace(annotation=p.empty)) + "!" * (p.kind == p.KEYWORD_ONLY) for p in parameters
    ]


def python_names():
    """The arguments of each public function, class and method. A ! marks keyword-only ones."""
    places = [f"{module}:{name}" for module in MODULES for name in import_module(module).__all__]
    found, seen = {}, set()
    for place in [*places, *OTHERS]:
        module, name = place.split(":")
        found[place] = _arguments(thing := getattr(import_module(module), name))
        if inspect.isclass(thing) and not issubclass(thing, Exception) and thing not in seen:
            seen.add(thing)
            for key, member in inspect.getmembers(thing):
                if not key.startswith("_"):
                    found[f"{place}.{key}"] = (
                        _arguments(member) if inspect.isfunction(member) else []
                    )
    return found


def flags():
    commands = get_command(import_module("ldpcstat.cli").app).commands
    return {
        name: {
            flag.opts[0]: "required" if flag.required else flag.default for flag in command.params
        }
        for name, command in commands.items()
    }


if __name__ == "__main__":
    parts = [
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps({key: value})[1:-1]}" for key, value in found.items())
        + "\n}"
        for part, found in (("python", python_names()), ("flags", flags()))
    ]
    print("{", ",\n".join(parts), "}", sep="\n")
