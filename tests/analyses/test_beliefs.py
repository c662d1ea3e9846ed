"""What the evidence did to each belief, against Bayes' rule by enumeration."""

import numpy as np
import posteriors
import pytest
from scipy import stats
from support import example

import hrasim
from hrasim.analyses.simulate.belief_plot import beliefs as belief_plot
from hrasim.analyses.simulate.sentences import belief_sentences
from hrasim.analyses.simulate.view import Bands


def assert_belief_is(result, when, name, chances):
    """`chances` is by level. The others must have none."""
    belief = result.sel(belief=name)
    levels = [level for level in belief["belief_level_name"].values if level]
    found, errors = (belief[f"{when}_belief{end}"].values[: len(levels)] for end in ("", "_se"))
    assert set(chances) <= set(levels)
    assert (abs(found - [chances.get(level, 0) for level in levels]) <= 4 * errors + 1e-9).all()
    assert errors.max() < 0.01


@pytest.mark.parametrize("sampler", ["random", "sobol", "importance"])
@pytest.mark.parametrize("case", ["two CPCs", "simulator-campaign"])
def test_each_cpcs_belief_follows_bayes_rule(case, sampler):
    known, exact = (
        posteriors.two_cpcs(12, 600) if case == "two CPCs" else posteriors.simulator_campaign()
    )
    study = hrasim.load_study(known.study)
    result = hrasim.simulate(study, 2**17, outputs=known.output, sampler=sampler)

    assert sorted(result["belief"].values) == sorted(f"context/{cpc}" for cpc in exact)
    for cpc, chances in exact.items():
        prior = known.study["context"][cpc]
        assert_belief_is(result, "prior", f"context/{cpc}", prior)
        assert_belief_is(
            result, "posterior", f"context/{cpc}", dict(zip(prior, chances, strict=True))
        )


def test_the_evidence_moves_the_weights_of_a_mixtures_experts():
    result = hrasim.simulate(hrasim.load_study(posteriors.rival_experts().study), 2**17)

    fits = np.array([posteriors.under_a_count(hep, 3, 6000, 10**6)[0] for hep in (0.002, 0.02)])
    master = fits[0] / fits.sum()
    assert_belief_is(result, "prior", "expert", {"master": 0.5, "pilot": 0.5})
    assert_belief_is(result, "posterior", "expert", {"master": master, "pilot": 1 - master})


def test_a_score_has_its_mean_before_and_after():
    anchors = [{"sli": 0, "hep": 0.1}, {"sli": 1, "hep": 0.001}]
    study = {
        "method": {"name": "slim", "factors": {"training": 1}, "anchors": anchors},
        "context": {"training": {"uniform": [0, 1]}},
        "tasks": [{"id": "moor"}],
        "evidence": [posteriors.counted("moor", 4, 100)],
    }
    result = hrasim.simulate(hrasim.load_study(study), 2**17).squeeze("score")

    ratings = np.linspace(0, 1, 10_001)
    exact = np.average(ratings, weights=stats.binom.pmf(4, 100, 0.1 * 0.01**ratings))
    for when, mean in [("prior", 0.5), ("posterior", exact)]:
        assert abs(result[f"{when}_score"] - mean) < 4 * result[f"{when}_score_se"] < 0.01


def test_the_sentence_and_the_plot_lead_with_the_belief_that_moved_most():
    known, exact = posteriors.two_cpcs(20, 600)
    result = hrasim.simulate(hrasim.load_study(known.study), 2**17)
    [said] = belief_sentences(Bands(result))
    ax = belief_plot(result)

    assert exact["training"][2] > 0.99
    assert "most. Training and experience: “inadequate” rose from 20%" in said
    assert ax.get_yticklabels()[0].get_text() == "Training and experience, before"
    assert [bar.get_width() for bar in ax.patches[:4]] == pytest.approx([0.3, 0.5, 0, 0.2])


def test_a_study_with_no_evidence_has_none():
    assert "belief" not in hrasim.simulate(example("departure"), 1000).dims
