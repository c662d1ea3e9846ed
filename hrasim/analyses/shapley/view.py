"""The result of `shapley`."""

from hrasim.analyses.common.sensitivity.view import Indices


class Shapley(Indices):
    _STRENGTH = "shapley"
