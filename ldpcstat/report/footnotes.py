"""From the notes of rows to the footnotes of a table, and to the warnings under a figure.

A row's notes are one string. Rows often share most of its sentences and differ in one.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from ldpcstat._support.notes import WARNING

WARNING_SIGN = "!"
_SENTENCE_BREAK = re.compile(rf"(?<=[.!?]) (?=[A-Z`])| (?={WARNING})")
_SHORT_SENTENCE = 60
"""Characters. A warning that opens with fewer gives its cause in the next sentence."""


class Footnotes(NamedTuple):
    marks: list[str]
    """For each row, such as `1, 3!`."""
    texts: dict[str, str]
    """By mark."""


def notes_of(rows: pd.DataFrame) -> list[str]:
    """One string for each row, which is empty if it has no notes."""
    if "notes" not in rows:
        return [""] * len(rows)
    return [notes if isinstance(notes, str) else "" for notes in rows["notes"].tolist()]


def footnotes(notes: list[str]) -> Footnotes:
    """Each passage once, numbered in the order in which a reader meets it.

    >>> footnotes(["It is exact. Really.", "", "It is exact. Really. Warning: not here."])
    Footnotes(marks=['1', '', '1, 2!'], texts={'1': 'It is exact. Really.', '2!': 'Warning: not here.'})
    """  # noqa: E501
    marks: dict[str, str] = {}
    cells = {}
    for text, passages in _passages(dict.fromkeys(notes)).items():
        for passage in passages:
            sign = WARNING_SIGN if passage.startswith(WARNING) else ""
            marks.setdefault(passage, f"{len(marks) + 1}{sign}")
        cells[text] = ", ".join(marks[passage] for passage in dict.fromkeys(passages))
    return Footnotes(
        marks=[cells[text] for text in notes],
        texts={mark: passage for passage, mark in marks.items()},
    )


def warnings_in(notes: Iterable[str]) -> list[str]:
    """The opening of each distinct warning."""
    openings = []
    for text in dict.fromkeys(notes):
        for sentence, following in pairwise([*_sentences(text), ""]):
            if not sentence.startswith(WARNING):
                continue
            if len(sentence) < _SHORT_SENTENCE and not following.startswith(WARNING):
                sentence = f"{sentence} {following}".strip()
            openings.append(sentence)
    return list(dict.fromkeys(openings))


def _sentences(text: str) -> list[str]:
    return [part for part in _SENTENCE_BREAK.split(" ".join(text.split())) if part]


def _passages(texts: Iterable[str]) -> dict[str, list[str]]:
    """Cut each text into passages. Sentences that always occur together stay in one passage.

    A warning always starts a new one.
    """
    sentences = {text: _sentences(text) for text in texts}
    followers = defaultdict(set)
    leaders = defaultdict(set)
    for of_one_text in sentences.values():
        for first, second in pairwise(["", *of_one_text, ""]):
            followers[first].add(second)
            leaders[second].add(first)
    passages: dict[str, list[str]] = {text: [] for text in sentences}
    for text, of_one_text in sentences.items():
        for before, sentence in pairwise(["", *of_one_text]):
            always_together = len(followers[before]) == len(leaders[sentence]) == 1
            if before and always_together and not sentence.startswith(WARNING):
                passages[text][-1] += f" {sentence}"
            else:
                passages[text].append(sentence)
    return passages
