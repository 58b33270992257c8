"""A curve, the encoder and the decoder of real data agree with a simulation's single level."""

import numpy as np
from differential.interfaces import FRAMES, simulation_of

import ldpcstat

_ROUNDING = 0.01
"""Sum-product holds odds, and x and 1/x round differently. That can turn an LLR below this."""


def faults(answers):
    case, alone = answers.case, answers.simulation
    in_curve = simulation_of(case, [answers.noise, answers.noise])[1]
    if in_curve != alone:
        yield f"a curve has {in_curve}, but the level alone has {alone}"
    code = ldpcstat.sample(case.parsed(), case.length, case.seed)
    if not code.bias and code.judged[code.sent_columns].all():  # an MN code has its own encoder
        yield from _frame_faults(answers, code)


def _frame_faults(answers, code):
    """A symmetric decoder makes the same errors on any word of any coset as on the all-zero one."""
    case, random = answers.case, np.random.default_rng(answers.case.seed)
    encoder, decoder = ldpcstat.Encoder(code), ldpcstat.Decoder(code, **case.decoding)
    if encoder.message_length != answers.simulation.message_bits:
        yield f"the encoder has {encoder.message_length} message bits"
    messages = random.integers(0, 2, (FRAMES, encoder.message_length))
    codewords = encoder.encode(messages, all_columns=True)
    if encoder.syndrome(codewords).any():
        yield "the encoder's words are not codewords"
    if not np.array_equal(codewords[:, encoder.message_positions], messages):
        yield "the encoder is not systematic"

    channel = ldpcstat.parse_channel(case.channel)
    llrs = channel.sample(answers.noise, FRAMES * code.length, random).reshape(FRAMES, -1)
    of_zeros = decoder.decode(llrs, answers.iterations)
    any_words = random.integers(0, 2, codewords.shape)
    for name, words, syndrome in (
        ("codewords", codewords, None),
        ("words with a syndrome", any_words, encoder.syndrome(any_words)),
    ):
        signs = 1 - 2 * words.astype(np.int8)
        received = llrs * signs[:, code.sent_columns]
        found = decoder.decode(received, answers.iterations, syndrome=syndrome)
        differs = found.signs * signs != of_zeros.signs
        if case.decoder == "sum-product":
            differs &= np.maximum(abs(found.posteriors), abs(of_zeros.posteriors)) > _ROUNDING
        if differs.any():
            yield f"{name} are decoded with other errors than the all-zero word"
