"""Irregular, protograph and punctured codes against references that need no standard's file.

The density evolution here is slow and plain. It follows docs/decoders.md, and shares no code with
the package.
"""

import math
from functools import reduce

import numpy as np
import pytest
import yaml
from numpy.polynomial import Polynomial
from scipy.optimize import minimize_scalar
from scipy.stats import norm
from support import DATA, code_of, rows_of

from ldpcstat import parse_code, predict, thresholds


class MinSum:
    """In fixed point. A density is the probabilities of the whole numbers from −n to n."""

    def __init__(self, name):
        pairs = (setting.split("=") for setting in name.partition(":")[2].split(","))
        keys = {"gain": 1, "scale": 1, "offset": 0} | {key: float(value) for key, value in pairs}
        self.gain, self.limit = keys["gain"], 2 ** (int(keys["bits"]) - 1) - 1
        self.channel_limit = 2 ** (int(keys.get("channel_bits", keys["bits"])) - 1) - 1
        levels = np.arange(-self.limit, self.limit + 1)
        sizes, signs = abs(levels), np.sign(levels)
        self.smaller = np.outer(signs, signs) * np.minimum.outer(sizes, sizes)
        self.corrected = signs * np.maximum(np.floor(keys["scale"] * sizes) - keys["offset"], 0)
        self.nothing = np.ones(1)

    def received(self, variance):
        """On the Gaussian channel, where L has the mean 2/σ² and the variance 4/σ²."""
        borders = (np.arange(-self.channel_limit, self.channel_limit) + 0.5) / self.gain
        below = norm.cdf(borders, loc=2 / variance, scale=2 / math.sqrt(variance))
        return np.diff(below, prepend=0, append=1)

    def variable(self, inputs):
        return reduce(np.convolve, inputs)

    def check(self, inputs):
        def of_two(first, second):
            return self.density(self.smaller, np.outer(first, second))

        return self.density(self.corrected, reduce(of_two, map(self.clipped, inputs)))

    def clipped(self, density):
        levels = np.arange(len(density)) - len(density) // 2
        return self.density(levels.clip(-self.limit, self.limit), density)

    def density(self, levels, weights):
        places = levels.astype(int).ravel() + self.limit
        total = np.bincount(places, weights.ravel(), minlength=2 * self.limit + 1)
        return total / total.sum()  # or rounding would grow with every iteration

    def error_rate(self, posterior):
        zero = len(posterior) // 2
        return posterior[:zero].sum() + posterior[zero] / 2


class Erasures:
    """Sum-product on the erasure channel. A density is the probability of an erasure."""

    nothing = 1.0

    def received(self, noise):
        return noise

    def variable(self, inputs):
        return math.prod(inputs)

    def check(self, inputs):
        return 1 - math.prod(1 - erased for erased in inputs)

    def error_rate(self, posterior):
        return posterior / 2


def protograph_error_rate(rule, noise, base, punctured, schedule, iterations):
    """After the last iteration, over the columns of degree 2 or more.

    Layered, it holds only without parallel edges, and if posteriors cannot saturate.
    """
    base = np.array(base)
    assert schedule == "flooding" or base.max() == 1
    edges = [(row, column) for (row, column), count in np.ndenumerate(base) for _ in range(count)]
    rows, columns = np.transpose(edges)
    replies, received = [rule.nothing] * len(edges), rule.received(noise)

    def belief(column, without=None):
        own = rule.nothing if column in punctured else received
        others = [replies[edge] for edge in np.flatnonzero(columns == column) if edge != without]
        return rule.variable([own, *others])

    layers = [range(len(edges))]
    if schedule == "layered":
        layers = [np.flatnonzero(rows == row) for row in range(len(base))]
    for layer in layers * iterations:
        sent = {edge: belief(columns[edge], without=edge) for edge in layer}
        for edge in layer:
            others = np.flatnonzero(rows == rows[edge])
            replies[edge] = rule.check([sent[other] for other in others if other != edge])
    judged = np.flatnonzero(base.sum(axis=0) >= 2)
    return np.mean([rule.error_rate(belief(column)) for column in judged])


