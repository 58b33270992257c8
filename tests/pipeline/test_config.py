import re
from pathlib import Path

import pytest
from support import EXAMPLES, PROJECT, SAVED_AS

from ldpcstat import InputError
from ldpcstat.pipeline import config
from ldpcstat.pipeline.grid import build_grids
from ldpcstat.pipeline.loading import ConfigLayer
from ldpcstat.pipeline.plan import Plan
from ldpcstat.pipeline.records import Request
from ldpcstat.pipeline.sweeps.registry import stages
from ldpcstat.pipeline.sweeps.settings import CodeEntry

CLEAN = """\
tolerance: 1.0e-9
sweeps:
  - name: mine
    code: gallager
    C: [3, 4]
    K: 8
    channel: [bsc, biawgn, bilc]
    noise: [0.05, 0.1]
    diagrams: none
"""
ONE = "sweeps: [{name: a, codes: 'gallager:3,6', channel: bsc, %s}]"
PRODUCT = "sweeps: [{name: a, channel: bsc, %s}]"


def specs(plan):
    return [work.spec for work in plan.stages]


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_however_it_was_saved(plan, save):
    assert specs(plan(save(CLEAN))) == specs(plan(CLEAN))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("1.0e-9", "1e-9"),
        ("[bsc, biawgn, bilc]", "[laplace, BSC, awgn, bsc]"),
        ("code: gallager", "Code: Gallager"),
        ("C: [3, 4]", "c: {start: 3, stop: 4}"),
        ("K: 8", "K: ['8', 3]"),
        ("[0.05, 0.1]", "{start: 5e-2, stop: 0.1, points: 2}"),
        ("  ", "\t"),
    ],
)
def test_however_it_was_typed(plan, clean, typed):
    assert specs(plan(CLEAN.replace(clean, typed))) == specs(plan(CLEAN))


def test_impossible_combinations_are_skipped_with_a_reason(plan):
    assert plan(PRODUCT % "code: gallager, C: [3, 6], K: 6").skipped == [
        "a: gallager:6,6 is impossible: its rate, 0, is not between 0 and 1"
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sweep: []", "unknown key 'sweep'. Did you mean 'sweeps'"),
        ("results: out", "sweeps: this key is needed"),
        ("sweeps: {name: a}", "sweeps: .* a list"),
        (CLEAN.replace("mine", "caf\xe9").encode("cp1252"), "name: .*save the file as UTF-8"),
        ("sweeps: [", "line 1: not valid YAML"),
        (CLEAN + "    K: 9\n", "line 10: 'K' stands twice"),
        (CLEAN.replace("1.0e-9", "1e-30"), "tolerance: '1e-30' was given.* 1e-11 to 0.01"),
        (CLEAN + "results: a{b}", "results: .*wildcards"),
        (CLEAN + "figures: {formats: jpg}", "figures.formats: unknown format 'jpg'"),
        (ONE % "noize: 1", "'a': unknown key 'noize'. Did you mean 'noise'"),
        (ONE % "noise: 0.7", "noise: noise level 0.7 is out of range for bsc"),
        (ONE % "noise: [0.1, yes]", "noise: True was given"),
        (ONE % "noise: {start: 0.2, stop: 0.1}", "start, 0.2, is above stop"),
        (ONE % "noise: {start: 0.1, stop: 0.2, points: 1e9}", "points: .*100,000"),
        (ONE % "L: 3", "L: this key goes only with code: mn"),
        (ONE % "diagrams: 'gallager:3,7'", "gallager:3,7 is not in this sweep"),
        (ONE % "simulate: {length: 100}", "simulate: this needs noise levels"),
        (ONE % "simulate: {noise: 0.1}", "needs a length"),
        (ONE % "simulate: {noise: 0.1, length: 101}", "nearest are 100 and 102"),
        (ONE % "population: {noise: 0.1, seeds: 3}", "Did you mean 'seed'"),
        ((ONE % "").replace("bsc", "bcs"), "unknown channel 'bcs'"),
        ((ONE % "").replace("3,6", "6,3"), "gallager:6,3 is impossible"),
        (PRODUCT % "codes: [gallager:3,6]", "quotes"),
        (PRODUCT % "codes: none/*.alist", r"no file matches none/\*.alist"),
        (PRODUCT % "code: gallager, C: 3", "needs the key K"),
        (PRODUCT % "code: gallager, C: 3.5, K: 6", "C: 3.5 was given.* whole number"),
        (PRODUCT % "code: gallager, C: 6, K: 3", "every combination is impossible"),
        (PRODUCT % "code: gallager, C: 3, K: 1000000", "K: .*20,000"),
        (
            PRODUCT % "code: mn, K: &all {start: 1, stop: 20000}, C: *all, L: *all",
            "8,000,000,000,000, past the limit of 100,000",
        ),
        (PRODUCT % "design: {rate: 0.5, max_degree: 3, min_degree: 4}", "no variable degrees"),
        (CLEAN + CLEAN.split("sweeps:")[1].replace("mine", "Mine"), "a name of its own"),
    ],
)
def test_errors_name_the_place_and_the_cause(plan, tmp_path, text, cause):
    with pytest.raises(InputError, match=f"^config/config.yaml: .*{cause}"):
        specs(plan(text))
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("name", ["../../out", "/etc/x", "a b; rm -rf $(x) {y}", "..", "é" * 300])
def test_a_name_stays_inside_the_results(plan, name):
    for target in plan(ONE.replace("name: a", f"name: '{name}'") % "").products:
        assert re.fullmatch(r"results/(tables/|figures/)?[\w-]{1,150}\.\w+", str(target))


@pytest.mark.parametrize(
    "path", [*EXAMPLES.glob("*.yaml"), EXAMPLES.parent / "config.yaml"], ids=str
)
def test_shipped_configs_plan(write, path):
    planned = Plan(Request(ConfigLayer.read(path).settings, path.name, str(path.parent)))
    assert any(file.suffix == ".png" for file in planned.products)


def test_the_configs_in_the_docs_are_valid(write):
    pages = "".join(page.read_text() for page in PROJECT.glob("docs/*.md"))
    blocks = [block for block in re.findall(r"(?s)```yaml\n(.*?)```", pages) if "sweeps:" in block]
    assert blocks
    for block in blocks:
        assert build_grids(
            config.Config.read(ConfigLayer.read(Path(write("c", block))).settings), EXAMPLES
        )


def test_every_key_is_documented():
    page = (PROJECT / "docs" / "config.md").read_text()
    blocks = [stage.settings for stage in stages() if stage.settings]
    for section in config.Config, config.Style, config.FullSweep, CodeEntry, *blocks:
        for key in section.model_fields:
            assert f"`{key}`" in page
