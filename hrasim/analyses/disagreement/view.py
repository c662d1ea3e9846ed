"""Typed access to the result of `disagreement`: questions, from the one that matters most."""

import math
from typing import NamedTuple

from hrasim.errors import printable
from hrasim.results.labels import titles
from hrasim.results.values import Estimate
from hrasim.results.view import View


class WeighedAnswer(NamedTuple):
    text: str
    experts: str
    weight: float
    mean: Estimate
    """The output's, if this answer is right."""


class RankedQuestion(NamedTuple):
    label: str
    swing: Estimate
    answers: list[WeighedAnswer]
    """From the lowest mean to the highest."""


class Disagreements(View):
    analysis = "disagreement"

    @property
    def pooled_mean(self) -> Estimate:
        return self._estimate("pooled_mean")

    @property
    def questions(self) -> list[RankedQuestion]:
        return [
            RankedQuestion(label, self._estimate("swing", name), self._answers(name))
            for name, label in titles(self._data, "question").items()
        ]

    def _answers(self, question: str) -> list[WeighedAnswer]:
        names = ("answer_text", "answer_experts", "answer_weight", "mean", "mean_se")
        rows = zip(*(self._array(name, question).tolist() for name in names), strict=True)
        answers = [
            WeighedAnswer(printable(text), printable(experts), weight, Estimate(*mean))
            for text, experts, weight, *mean in rows
            if experts and not math.isnan(mean[0])
        ]
        return sorted(answers, key=lambda answer: answer.mean.value)
