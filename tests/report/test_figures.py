"""Each kind of figure shows the numbers of its table, on the right axes and with their names."""

from itertools import product

import numpy as np
import pytest
from matplotlib.figure import Figure
from report.made_up import (
    DRAWN_FROM,
    FIXED_POINT,
    LEVELS,
    SHANNON,
    SPINODAL,
    THERMODYNAMIC,
    USUAL,
    construction_row,
    data_of,
    decibels,
    decoder_row,
    drawn,
    said_below,
    simulation_row,
    sound_results,
    threshold_row,
)
from scipy.stats import norm

import ldpcstat
from ldpcstat.pipeline.sweeps.registry import stages
from ldpcstat.report.matrices import draw_code
from ldpcstat.report.painters import PAINTERS

NOISE, EBN0 = r"noise level $\sigma^2$", "$E_b/N_0$ (dB)"
PREDICTED_FOR = "Predictions are for sum-product with flooding."
TABLES = data_of(sound_results())
UNITS = pytest.mark.parametrize(
    ("in_decibels", "place", "label"), [(False, lambda noise: noise, NOISE), (True, decibels, EBN0)]
)


def line_through(axes, x, y):
    """The first line with just these points. Gaps between its stretches do not count."""
    wanted = np.column_stack([x, y]).astype(float)
    for line in axes.lines:
        points = line.get_xydata()[~np.isnan(line.get_xydata()).any(axis=1)]
        if points.shape == wanted.shape and np.allclose(points, wanted, rtol=1e-9, atol=0):
            return line
    raise AssertionError(f"no line goes through {wanted}")


def upright(axes, linestyle):
    lines = (line for line in axes.lines if list(line.get_ydata()) == [0, 1])
    return sorted(line.get_xdata()[0] for line in lines if line.get_linestyle() == linestyle)


def error_bars(axes, label):
    """The rows x, y, low end and high end."""
    (bars,) = [it for it in axes.containers if it.get_label() == label]
    ends = np.array(bars.lines[2][0].get_segments())[:, :, 1]
    return np.vstack([bars.lines[0].get_xydata().T, ends.T])


def legend_of(owner):
    (legend,) = owner.legends if isinstance(owner, Figure) else [owner.get_legend()]
    return [text.get_text() for text in legend.get_texts()]


def frame_of(axes):
    return axes.get_xlabel(), axes.get_xscale(), axes.get_ylabel(), axes.get_yscale()


def within(limits, values):
    return all(limits[0] <= value <= limits[1] for value in values)


def test_every_kind_has_a_painter():
    kinds = {kind for stage in stages() for kind in stage.figures + stage.optional_figures}
    assert set(PAINTERS) == kinds | {"wave"}


@UNITS
def test_waterfall(in_decibels, place, label):
    results = sound_results()
    results["decoders"].append(decoder_row(5, 20, **USUAL, spinodal=0.72))
    figure = drawn("waterfall", results, in_decibels=in_decibels)
    frames, bits = figure.axes
    assert frame_of(frames) == ("", "linear", "frame error rate", "log")
    assert frame_of(bits) == (label, "linear", "bit error rate", "log")
    assert set(legend_of(figure)) == {"N = 1,000", "predicted", "limit of any code"}
    seen = TABLES["simulations"][1:]
    for axes, name in (frames, "fer"), (bits, "ber"):
        expected = [place(seen.noise), seen[name], seen[f"{name}_low"], seen[f"{name}_high"]]
        assert error_bars(axes, "N = 1,000") == pytest.approx(np.array(expected))
        assert within(axes.get_xlim(), place(LEVELS)) and within(axes.get_ylim(), seen[name])
        assert upright(axes, ":") == pytest.approx([place(SPINODAL)])
        assert upright(axes, "--") == pytest.approx([place(0.72)])
    assert "downarrow" in line_through(frames, [place(0.5)], [0.004]).get_marker()
    curve = TABLES["predictions"].query("given == 'waterfall'")
    assert line_through(frames, place(curve.noise), curve.fer).get_linestyle() == "-"
    assert line_through(frames, place(curve.limit_noise), curve.fer).get_linestyle() == "-."


