"""Typed access to the result of `shapley`."""

from hrasim.analyses.common.sensitivity.view import VarianceShares


class Shapley(VarianceShares):
    analysis = "shapley"
    main_variables = ("shapley",)
    measure = "Shapley effects"
