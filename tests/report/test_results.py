"""A result's own figure shows its numbers, and several results share one pair of axes."""

import pickle
from dataclasses import asdict, replace

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from report.test_figures import EBN0, error_bars, legend_of, line_through, within

import ldpcstat
from ldpcstat import InputError
from ldpcstat.report.results import plot

CODE = "gallager:3,6"
PREDICTED_LINES = {"limit of any code", "BP threshold"}


@pytest.fixture
def axes():
    """Any figure must also survive being rendered."""
    figure = Figure(layout="constrained")
    yield figure.subplots()
    figure.draw_without_rendering()


def simulation(ebn0, fer, **changes):
    """A made-up one at rate 1/2."""
    run = ldpcstat.Simulation(
        code=CODE,
        channel="biawgn",
        noise=10 ** (-ebn0 / 10),
        ebn0=ebn0,
        length=2000,
        seed=0,
        frames=1000,
        frame_errors=round(1000 * fer),
        fer=fer,
        fer_interval=(0.7 * fer, 1.2 * fer + 0.004),
        ber=fer / 20,
        ber_interval=(fer / 30, fer / 10),
        overlap=1 - fer / 10,
        overlap_interval=(0.9, 1.0),
        mean_iterations=9.0,
        max_iterations=200,
    )
    return replace(run, **changes)


def test_a_prediction_lies_on_its_curve_beside_the_limit(axes):
    point = ldpcstat.predict(CODE, "biawgn", 2000, fer=1e-3)
    assert point.plot(axes) is axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == (EBN0, "frame error rate")
    line_through(axes, [point.ebn0], [1e-3])
    curve, limit = axes.lines[:2]
    assert [point.ebn0, 1e-3] in curve.get_xydata().tolist()
    assert [point.limit_ebn0, 1e-3] in limit.get_xydata().tolist()
    for ebn0, fer in curve.get_xydata()[::12]:
        assert ldpcstat.predict(CODE, "biawgn", 2000, ebn0=ebn0).fer == pytest.approx(fer)
    assert within(axes.get_xlim(), [point.ebn0]) and within(axes.get_ylim(), [1e-4, 0.9])


def test_simulations_join_their_prediction(axes):
    ldpcstat.predict(CODE, "biawgn", 2000).plot(axes)
    for ebn0, fer in (1.6, 0.05), (1.2, 0.5), (2.6, 0):
        simulation(ebn0, fer).plot(ax=axes)
    assert set(legend_of(axes)) == PREDICTED_LINES | {
        "N = 2,000",
        "predicted, unlimited iterations",
        "upper limit: no frame failed",
    }
    expected = [[1.2, 1.6], [0.5, 0.05], [0.35, 0.035], [0.604, 0.064]]
    assert error_bars(axes, "N = 2,000") == pytest.approx(np.array(expected))
    assert "downarrow" in line_through(axes, [2.6], [0.004]).get_marker()
    assert within(axes.get_xlim(), [1.2, 2.6])


def test_a_prediction_is_not_passed_off_as_another_decoders(axes):
    simulation(1.6, 0.3, decoder="min-sum").plot(axes)
    ldpcstat.predict(CODE, "biawgn", 2000).plot(axes)
    labels = set(legend_of(axes)) - PREDICTED_LINES
    assert labels == {"min-sum", "predicted: sum-product", "predicted, unlimited iterations"}


def test_what_the_user_drew_stays_and_cleared_axes_start_again(axes):
    simulation(1.2, 0.5).plot(axes)
    (own,) = axes.plot([1, 2], [0.1, 0.01], label="mine")
    axes.set_title("My title")
    simulation(1.6, 0.05).plot(axes)
    assert own in axes.lines and axes.get_title() == "My title"
    assert sorted(legend_of(axes)) == ["N = 2,000", "mine"]
    axes.clear()
    simulation(2.0, 0.01).plot(axes)
    assert error_bars(axes, "N = 2,000")[0].tolist() == [2.0]


def test_other_units_are_refused(axes):
    simulation(1.2, 0.5).plot(axes)
    with pytest.raises(InputError, match="noise level is σ², and this one's is p"):
        replace(simulation(1.2, 0.5), channel="bsc", ebn0=None).plot(axes)
    with pytest.raises(InputError, match="Evolution needs its own axes"):
        plot(ldpcstat.evolve(CODE, "bec", 0.4), axes)
    assert error_bars(axes, "N = 2,000").shape == (4, 1)


@pytest.mark.parametrize("channel", ["custom", "gone/measured $1$.csv", "additive:t,3", "bec"])
def test_any_channel_and_no_noise_at_all(axes, channel):
    replace(simulation(0, 0), channel=channel, ebn0=None, noise=0.0).plot(axes)
    assert axes.get_xlabel().startswith("noise level")
    line_through(axes, [0], [0.004])


@pytest.mark.parametrize("noise", [0, 0.2, 0.9])
def test_a_prediction_far_from_its_waterfall(axes, noise):
    ldpcstat.predict(CODE, "bec", 2000, noise=noise).plot(axes)
    assert within(axes.get_xlim(), [noise, 0.42]) and within(axes.get_ylim(), [0.01, 0.9])


def test_a_matrix_needs_no_file_and_a_copy_draws_its_point(axes):
    point = ldpcstat.predict(ldpcstat.sample(CODE, 600).as_code(), "bec")
    assert len(point.plot(axes).lines[0].get_xdata()) > 20
    copy = pickle.loads(pickle.dumps(point))
    assert copy == point and vars(point) == asdict(point)
    axes.clear()
    line_through(copy.plot(axes), [point.noise], [point.fer])


def test_evolutions_share_axes(axes):
    runs = [ldpcstat.evolve(CODE, "bec", noise) for noise in (0.4, 0.44)]
    for run in runs:
        plot(run, axes)
    for run in runs:
        line_through(axes, range(len(run.error_probability)), run.error_probability)
    assert (axes.get_xlabel(), axes.get_yscale()) == ("iteration", "log")
    assert legend_of(axes) == [r"$\varepsilon$ = 0.4", r"$\varepsilon$ = 0.44"]
    plot(ldpcstat.evolve("gallager:4,8", "bec", 0.4), axes)
    assert legend_of(axes)[2:] == [CODE, "gallager:4,8"]


def test_thresholds_get_a_row_each_even_if_absent(axes):
    known = ldpcstat.thresholds(CODE, "bec")
    absent = replace(known, code="other", spinodal=None, thermodynamic=None, shannon=None)
    for result in absent, known, known:
        plot(result, axes)
    assert [label.get_text() for label in axes.get_yticklabels()] == ["other", CODE]
    assert [text.get_text() for text in axes.texts] == ["no BP threshold"]
    assert legend_of(axes) == ["BP", "MAP", "Shannon"]
    for level in known.spinodal, known.thermodynamic, known.shannon:
        line_through(axes, [level], [1])
    assert within(axes.get_xlim(), [known.spinodal, known.shannon])


def test_a_new_figure_changes_no_setting():
    pyplot.close(pyplot.figure())  # pyplot chooses its backend now
    before = dict(mpl.rcParams)
    axes = simulation(1.2, 0.5).plot()
    assert axes.figure is pyplot.gcf() and dict(mpl.rcParams) == before
    pyplot.close(axes.figure)
