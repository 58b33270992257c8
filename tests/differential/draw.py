"""Seeded cases: a code, a channel, a decoder, a schedule and a number of iterations.

A case is written in the words that a user would type, so that every interface can be given it.
"""

import json
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np

import ldpcstat

SHORT, LONG = 600, 30_000
"""About the lengths for comparing counts, and for comparing with the theory."""
_QC_SIZE = 4001
CHANNELS = {
    "biawgn": 0.315,
    "bec": 0.15,
    "bsc": 0.15,
    "bilc": 0.07,
    "rayleigh": 0.05,
    "quantised:0.4": 0.08,
    "quantised:0,0.6": 0.07,
    "qam:16": 0.05,
    "additive:t,4": 0.005,
    "measured": 0.06,
}
ITERATIONS = {0: 0.02, 1: 0.1, 2: 0.15, 3: 0.2, 4: 0.15, 6: 0.15, 10: 0.12, 20: 0.08, None: 0.03}


_parsed = lru_cache(maxsize=1)(ldpcstat.parse_code)


@dataclass(frozen=True)
class Case:
    seed: int
    code: str
    channel: str
    decoder: str
    schedule: str
    iterations: int | None
    target: float
    length: int
    """It may not fit the code: the refusal must then name one that does."""
    options: dict = field(default_factory=dict)
    """The code's."""
    is_tuned: bool = False
    """Whether `tune` is to choose the decoder's gain, scale and offset."""

    def parsed(self):
        return _parsed(self.code, **self.options)

    @property
    def decoding(self):
        return {"decoder": self.decoder, "schedule": self.schedule}

    def flags(self):
        return [f"--{key.replace('_', '-')}={value}" for key, value in self.options.items()]

    def __str__(self):
        words = [repr(self.code), *self.flags(), f"--channel {self.channel}"]
        words += [f"--decoder {self.decoder} --schedule {self.schedule}"]
        words += [f"--iterations {self.iterations} --target {self.target}"]
        return f"seed {self.seed}: {' '.join(words)}"


def _pick(random, chances):
    return list(chances)[random.choice(len(chances), p=list(chances.values()))]


def regular(random, path):
    C = int(random.integers(2, 6))
    return f"gallager:{C},{C + int(random.choice([1, 2, 3, 4, 6, 12]))}", {}


def mackay_neal(random, path):
    return str(random.choice(["mn:1,3,2", "mn:1,2,3", "mn:2,3,3,1", "mn:1,3,3,0.5"])), {}


def irregular(random, path):
    degrees = np.sort(random.choice([2, 3, 4, 6, 9], random.integers(2, 4), replace=False))
    shares = random.multinomial(20 - len(degrees), np.ones(len(degrees)) / len(degrees)) + 1
    check = int(1 / (shares / 20 / degrees).sum() / random.uniform(0.25, 0.65)) + 1
    variables = dict(zip(degrees.tolist(), (shares / 20).tolist(), strict=True))
    return f"{{lambda: {variables}, rho: {{{check}: 0.4, {check + 1}: 0.6}}}}", {}


def _base(random, highest):
    rows = int(random.integers(1 if highest > 1 else 3, 4 if highest > 1 else 5))
    while True:
        base = random.integers(0, highest + 1, (rows, rows + int(random.integers(2, 4))))
        degrees = base.sum(axis=0)
        if degrees.min() > 0 and (degrees > 1).sum() > rows and base.sum(axis=1).min() > 2:
            return base


def _column_options(random, base):
    punctured, shortened = random.permutation(base.shape[1])[:2].tolist()
    chances = {"punctured": (punctured, 0.3), "shortened": (shortened, 0.2)}
    return {key: column for key, (column, chance) in chances.items() if random.random() < chance}


def protograph(random, path):
    base = _base(random, int(random.integers(1, 4)))
    return json.dumps(base.tolist()), {"entries": "counts"} | _column_options(random, base)


def chain(random, path):
    if random.random() < 0.6:
        return f"coupled:3,{random.choice([6, 9])},{random.integers(6, 11)},3", {}
    return f"{{components: [[[1, 2]], [[2, 1]]], length: {random.integers(4, 8)}}}", {}