def test_a_waterfall_without_a_failed_frame_shows_its_upper_limits():
    results = {"simulations": [simulation_row(noise, errors=0) for noise in LEVELS]}
    frames, bits = drawn("waterfall", results).axes
    line_through(frames, LEVELS, [0.004] * 3)
    assert within(frames.get_ylim(), [0.004]) and frames.get_yscale() == "log"
    assert [text.get_text() for text in bits.texts] == ["No bit was wrong."]


def test_noise_zero_does_not_take_the_other_levels_off_an_axis_in_decibels():
    noiseless = simulation_row(0.5, errors=0) | {"noise": 0, "ebn0": None}
    results = {"simulations": [noiseless, simulation_row(0.8, errors=600)]}
    frames, _ = drawn("waterfall", results, in_decibels=True).axes
    line_through(frames, [decibels(0.8)], [0.6])


@UNITS
def test_scaling(in_decibels, place, label):
    figure = drawn("scaling", in_decibels=in_decibels)
    (axes,) = figure.axes
    rows = TABLES["predictions"].query("given != 'waterfall'").sort_values("length")
    assert frame_of(axes) == ("length", "log", label, "linear")
    predicted = line_through(axes, rows.length, place(rows.noise))
    assert predicted.get_label() == "FER 0.01" and predicted.get_markevery() == [False, True, False]
    limit = line_through(axes, rows.length, place(rows.limit_noise))
    assert limit.get_label() == "limit of any code"
    assert line_through(axes, [0, 1], [place(SPINODAL)] * 2).get_label() == "BP threshold"
    assert said_below(figure) == PREDICTED_FOR


@pytest.mark.parametrize(
    ("channel", "levels", "label"),
    [("biawgn", decibels(LEVELS), EBN0), ("bsc", LEVELS, "noise level $p$")],
)
def test_construction(channel, levels, label):
    (axes,) = drawn("construction", channel=channel).axes
    assert frame_of(axes) == (label, "linear", "frame error rate", "log")
    expected = np.array([levels[1:], [0.02, 0.4], [0.01, 0.3], [0.03, 0.6]])
    assert error_bars(axes, "rate 0.5, N = 960") == pytest.approx(expected)
    assert "downarrow" in line_through(axes, levels[:1], [0.002]).get_marker()
    line_through(axes, levels, [0.001, 0.025, 0.5])


def test_overlap():
    figure = drawn("overlap")
    (axes,) = figure.axes
    assert frame_of(axes) == (NOISE, "linear", "overlap $m$", "linear")
    stable = line_through(axes, [0.7, 0.8, 0.8, 1], [1, 1, 0.6, 0.7])
    metastable = line_through(axes, [0.8, 1], [1, 1])
    unstable = line_through(axes, [0.8, 1], [0.8, 0.9])
    lines = stable, metastable, unstable
    assert [line.get_label() for line in lines] == ["stable", "metastable", "unstable"]
    assert stable.get_linewidth() > metastable.get_linewidth() and unstable.is_dashed()
    rows = TABLES["simulations"][["noise", "overlap", "overlap_low", "overlap_high"]]
    assert error_bars(axes, "N = 1,000") == pytest.approx(rows.to_numpy().T)
    expected = np.array([[0.85, 0.95], [0.65, 0.55], [0.6304, 0.5304], [0.6696, 0.5696]])
    assert error_bars(axes, "population dynamics") == pytest.approx(expected)
    assert upright(axes, ":") == [SPINODAL, THERMODYNAMIC, SHANNON]
    assert {text.get_text(): text.xy[0] for text in axes.texts} == {
        r"$\sigma^2_\mathrm{s}$": SPINODAL,
        r"$\sigma^2_\mathrm{t}$": THERMODYNAMIC,
        r"$\sigma^2_\mathrm{0}$": SHANNON,
    }


def test_free_energy():
    above, below = drawn("free_energy").axes
    assert frame_of(above) == ("", "linear", "free energy $f$ (nats)", "linear")
    assert frame_of(below) == (NOISE, "linear", r"$f - f_\mathrm{ferro}$ (nats)", "linear")
    assert line_through(above, [0.8, 1], [1.28, 2]).get_label() == "unstable"
    assert line_through(below, [0.8, 1], [0.48, 1]).get_label() == "unstable"
    assert line_through(below, [0.8, 1], [0, 0]).get_label() == "metastable"
    assert upright(above, ":") == upright(below, ":") == [SPINODAL, THERMODYNAMIC, SHANNON]


