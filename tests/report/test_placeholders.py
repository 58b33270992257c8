"""One table or figure that fails loses no other, and the user hears of it."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from report.made_up import LOOK, subject_of

from ldpcstat._support.errors import FileError, LdpcstatError
from ldpcstat.pipeline.job import ACTIONS
from ldpcstat.pipeline.publish import publish
from ldpcstat.pipeline.run import Run
from ldpcstat.pipeline.summary import placeholder_lines
from ldpcstat.report.painters import PAINTERS
from ldpcstat.report.publish import draw_placeholder
from ldpcstat.report.tables import TABLES

RESULTS = Path("results")
CONFIG = """
figures: {formats: png, dpi: 50}
sweeps: [{name: s, codes: 'gallager:3,6', channel: bec, noise: [], figures: [overlap, fields]}]
"""


@pytest.fixture
def planned(run, plan):
    run(CONFIG)
    return plan(CONFIG)


def publish_all(planned, processes=1):
    jobs = planned.publications.values()
    return [it for job in jobs for it in publish(planned.spec(job), processes)]


def raising(error):
    def fail(*arguments):
        raise error

    return fail


@pytest.mark.parametrize("processes", [1, 2])
def test_a_figure_that_fails_loses_no_other(planned, monkeypatch, capfd, processes):
    def unprintable(figure, data, subject):  # this fails only once it is saved
        figure.subplots().set_xlabel(r"$\oops$")

    monkeypatch.setitem(PAINTERS, "fields", unprintable)
    (failed,) = publish_all(planned, processes)
    assert failed.stem == Path("figures/s_fields") and "oops" in failed.reason
    assert all(path.exists() for path in planned.products)
    assert "Traceback" in capfd.readouterr().out


def test_the_run_ends_with_a_warning_until_the_fault_is_mended(planned, monkeypatch, capsys):
    workflow = SimpleNamespace(is_main_process=True, dag=[], executor_plugin="local", dryrun=False)
    with monkeypatch.context() as patch:
        patch.setitem(PAINTERS, "overlap", raising(ValueError("no ink")))
        patch.setitem(TABLES, "thresholds", raising(KeyError("rate")))
        publish_all(planned)
    assert "KeyError: 'rate'" in Path("results/tables/s.md").read_text()
    Run(workflow, planned).say_how_it_ended()
    said = capsys.readouterr().err
    assert "2 table(s) or figure(s) FAILED" in said and "ValueError: no ink" in said
    with pytest.raises(LdpcstatError, match="strict is set"):
        ACTIONS["check"]("results/failures.parquet")

    assert not publish_all(planned)
    Run(workflow, planned).say_how_it_ended()
    assert "FAILED" not in capsys.readouterr().err
    ACTIONS["check"]("results/failures.parquet")


def test_a_figure_that_is_no_longer_wanted_is_no_failure(planned, run, monkeypatch):
    monkeypatch.setitem(PAINTERS, "fields", raising(ValueError()))
    publish_all(planned)
    assert placeholder_lines(RESULTS)
    run(CONFIG.replace("overlap, fields", ""))
    assert not placeholder_lines(RESULTS)


def test_a_full_disk_fails_the_job_so_that_it_is_tried_again(planned, monkeypatch):
    monkeypatch.setitem(PAINTERS, "fields", raising(FileError("no space left")))
    with pytest.raises(FileError):
        publish_all(planned)


def test_a_placeholder_says_why(tmp_path):
    figure = draw_placeholder(subject_of("gap", {}), [tmp_path / "a.png"], LOOK, r"No $\ink$.")
    assert figure.axes[0].texts[0].get_text() == r"This figure could not be drawn. No $\ink$."