def shifts_file(random, path):
    base = _base(random, 1)
    shifts = np.where(base, random.integers(_QC_SIZE, size=base.shape), -1)
    rows = "\n".join(" ".join(map(str, row)) for row in shifts)
    path.with_suffix(".qc").write_text(f"{base.shape[1]} {len(base)} {_QC_SIZE}\n{rows}\n")
    return str(path.with_suffix(".qc")), _column_options(random, base)


def matrix_file(random, path):
    """Long enough to be its own long code. A protograph's matrix has a structure to be found."""
    family = random.choice([regular, irregular, protograph])
    text, _ = family(random, path)
    code = ldpcstat.parse_code(text, entries="counts" if family is protograph else None)
    ldpcstat.sample(code, 13_860, int(random.integers(100))).write_alist(path.with_suffix(".alist"))
    return str(path.with_suffix(".alist")), {}


def new_radio(random, path):
    """With filler, a partly sent column, and at low rates repeats. Some have two transmissions."""
    K = int(random.integers(2000, 3800))
    E = 2 * int(K / random.choice([0.12, 0.19, 0.3, 0.5, 0.7, 0.85]) / 2)
    again = f"+{K},rv=0+{random.integers(4)}" if random.random() < 0.3 else ""
    return f"nr:{K},{E}{again}", {}


FAMILIES = {
    regular: 0.25,
    irregular: 0.17,
    protograph: 0.19,
    new_radio: 0.06,
    chain: 0.08,
    shifts_file: 0.14,
    matrix_file: 0.06,
    mackay_neal: 0.05,
}


def _code(random, path):
    family = _pick(random, FAMILIES)
    while True:
        try:
            text, options = family(random, path)
            if random.random() < 0.25 and family is not new_radio:
                options["punctured_share"] = float(random.choice([0.05, 0.1, 0.2]))
            _parsed(text, **options).ensemble()
            return text, options
        except ldpcstat.InputError:  # its rate is not between 0 and 1
            continue


def _measured(random, path):
    """Errors and erasures, at four levels."""
    erased, lines = random.uniform(0, 0.2), ["noise,p0,p1"]
    for level, flipped in enumerate([0.001, 0.02, 0.08, 0.3], start=1):
        right = 1 - erased - flipped
        outputs = (right, flipped), (erased, erased), (flipped, right)
        lines += [f"{level},{p0},{p1}" for p0, p1 in outputs]
    path.write_text("\n".join(lines))
    return str(path)


def _fixed_point(random):
    bits = int(random.choice([3, 4, 4, 5, 6, 8]))
    gain = round(2.0 ** (bits - 4) * random.uniform(0.7, 2), 2)
    settings = [f"bits={bits}", f"gain={gain}"]
    settings += [random.choice(["scale=1", "scale=0.75", f"offset={max(1, round(0.4 * gain))}"])]
    if random.random() < 0.2:
        settings.append(f"channel_bits={bits - 1}")
    if random.random() < 0.3:
        settings.append(f"posterior_bits={bits + random.integers(4)}")
    return f"min-sum:{','.join(settings)}"


def _decoder(random):
    floating = random.choice(["min-sum", "min-sum:scale=0.8", "min-sum:offset=0.5"])
    kinds = {"sum-product": 0.2, str(floating): 0.17, _fixed_point(random): 0.4}
    return _pick(random, kinds | {"gallager-a": 0.08, "gallager-b": 0.15})


def draw(seed, folder):
    """Any files that it needs are written into `folder`."""
    random, path = np.random.default_rng(seed), Path(folder, f"case-{seed}")
    code, options = _code(random, path)
    channel, decoder = _pick(random, CHANNELS), _decoder(random)
    is_layered = random.random() < (0.05 if decoder.startswith("gallager") else 0.45)
    iterations = _pick(random, ITERATIONS)
    is_tunable = decoder.startswith(("min-sum:bits=3", "min-sum:bits=4")) and bool(iterations)
    return Case(
        seed=seed,
        code=code,
        options=options,
        channel=_measured(random, path.with_suffix(".csv")) if channel == "measured" else channel,
        decoder=decoder,
        schedule="layered" if is_layered else "flooding",
        iterations=iterations,
        target=float(random.choice([2e-3, 5e-3, 1e-2, 3e-2])),
        length=SHORT + int(random.integers(2)),
        is_tuned=is_tunable and random.random() < 0.1,
    )