def test_evolution():
    figure = drawn("evolution")
    (axes,) = figure.axes
    assert frame_of(axes) == ("iteration", "linear", "error probability", "log")
    colours = {line.get_label(): line.get_color() for line in axes.lines}
    assert legend_of(figure) == [r"$\sigma^2$ = 0.5", r"$\sigma^2$ = 0.625"]
    for label, (_, rows) in zip(
        legend_of(figure), TABLES["evolution"].groupby("noise"), strict=True
    ):
        line = line_through(axes, rows.iteration, rows.error_probability)
        assert line.get_color() == colours[label]


@pytest.mark.parametrize("rate", [0, 1e-15])
def test_an_evolution_without_errors_is_in_view(rate):
    rows = [row | {"error_probability": rate} for row in sound_results()["evolution"]]
    (axes,) = drawn("evolution", {"evolution": rows}).axes
    assert within(axes.get_ylim(), [rate])


def test_wave():
    all_axes = drawn("wave").axes
    assert all_axes[-1].get_xlabel() == "column, or position in the chain"
    for axes, (noise, rows) in zip(all_axes, TABLES["evolution"].groupby("noise"), strict=True):
        assert axes.get_title() == rf"$\sigma^2$ = {noise}"
        assert frame_of(axes)[2:] == ("error probability", "linear")
        for iteration, columns in zip(rows.iteration, rows["columns"], strict=True):
            assert line_through(axes, [0, 1, 2], columns).get_label() == str(iteration)


@pytest.mark.parametrize(
    ("channel", "column", "label"),
    [("biawgn", "loss_db", "loss (dB)"), ("bsc", "loss", "loss in $p$")],
)
def test_loss(channel, column, label):
    by_bits, by_iterations = drawn("loss", channel=channel).axes
    assert frame_of(by_bits) == ("bits", "linear", label, "linear")
    assert frame_of(by_iterations) == ("iterations", "linear", label, "linear")
    for iterations, rows in TABLES["decoders"].groupby("iterations"):
        line = line_through(by_bits, rows.bits, rows[column])
        assert line.get_label() == f"{iterations} iterations"
    for decoder, rows in TABLES["decoders"].groupby("decoder"):
        assert line_through(by_iterations, rows.iterations, rows[column]).get_label() == decoder


def test_loss_as_bars_leaves_out_what_has_no_threshold():
    unlimited = {"bits": None, "target": None, "loss": None, "loss_db": None}
    rows = [decoder_row(4, 10), decoder_row(4, 10, **USUAL) | unlimited]
    rows.append(rows[1] | {"decoder": "gallager-a", "spinodal": None})
    (axes,) = drawn("loss", {"decoders": rows}).axes
    assert [it.get_text() for it in axes.get_yticklabels()] == [
        "min-sum:bits=4, to 1e-05",
        "sum-product, –",
    ]
    assert [bar.get_width() for bar in axes.patches] == [rows[0]["loss_db"], 0]


def thresholds_figure(rows, kind="thresholds", **changes):
    results = {"thresholds": rows}
    return drawn(kind, results, **changes), data_of(results)["thresholds"]


def test_thresholds_against_the_degree():
    figure, rows = thresholds_figure([threshold_row(C, 2 * C) for C in (3, 4, 5)])
    (axes,) = figure.axes
    assert frame_of(axes) == ("degree $C$ (Gallager)", "linear", NOISE, "linear")
    assert line_through(axes, rows.C, rows.spinodal).get_label() == "BP: Gallager, R = 0.5"
    assert line_through(axes, rows.C, rows.thermodynamic).get_label() == "MAP: Gallager, R = 0.5"
    assert line_through(axes, [0, 1], [SHANNON] * 2).get_label() == "Shannon's limit"


def test_thresholds_against_the_length_of_a_chain():
    chains = [
        threshold_row(code=f"chain {n}", length=n, width=3, rate=0.5 - 1 / n, spinodal=0.9 + 1 / n)
        for n in (8, 16)
    ]
    figure, _ = thresholds_figure([*chains, threshold_row()])
    above, below = figure.axes
    assert frame_of(above) == ("", "log", NOISE, "linear")
    assert frame_of(below) == ("chain length", "log", "design rate", "linear")
    assert line_through(above, [8, 16], [1.025, 0.9625]).get_label() == "BP: (3,6) chain, w = 3"
    assert line_through(above, [0, 1], [SPINODAL] * 2).get_label() == "BP: (3,6) uncoupled"
    assert line_through(above, [0, 1], [THERMODYNAMIC] * 2).get_label() == "MAP: (3,6) uncoupled"
    line_through(below, [8, 16], [0.375, 0.4375])
    line_through(below, [0, 1], [0.5, 0.5])


