"""Screening of criteria by answers on a five-point Likert scale."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from sourcebench.models.core.errors import InputError, short_repr

THRESHOLD = 3.5
"""The lowest mean answer that keeps a criterion: nearer to "important" than to "neutral"."""

_WORDS = {
    1: ("extremely unimportant", "completely unimportant", "very unimportant"),
    2: ("unimportant", "somewhat unimportant"),
    3: ("neutral", "neither important nor unimportant"),
    4: ("important", "somewhat important"),
    5: ("extremely important", "very important"),
}
_SCORES = {word: score for score, words in _WORDS.items() for word in words}


class Answer(NamedTuple):
    expert: str
    criterion: str
    value: object
    """1 to 5, or the words of the scale."""
    place: str = ""
    remedy: str = ""
    """What else to suggest if the value is not on the scale."""


@dataclass(frozen=True)
class Screened:
    """A criterion's mean Likert answer, the number of answers, and whether it is kept."""

    criterion: str
    mean: float
    answers: int
    kept: bool


def screen(answers: Iterable[Answer], threshold: float) -> tuple[Screened, ...]:
    """Each criterion's mean over the experts who answered, and whether it reaches `threshold`."""
    if not (isinstance(threshold, int | float) and 1 <= threshold <= 5):
        raise InputError(f"threshold is {short_repr(threshold)}: give a mean answer from 1 to 5.")
    scores: dict[str, dict[str, int]] = {}
    for answer in answers:
        by_expert = scores.setdefault(answer.criterion, {})
        if answer.expert in by_expert:
            raise InputError(
                f"{answer.place}: {answer.expert} rates {answer.criterion} twice. Keep one answer."
            )
        by_expert[answer.expert] = _score(answer)
    means = {name: sum(each.values()) / len(each) for name, each in scores.items()}
    return tuple(Screened(c, mean, len(scores[c]), mean >= threshold) for c, mean in means.items())


def _score(answer: Answer) -> int:
    value = answer.value
    if isinstance(value, str):
        text = " ".join(value.lower().split())
        digit = re.fullmatch(r"(\d)([.,]0{1,2})?", text)  # pandas writes 5.0 in a column with gaps
        value = int(digit[1]) if digit else _SCORES.get(text)
    if isinstance(value, bool) or not isinstance(value, int | float) or value not in range(1, 6):
        raise InputError(
            f"{answer.place}: {answer.expert} rates {answer.criterion} {short_repr(answer.value)}: "
            "an answer is 1 (extremely unimportant), 2 (unimportant), 3 (neutral), 4 (important) "
            f"or 5 (extremely important). Correct it, or leave it empty.{answer.remedy}"
        )
    return int(value)