def irregular_error_rate(rule, noise, degrees, iterations):
    """Of min-sum with flooding. `degrees` has each degree's share of the edges, on both sides."""
    reply, received = rule.nothing, rule.received(noise)
    for _ in range(iterations):
        sent = sum(
            share * rule.clipped(rule.variable([received] + [reply] * (degree - 1)))
            for degree, share in degrees["lambda"].items()
        )
        reply = sum(
            share * rule.check([sent] * (degree - 1)) for degree, share in degrees["rho"].items()
        )
    nodes = {degree: share / degree for degree, share in degrees["lambda"].items()}
    rates = [rule.error_rate(rule.variable([received] + [reply] * degree)) for degree in nodes]
    return np.average(rates, weights=list(nodes.values()))


def assert_is_threshold(level, error_rate, target, tolerance):
    assert error_rate(level - tolerance) < target < error_rate(level + tolerance)
    assert error_rate(1.1 * level) > target  # less noise can do worse, and the highest counts


REFERENCES = [
    row for row in rows_of(DATA / "decoders.csv") if "bits" in row["decoder"] and row["iterations"]
]


@pytest.mark.parametrize("row", REFERENCES, ids=lambda row: f"{row['code']}-{row['schedule']}")
def test_the_plain_evolution_gives_the_reference_rows(row):
    code, rule = code_of(row["code"], row["options"]), MinSum(row["decoder"])
    iterations = int(row["iterations"])

    def error_rate(noise):
        if row["code"].endswith(".yaml"):
            degrees = yaml.safe_load((DATA / row["code"]).read_text())
            return irregular_error_rate(rule, noise, degrees, iterations)
        schedule = row["schedule"]
        return protograph_error_rate(rule, noise, code.base, code.punctured, schedule, iterations)

    target, tolerance = float(row["target"]), float(row["tolerance"])
    assert_is_threshold(float(row["spinodal"]), error_rate, target, tolerance)


PROTOGRAPHS = {
    "degrees 2 to 4": {
        "base": [
            [1, 1, 1, 0, 1, 1, 0, 0],
            [1, 1, 0, 1, 0, 1, 1, 0],
            [1, 0, 1, 1, 1, 0, 1, 1],
            [1, 1, 1, 1, 1, 0, 0, 1],
        ],
        "punctured": [],
    },
    "punctured, with degree 1": {
        "base": [
            [1, 1, 1, 1, 1, 0, 0],
            [1, 1, 1, 1, 0, 1, 0],
            [0, 1, 1, 1, 1, 1, 0],
            [1, 0, 1, 0, 1, 0, 1],
        ],
        "punctured": [0],
    },
    "parallel edges": {
        "base": [[2, 1, 1, 0, 1], [1, 2, 1, 1, 0], [3, 0, 1, 2, 1]],
        "punctured": [1],
    },
}
CASES = [
    (name, schedule)
    for name, code in PROTOGRAPHS.items()
    for schedule in ("flooding", "layered")
    if schedule == "flooding" or np.max(code["base"]) == 1
]
DECODERS = ["min-sum:bits=6,gain=2,offset=1", "min-sum:bits=5,channel_bits=4,gain=1.5,scale=0.75"]


@pytest.mark.parametrize(("name", "schedule"), CASES)
@pytest.mark.parametrize(
    ("channel", "decoder"), [*(("biawgn", name) for name in DECODERS), ("bec", "sum-product")]
)
def test_thresholds_of_protographs(write, name, schedule, channel, decoder):
    code, target = PROTOGRAPHS[name], 1e-4
    rule = Erasures() if channel == "bec" else MinSum(decoder)
    run = {"schedule": schedule, "iterations": 8}
    path = write("code.yaml", yaml.safe_dump(code))
    found = thresholds(path, channel, decoder=decoder, target=target, **run)

    def error_rate(noise):
        return protograph_error_rate(rule, noise, **code, **run)

    assert_is_threshold(found.spinodal, error_rate, target, tolerance=1e-5)