def test_thresholds_by_name():
    names = ["gallager:4,6", "gallager:3,6", "unsolved"]
    figure, rows = thresholds_figure([threshold_row(4, 6), threshold_row(3, 6)], codes=names)
    (axes,) = figure.axes
    assert [label.get_text() for label in axes.get_yticklabels()] == names
    assert frame_of(axes) == (NOISE, "linear", "", "linear")
    for column, word in ("spinodal", "BP"), ("thermodynamic", "MAP"), ("shannon", "Shannon"):
        assert line_through(axes, rows[column], [0, 1]).get_label() == word
    assert [(it.get_text(), it.get_position()[1]) for it in axes.texts] == [("failed", 2)]


def test_thresholds_against_the_rate():
    figure, rows = thresholds_figure([threshold_row(3, K, shannon=6 / K) for K in range(4, 30)])
    (axes,) = figure.axes
    assert frame_of(axes) == ("rate", "linear", NOISE, "linear")
    for column, word in (
        ("spinodal", "BP"),
        ("thermodynamic", "MAP"),
        ("shannon", "Shannon's limit"),
    ):
        assert line_through(axes, rows.rate, rows[column]).get_label() == word


def test_thresholds_that_are_all_unknown():
    figure, _ = thresholds_figure([threshold_row(spinodal=None, thermodynamic=None, shannon=None)])
    assert figure.axes[0].texts[0].get_text().startswith("No threshold is known")


def test_a_channel_with_one_level_has_points_in_place_of_branches():
    rows = [row for row in sound_results()["curves"] if row["noise"] == 1]
    (axes,) = drawn("overlap", {"curves": rows}).axes
    for overlap, state in (1, "metastable"), (0.7, "stable"), (0.9, "unstable"):
        assert line_through(axes, [1], [overlap]).get_label() == state


def test_gap():
    figure, _ = thresholds_figure([threshold_row(*it) for it in product((3, 4), (6, 7, 8))], "gap")
    axes, colours = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("K", "C")
    assert [label.get_text() for label in axes.get_xticklabels()] == ["6", "7", "8"]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["3", "4"]
    expected = np.array([[0.036, 0.037, 0.038], [0.046, 0.047, 0.048]])
    assert np.asarray(axes.collections[0].get_array()) == pytest.approx(expected)
    assert colours.get_ylabel() == "gap to capacity of BP (bits)"


@pytest.mark.parametrize(
    ("channel", "gaps", "unit"), [("biawgn", [0.5, 0.25], "dB"), ("bec", [0.025, 0.0125], "bits")]
)
def test_design(channel, gaps, unit):
    (axes,) = drawn("design", channel=channel).axes
    assert frame_of(axes) == ("maximum variable degree", "log", f"gap to capacity ({unit})", "log")
    assert line_through(axes, [4, 8], gaps).get_label() == "R = 0.5"


def test_densities():
    pi, posterior, _ = drawn("densities").axes
    assert frame_of(pi) == ("$u$", "linear", r"$\pi(u)$", "log")
    assert frame_of(posterior) == ("$z$", "linear", "$P(z)$", "log")
    for axes, values in (pi, [0.5, 1.5]), (posterior, [1.5, 4.5]):
        (stairs,) = axes.patches
        assert stairs.get_data().values.tolist() == values
        assert stairs.get_data().edges.tolist() == [-1, 0, 1]
        assert stairs.get_label() == r"$\sigma^2$ = 0.85"


def test_fields_are_half_the_log_likelihood_ratio_at_capacity_one_half():
    (gaussian,) = drawn("fields").axes
    variance, (fields, density) = 0.97869**2, gaussian.lines[0].get_data()
    assert density == pytest.approx(norm.pdf(fields, 1 / variance, variance**-0.5), abs=1e-4)
    assert frame_of(gaussian) == ("field $h$", "linear", "$p(h)$", "linear")
    (flips,) = drawn("fields", channel="bsc").axes
    p = 0.110028
    field = np.log((1 - p) / p) / 2
    expected = np.array([[-field, p], [field, 1 - p]])
    assert flips.lines[0].get_xydata() == pytest.approx(expected, abs=1e-4)
    assert flips.get_title() == "bsc, $p$ = 0.11"


