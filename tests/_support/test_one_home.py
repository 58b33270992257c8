"""One field of an `Options` class is an argument, a flag and a key of a sweep."""

import inspect

import pytest
import typer
from typer.testing import CliRunner

from ldpcstat import InputError
from ldpcstat._support.options import operation, option, whole
from ldpcstat.cli.command import command
from ldpcstat.pipeline.sweeps.blocks import with_its_options
from ldpcstat.pipeline.sweeps.registry import stage
from ldpcstat.simulation.options import SimulateOptions


class OneMore(SimulateOptions):
    min_frames: int = option(whole(1, 99), "Run at least this many frames.", default=5)


def test_in_python():
    @operation(OneMore)
    def simulate(options):
        """Summary."""
        return options.min_frames

    assert inspect.signature(simulate).parameters["min_frames"].default == 5
    assert "Run at least this many frames." in simulate.__doc__
    assert simulate("gallager:3,6", "bec", 0.1, min_frames=7) == 7
    with pytest.raises(InputError, match=r"min_frames is 100.*1 to 99"):
        simulate("gallager:3,6", "bec", 0.1, min_frames=100)


def test_on_the_command_line():
    @command(group="", example="")
    def simulate(options: OneMore):
        print(options.min_frames)

    app = typer.Typer()
    app.command()(simulate.run)
    words = ["gallager:3,6", "--channel=bec", "--noise=0.1", "--min-frames=7"]
    assert CliRunner().invoke(app, words).output == "7\n"


def test_in_a_sweep():
    class Block(stage("simulate").settings):
        options = OneMore

    block = with_its_options(Block)
    assert [it["min_frames"] for it in block.read({"min_frames": "7"}).combinations()] == [7]
    with pytest.raises(InputError, match=r"min_frames is 100.*1 to 99"):
        block.read({"min_frames": 100})