@pytest.mark.parametrize("decoder", DECODERS)
def test_thresholds_of_an_irregular_code(decoder):
    path, target = DATA / "rsu-4.yaml", 1e-4
    found = thresholds(str(path), "biawgn", decoder=decoder, iterations=15, target=target)

    def error_rate(noise):
        return irregular_error_rate(MinSum(decoder), noise, yaml.safe_load(path.read_text()), 15)

    assert_is_threshold(found.spinodal, error_rate, target, tolerance=1e-5)


def closed_form_alpha(degrees):
    """Amraoui, Montanari and Urbanke's, for an irregular ensemble on the erasure channel."""
    lam, rho = (
        sum(share * Polynomial.basis(degree - 1) for degree, share in degrees[side].items())
        for side in ("lambda", "rho")
    )
    fold = minimize_scalar(
        lambda x: x / lam(1 - rho(1 - x)), bounds=(0.05, 1), options={"xatol": 1e-10}
    )
    x, noise = fold.x, fold.fun
    known, y, slope = 1 - x, 1 - rho(1 - x), rho.deriv()
    checks = rho(known) ** 2 - rho(known**2) + slope(known) * (1 - 2 * x * rho(known))
    checks -= known**2 * slope(known**2)
    variables = noise**2 * (lam(y) ** 2 - lam(y**2) - y**2 * lam.deriv()(y**2))
    mean_degree = 1 / lam.integ()(1)
    return math.sqrt((checks / slope(known) ** 2 + variables) / (mean_degree * lam(y) ** 2))


@pytest.mark.parametrize(
    "degrees",
    [
        {"lambda": {3: 1}, "rho": {6: 1}},
        {"lambda": {2: 0.2, 3: 0.5, 6: 0.3}, "rho": {6: 1}},
        {"lambda": {3: 0.6, 5: 0.4}, "rho": {6: 0.3, 9: 0.7}},
    ],
    ids=str,
)
def test_alpha_of_irregular_codes_on_erasures(write, degrees):
    found = predict(write("code.yaml", yaml.safe_dump(degrees)), "bec", 10**5)
    assert found.alpha == pytest.approx(closed_form_alpha(degrees), rel=1e-4)


@pytest.mark.parametrize("channel", ["bec", "biawgn"])
def test_a_punctured_protograph_has_the_alpha_of_its_cover(write, channel):
    code, copies = PROTOGRAPHS["parallel edges"], 3
    cycles = [np.roll(np.eye(copies, dtype=int), shift, axis=1) for shift in range(copies)]
    blocks = [[sum(cycles[:count], 0 * cycles[0]) for count in row] for row in code["base"]]
    unsent = [copies * column + copy for column in code["punctured"] for copy in range(copies)]
    cover = {"base": np.block(blocks).tolist(), "punctured": unsent}
    small = predict(parse_code(write("small.yaml", yaml.safe_dump(code))), channel, 12_000)
    large = predict(parse_code(write("large.yaml", yaml.safe_dump(cover))), channel, 12_000)
    assert large.alpha == pytest.approx(small.alpha, rel=1e-4)


def test_a_missing_file_fails_its_test_unless_it_is_a_standards(monkeypatch, tmp_path):
    outcomes = pytest.fail.Exception, pytest.skip.Exception
    for name, folder, expected in [
        ("no-such.yaml", "", pytest.fail.Exception),
        ("N648_R12.qc", "", pytest.skip.Exception),
        ("N648_R12.qc", str(tmp_path), pytest.fail.Exception),
    ]:
        monkeypatch.setenv("CODES", folder)
        with pytest.raises(outcomes) as outcome:
            code_of(name)
        assert outcome.type is expected
