"""A user's functions in place of the study's rules."""

import numpy as np
import pytest

import adosse

SMALL = {"scenarios.count": 32, "horizon": 15}


def ramp(state, structural, gap):
    return structural + np.interp(gap, [-0.04, 0, 0.01, 0.04], [0.4, 0, 0, -0.04])


@pytest.mark.parametrize(
    ("rules", "keys"),
    [
        ({"lapse": ramp}, {"lapses.dynamic": "acpr_max"}),
        ({"target_rate": lambda state, expected: expected + 0.005}, {"policy.target_spread": 0.005}),
        (
            {"allocation": lambda state, weights: {"bonds": 0.7, "equity": 0.3}},
            {"policy.allocation": {"bonds": 0.7, "equity": 0.3}},
        ),
    ],
)
def test_a_rule_that_restates_a_key_gives_that_keys_result_under_every_shock(example, rules, keys):
    own = adosse.value(adosse.load(example, SMALL).with_rules(adosse.Rules(**rules))).summary
    stated, plain = (adosse.value(adosse.load(example, SMALL | each)).summary for each in (keys, {}))
    assert own["scr"]["ratio"] == pytest.approx(stated["scr"]["ratio"], rel=1e-9)
    assert own["scr"]["ratio"] != pytest.approx(plain["scr"]["ratio"], rel=1e-3)


def test_a_rule_sees_the_opening_state_and_cannot_change_it(example):
    seen = []

    def meddle(state, expected):
        seen.append((state.year, state.reserves[0], state.long_rate[0]))
        state.reserves[:] = state.long_rate[:] = 0
        return expected - 0.01

    study = adosse.load(example, SMALL)
    result = adosse.value(study.with_rules(adosse.Rules(target_rate=meddle)), scr=False)
    assert seen[0] == pytest.approx((1, 550e6, float(adosse.curve(example).rate(10))))
    assert result.summary["balance_sheet"] == adosse.value(study, scr=False).summary["balance_sheet"]
    assert "meddle" in str(result.study.provenance.settings["own_rules"])


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"lapse": lambda state, structural, gap: np.zeros(7)}, "right shape"),
        ({"target_rate": lambda state, expected: np.nan}, "not finite"),
        ({"target_rate": lambda state, expected: None}, "not finite"),
        ({"allocation": lambda state, weights: {"bonds": 0.9}}, "adding up to 1"),
        ({"allocation": lambda state, weights: {"bond": 1}}, "Did you mean bonds"),
    ],
)
def test_an_unsound_answer_is_refused(example, rules, message):
    with pytest.raises(adosse.InputError, match=message):
        adosse.value(adosse.load(example, SMALL).with_rules(adosse.Rules(**rules)), scr=False)
