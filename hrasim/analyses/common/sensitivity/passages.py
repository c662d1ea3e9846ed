"""The passages of a report that rank the factors."""

from collections.abc import Iterator

from hrasim.analyses.common.sensitivity.sentences import what_drives
from hrasim.analyses.common.sensitivity.tables import posterior_tables
from hrasim.analyses.common.sensitivity.view import AFTER, VarianceShares
from hrasim.analyses.presenter import DRIVERS, FIRST, Passage
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.model.scenario import BASELINE


def leading_passages(run: Views, shares: VarianceShares) -> Iterator[Passage]:
    """Say what drives the main output, and show the posterior's ranking if there is one."""
    output = run[Bands].main_output
    yield Passage(DRIVERS, sentences=what_drives(run, shares), rank=FIRST)
    if shares.leading_ranking(BASELINE, output).when == AFTER:
        tables = posterior_tables(shares, BASELINE, output)
        yield Passage(DRIVERS, figures=["posterior_ranking"], tables=tables, rank=FIRST)


def prior_heading(run: Views, shares: VarianceShares) -> str:
    """Return the heading of the prior's ranking. It needs one only below the posterior's."""
    is_second = shares.leading_ranking(BASELINE, run[Bands].main_output).when == AFTER
    return "Before the evidence" if is_second else ""
