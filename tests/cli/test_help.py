import re

import pytest

from ldpcstat.cli import COMMANDS

NAMES = [command.run.__name__.replace("_", "-") for command in COMMANDS]


def test_the_commands_are_grouped_and_no_summary_is_cut(cli):
    words = " ".join(cli("--help").split())
    for command in COMMANDS:
        summary = command.run.__doc__.partition("\n\n")[0]
        assert f"{command.group}:" in words
        assert "".join(summary.split()) in words.replace(" ", "")


@pytest.mark.parametrize("name", NAMES)
def test_a_command_ends_its_help_with_an_example_of_its_own_flags(cli, name):
    flags, _, example = cli(f"{name} --help").partition("\nExample:\n")
    assert example.split()[:2] == ["ldpcstat", name]
    assert set(re.findall(r"--[\w-]+", example)) <= set(re.findall(r"--[\w-]+", flags))
