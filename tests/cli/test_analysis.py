import re

import pytest


def test_the_text_gives_both_names(cli):
    text = cli("thresholds gallager:3,6 --channel bec")
    assert re.search(r"(?m)^BP threshold \(spinodal\) +0\.4294398", text)
    assert re.search(r"(?m)^MAP threshold \(thermodynamic\) +0\.4881508", text)


def test_another_decoder_is_not_called_bp(cli):
    text = cli("thresholds gallager:3,6 --channel bsc --decoder gallager-a")
    assert re.search(r"(?m)^decoder threshold \(spinodal\) +0\.0394", text)
    assert "BP threshold" not in text and "MAP threshold" not in text


@pytest.mark.parametrize("command", ["thresholds", "tune --bits 2 --iterations 3 --target 1e-2"])
def test_json_gives_both_names(cli, command):
    result = cli(f"{command} gallager:3,6 --channel biawgn --json")
    assert result["bp_threshold"] == result["spinodal"] > 0
    assert result["bp_threshold_ebn0"] == result["ebn0"]
    assert result["map_threshold"] == result["thermodynamic"]


@pytest.mark.parametrize("command", ["thresholds", "solve", "evolve", "tune"])
def test_help_ends_with_an_example(cli, command):
    assert cli(f"{command} --help").splitlines()[-1].startswith(f"  ldpcstat {command} ")
