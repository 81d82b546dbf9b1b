"""The charge for the default of banks, reinsurers and debtors."""

from collections.abc import Sequence

import numpy as np

from adosse.arrays import Floats, distinct
from adosse.solvency.regime import CounterpartyRules
from adosse.solvency.terms import Counterparty


def _probability(party: Counterparty, rules: CounterpartyRules) -> float:
    if not np.isnan(party.quality):
        return rules.default_probability[int(party.quality)]
    if party.exposure in ("cash_at_bank", "derivative"):
        return rules.unrated_bank
    if np.isnan(party.solvency_ratio):
        return rules.unrated
    return float(np.interp(party.solvency_ratio, rules.solvency_ratios, rules.by_solvency_ratio))


def loss_given_default(party: Counterparty, rules: CounterpartyRules) -> float:
    if party.exposure == "derivative":
        at_stake = rules.derivative_loss * (party.value + rules.mitigation_share * party.risk_mitigation)
        return max(at_stake - rules.derivative_collateral_share * party.collateral, 0.0)
    if party.exposure != "reinsurance":
        return party.value
    at_stake = rules.reinsurance_loss * (party.value + rules.mitigation_share * party.risk_mitigation)
    return max(at_stake - rules.collateral_share * party.collateral, 0.0)


def _deviation(p: Floats, losses: Floats) -> float:
    """Art. 201. Summed over names, its two terms equal those summed over equal probabilities."""
    spread = p * (1 - p)
    joint = 1.25 * np.add.outer(p, p) - np.outer(p, p)
    between = np.divide(np.outer(spread, spread), joint, out=np.zeros_like(joint), where=joint > 0)
    return float(np.sqrt(losses @ between @ losses + (1.5 * spread / (2.5 - p)) @ losses**2))


def _type_1(parties: Sequence[Counterparty], rules: CounterpartyRules) -> float:
    parties = [party for party in parties if loss_given_default(party, rules) > 0]
    if not parties:
        return 0.0
    _, name_of = distinct(np.array([party.name for party in parties], dtype=object))
    each = np.array([loss_given_default(party, rules) for party in parties])
    losses = np.bincount(name_of, each).astype(np.float64)
    probabilities = np.bincount(name_of, each * [_probability(party, rules) for party in parties]) / losses
    deviation, total = _deviation(probabilities, losses), float(losses.sum())
    within = [
        multiple
        for band, multiple in zip(rules.bands, rules.multiples, strict=True)
        if deviation <= band * total
    ]
    return within[0] * deviation if within else total


def counterparty_charge(parties: Sequence[Counterparty], rules: CounterpartyRules) -> float:
    factors = {"receivable": rules.receivable, "overdue_receivable": rules.overdue_receivable}
    first = _type_1([party for party in parties if party.exposure not in factors], rules)
    second = sum(factors.get(party.exposure, 0.0) * party.value for party in parties)
    return float(np.sqrt(first**2 + 2 * rules.correlation * first * second + second**2))
