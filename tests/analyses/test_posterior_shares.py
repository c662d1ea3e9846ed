"""The ranking of factors after the evidence, against closed forms and enumeration."""

import numpy as np
import posteriors
import pytest
import xarray as xr
from support import DATA, command

import hrasim
from hrasim.analyses.common.sensitivity import posterior_shares
from hrasim.analyses.common.sensitivity.sentences import what_drives
from hrasim.analyses.sobol.view import Sobol
from hrasim.analyses.views import Views
from hrasim.results.about import notes_of


def shares_of(known, analysis=hrasim.sobol, **keywords):
    study = hrasim.load_study(known.study)
    return analysis(study, outputs=known.output, scale=known.scale, **keywords)


def assert_shares_are_exact(known, result):
    found = result.sel(scenario="baseline", output=known.output, factor=list(known.shares))
    miss = abs(found["S1_posterior"] - list(known.shares.values()))
    assert (miss <= 2 * found["S1_posterior_conf"] + 1e-12).all(), miss.to_series()
    assert found["S1_posterior_conf"].max() < 0.04


def codes(result):
    return [note.code for note in notes_of(result)]


@pytest.mark.parametrize("analysis", [hrasim.sobol, hrasim.shapley])
@pytest.mark.parametrize(
    "known",
    [
        posteriors.shares_of_two_conjugate_betas(1000),
        posteriors.shares_of_two_conjugate_betas(10**8),
        posteriors.two_cpcs(12, 600)[0],
        posteriors.shares_of_tied_normals(1),
        posteriors.shares_of_tied_normals(10**4),
    ],
    ids=["betas", "betas, strong", "CPCs", "tied normals", "a ridge"],
)
def test_the_shares_are_the_exact_posteriors(known, analysis):
    result = shares_of(known, analysis)

    assert_shares_are_exact(known, result)
    assert codes(result) == ["describes-prior"]


def test_shapley_gives_each_linked_factor_its_own_share():
    known = posteriors.shares_of_tied_normals(1, correlation=0.6)
    assert_shares_are_exact(known, shares_of(known, hrasim.shapley))


def test_the_simulator_campaign_has_its_enumerated_shares():
    known, _ = posteriors.simulator_campaign()
    result = shares_of(
        known._replace(output=[known.output, "action", "awareness"]), scenarios="baseline"
    )

    assert len(known.shares) == 9 + 13
    assert_shares_are_exact(known, result)
    assert codes(result) == ["describes-prior"]


def test_a_factor_that_is_tied_to_nothing_gets_exactly_0_and_the_only_one_exactly_1():
    known = posteriors.shares_of_two_conjugate_betas(1000)
    result = shares_of(known._replace(output=["seen", "unseen"]), samples=256)

    assert result["S1_posterior"].values.tolist() == [[[1, 0], [0, 1]]]
    assert not result["S1_posterior_conf"].any()


def test_a_group_has_one_share_and_one_too_wide_has_a_reason():
    known = posteriors.shares_of_tied_normals(1)
    pair = shares_of(known, groups={"pair": ["quantities/a", "quantities/b"]})
    # After the evidence a has the variance 0.6, and c still has 1.
    assert_shares_are_exact(known._replace(shares={"pair": 0.6 / 1.6}), pair)

    study = hrasim.load_study(posteriors.shared_factor(6).study)
    wide = hrasim.sobol(study, 256, groups={"own": "quantities/own*"})
    own = wide.sel(factor="own").squeeze()
    assert np.isnan(own["S1_posterior"]) and "too many cases" in own["S1_posterior_reason"].item()
    assert "posterior-share-unknown" in codes(wide)


def test_the_shares_have_the_same_bits_on_any_threads_and_in_any_batches(monkeypatch):
    known = posteriors.shares_of_tied_normals(10**4)
    one = shares_of(known, samples=256, threads=1)
    monkeypatch.setattr(posterior_shares, "_MOST_NUMBERS", 2**15)

    xr.testing.assert_identical(one, shares_of(known, samples=256, threads=3))


def test_without_evidence_of_any_weight_there_are_no_such_shares():
    known = posteriors.shares_of_two_conjugate_betas(1000)
    known.study["evidence"][0]["weight"] = 0
    assert "S1_posterior" not in shares_of(known, samples=256)


def test_impossible_evidence_leaves_the_priors_indices_and_says_so():
    study = {
        "tasks": [{"id": "never", "hep": 0}, {"id": "moor", "hep": {"uniform": [0.1, 0.2]}}],
        "evidence": [posteriors.counted("never", 1, 10)],
    }
    result = hrasim.sobol(hrasim.load_study(study), 256, outputs="moor")

    assert result["ST"].item() == pytest.approx(1, abs=0.05)
    assert np.isnan(result["S1_posterior"].item())
    assert "posterior-not-sampled" in codes(result)


def test_a_run_leads_with_the_factor_that_the_evidence_left_uncertain(tmp_path):
    """The counted step has 96% of the prior's variance, and next to none of the posterior's."""
    study = posteriors.shares_of_two_conjugate_betas(10**5).study | {
        "headline": "both",
        "variants": {"longer": {"set": {"evidence/seen_seen/trials": 2 * 10**5}}},
    }
    hrasim.save_result(hrasim.run(hrasim.load_study(study), 20_000), tmp_path / "run.nc")
    run = hrasim.open_result(tmp_path / "run.nc")
    views = Views(run)
    said = " ".join(what_drives(views, views[Sobol]))
    shown = command("sobol", tmp_path / "run.nc").out

    assert run["sobol"]["ST"].squeeze().idxmax() == "hep/seen"
    assert "unseen" in said and " seen" not in said.partition("unseen")[0]
    assert "after the evidence" in said and "prior" not in said + run.attrs["warnings"]
    assert run["robustness"]["top_factor"].values.tolist() == ["hep/unseen"] * 2
    assert shown.index("after the evidence") < shown.index("before the evidence")


def test_a_run_that_a_release_saved_still_says_that_it_ranks_the_prior():
    views = Views(hrasim.open_result(DATA / "released" / "0e0ed43-ferry-run.nc"))
    assert "They describe the prior" in " ".join(what_drives(views, views[Sobol]))


def said_of(study):
    views = Views(hrasim.run(hrasim.load_study(study), 20_000))
    return " ".join(what_drives(views, views[Sobol]))


def test_a_run_says_when_the_evidence_leaves_no_factor_that_tells_much_alone():
    wide = {"lognormal": {"median": 0.03, "error_factor": 5}}
    steps = [{"id": "a", "hep": wide}, {"id": "b", "hep": wide}]
    both = {"id": "both", "relation": "parallel", "dependence": "none", "steps": steps}
    study = {"tasks": [both], "evidence": [posteriors.counted("both", 100, 100_000)]}

    assert "No factor alone tells much" in said_of(study)


def test_a_run_says_that_a_mixtures_cpcs_leave_out_the_experts_disagreement():
    beliefs = {"master": {"nominal": 0.7, "high": 0.3}, "pilot": {"high": 0.5, "extreme": 0.5}}
    study = {
        "method": {"name": "spar-h", "pooling": "mixture"},
        "experts": [{"id": name, "context": {"stress": b}} for name, b in beliefs.items()],
        "context": {"others": "neutral"},
        "tasks": [{"id": "moor", "task_type": "action"}],
        "evidence": [posteriors.counted("moor", 2, 800)],
    }

    assert "the doubt within each expert's belief" in said_of(study)
