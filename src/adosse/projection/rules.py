"""A user's own rules, as Python functions of the state of many scenarios at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adosse.accounts.ledger import Ledger
from adosse.arrays import Floats
from adosse.errors import InputError, Problem, suggest
from adosse.simulation.block import Year


@dataclass(frozen=True, eq=False)
class State:
    """What a rule may know in year `year`, counted from 1. Each array holds one value per scenario."""

    year: int
    short_rate: Floats  # the one-year spot rate at the start of the year
    long_rate: Floats  # the ten-year one
    returns: Mapping[str, Floats]  # of each index, over the year
    reserves: Floats  # of savings in euros and annuities, at the start of the year
    profit_sharing_reserve: Floats
    own_funds: Floats  # statutory


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Functions that replace those of the study. Each may return anything that broadcasts to its shape.

    - `lapse(state, structural, gap)` gives total lapse rates by [group, scenario], from the structural rates,
      [group, 1], and last year's served less expected rates, [group, scenario]. They are kept within 0 and 1.
    - `target_rate(state, expected)` gives the rate to aim for, from the one that policyholders expect.
    - `allocation(state, weights)` maps classes, "bonds" and "cash" to target weights, from the present ones.
    """

    lapse: Callable[[State, Floats, Floats], ArrayLike] | None = None
    target_rate: Callable[[State, Floats], ArrayLike] | None = None
    allocation: Callable[[State, dict[str, Floats]], Mapping[str, ArrayLike]] | None = None


def _refuse(rule: str, year: Year, message: str, remedy: str) -> InputError:
    return InputError(Problem(f"in year {year.number}, the {rule} rule {message}", remedy))


def _checked(rule: str, year: Year, given: ArrayLike, shape: tuple[int, ...]) -> Floats:
    try:
        values = np.broadcast_to(np.asarray(given, dtype=np.float64), shape)
    except (TypeError, ValueError):
        raise _refuse(rule, year, "gave no array of the right shape", f"Return shape {shape}.") from None
    if not np.isfinite(values).all():
        raise _refuse(rule, year, "gave a value that is not finite", "Look for a division by zero.")
    return values


class BoundRules:
    """The rules over one block, in the form that its steps take. Each is None where the study's stands."""

    def __init__(self, rules: Rules, index_names: tuple[str, ...], ledger: Ledger) -> None:
        self._rules, self._index_names, self._ledger = rules, index_names, ledger
        self.lapses = self._lapses if rules.lapse else None
        self.target = self._target if rules.target_rate else None
        self.weights = self._weights if rules.allocation else None

    def _state(self, year: Year) -> State:
        ledger, returns = self._ledger, dict(zip(self._index_names, year.growth - 1, strict=True))
        balances = (
            line.copy() for line in (ledger.reserves, ledger.profit_sharing_reserve, ledger.own_funds)
        )
        return State(year.number, year.short_rate.copy(), year.long_rate.copy(), returns, *balances)

    def _lapses(self, year: Year, structural: Floats, gap: Floats) -> Floats:
        assert self._rules.lapse
        return _checked(
            "lapse", year, self._rules.lapse(self._state(year), structural.copy(), gap), gap.shape
        )

    def _target(self, year: Year, expected: Floats) -> Floats:
        assert self._rules.target_rate
        return _checked(
            "target_rate", year, self._rules.target_rate(self._state(year), expected), expected.shape
        )

    def _weights(self, year: Year, present: dict[str, Floats]) -> Floats:
        assert self._rules.allocation
        names, shape = list(present), year.deflator.shape
        given = self._rules.allocation(self._state(year), present)
        for name in given:
            if name not in names:
                raise _refuse("allocation", year, f'named "{name}"', suggest(str(name), names))
        weights: Floats = np.array(
            [_checked("allocation", year, given.get(name, 0.0), shape) for name in names]
        )
        if weights.min() < -1e-12 or np.abs(weights.sum(axis=0) - 1).max() > 1e-9:
            raise _refuse(
                "allocation", year, "gave unsound weights", "Make them positive or 0, adding up to 1."
            )
        return np.maximum(weights, 0.0)