def test_the_picture_of_a_base_matrix():
    base, figure = [[1, 2, 0, 1], [1, 1, 3, 1]], Figure()
    draw_code(figure, ldpcstat.parse_code(str(base)))
    matrix, variables, checks, _ = figure.axes
    assert matrix.images[0].get_array().tolist() == base
    for axes, side, degrees in (variables, "variable", ["2", "3"]), (checks, "check", ["4", "6"]):
        assert [label.get_text() for label in axes.get_xticklabels()] == degrees
        assert [bar.get_height() for bar in axes.patches] == [0.5, 0.5]
        assert axes.get_xlabel() == f"{side} degree"


def test_predictions_beside_another_schedule_are_named():
    results = sound_results()
    results["simulations"] = [row | {"schedule": "layered"} for row in results["simulations"]]
    figure = drawn("waterfall", results)
    assert {"layered", "predicted: flooding"} < set(legend_of(figure))
    assert said_below(figure) == f"Simulated with the layered schedule. {PREDICTED_FOR}"


@pytest.mark.parametrize(
    ("kind", "table", "scope"),
    [
        ("waterfall", "simulations", "Dotted lines are thresholds of sum-product."),
        ("construction", "constructions", PREDICTED_FOR),
        ("overlap", "simulations", "The lines are for sum-product."),
        ("evolution", "evolution", "Computed for"),
        ("wave", "evolution", "Computed for"),
    ],
)
def test_a_decoder_that_no_legend_names_is_named_below(kind, table, scope):
    results = sound_results()
    results[table] = [row | {"decoder": FIXED_POINT} for row in results[table]]
    said = said_below(drawn(kind, results))
    assert FIXED_POINT in said and scope in said


@pytest.mark.parametrize("kind", PAINTERS)
def test_a_figure_repeats_the_warnings_of_its_own_rows(kind):
    results = {
        name: [row | {"notes": f"A mild note. Warning: mind the {name}."} for row in rows]
        for name, rows in sound_results().items()
    }
    said = said_below(drawn(kind, results))
    if len(DRAWN_FROM[kind]) == 4:  # it has room for only three
        assert said.count("Warning: mind") == 3 and "1 more warning" in said
    else:
        assert {name for name in results if f"mind the {name}." in said} == set(DRAWN_FROM[kind])
    assert "mild" not in said


def test_the_warning_of_a_row_that_is_not_drawn_stays_out():
    results = sound_results()
    results["predictions"][0]["notes"] = "Warning: this is on the waterfall's curve."
    assert "Warning" in said_below(drawn("waterfall", results))
    assert "Warning" not in said_below(drawn("scaling", results))


def test_many_long_warnings_hide_nothing(tmp_path):
    words = "$x_^{ " + "so many words " * 40
    rows = [
        construction_row(length=n, notes=f"Warning: {'abcde'[n % 5]} at {n}, {words}.")
        for n in range(1, 11)
    ]
    figure = drawn("construction", {"constructions": rows}, files=[tmp_path / "a.png"])
    lines = [it.get_window_extent() for it in figure.texts if it.get_text() != "A title"]
    (axes,), legend = figure.axes, figure.legends[0].get_window_extent()
    assert max(line.y1 for line in lines) <= legend.y0 < legend.y1 <= axes.get_tightbbox().y0
    assert all(figure.bbox.contains(*corner) for line in lines for corner in line.corners())
    assert axes.get_position().height * figure.get_figheight() > 2
    assert "7 more warning" in said_below(figure)


def test_a_floor_that_is_not_confirmed_stands_alone_as_an_arrow():
    (axes,) = drawn("floor", in_decibels=False).axes
    line_through(axes, [0.35, 0.4, 0.625, 0.8], [1e-9, 1e-7, 0.03, 0.6])
    assert line_through(axes, [0.3], [1e-12]).get_marker() == r"$\uparrow$"
    assert line_through(axes, [0.35, 0.4], [1e-9 / 7, 1e-7 / 7]).get_linestyle() == "--"
