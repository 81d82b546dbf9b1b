"""The duration of the liabilities in euros, as the projection measures it each year."""

import numpy as np

from adosse.arrays import Floats
from adosse.compiled import step
from adosse.liabilities.book import Book
from adosse.liabilities.merging_steps import ADVANCES, PAYMENTS, RESERVE


@step
def _duration(flows: Floats, prices: Floats, duration: Floats) -> None:
    value = np.zeros(len(duration))
    duration[:] = 0.0
    for term in range(len(flows)):
        for s in range(len(duration)):
            value[s] += flows[term, s] * prices[term, s]
            duration[s] += (term + 1) * flows[term, s] * prices[term, s]
    for s in range(len(duration)):
        duration[s] = duration[s] / value[s] if value[s] > 0 else 0.0


class LiabilityDuration:
    """Reserves earn their guaranteed rate and meet no dynamic lapse (Anquez, 2021, section 3.2.2)."""

    def __init__(self, book: Book) -> None:
        euros, flows = book.euros, book.annuities.flows
        lapses = np.clip(euros.lapses * euros.lapse_factor, euros.lapses - book.largest_lapse_fall, 1.0)
        growth, staying = 1 + euros.floor - euros.loading, euros.left * (1 - lapses) * (1 - euros.partial)
        staying[-1] = 0.0  # all is paid at the horizon
        self._kept, self._paid = growth * staying, growth * (1 - staying)
        self._annuities = flows[:, PAYMENTS] + flows[:, ADVANCES]
        self._annuities[-1] = flows[-1, PAYMENTS] + flows[-1, RESERVE]

    def measure(
        self, t: int, reserve: Floats, revaluation: Floats | None, prices: Floats, into: Floats
    ) -> None:
        """Of what is paid after date t. `reserve` is that of savings at the start of year t."""
        flows = (np.cumprod(self._kept[t - 1 : -1], axis=0) * self._paid[t:]) @ reserve
        if revaluation is not None:
            flows += self._annuities[t + 1 :] @ revaluation
        _duration(flows, prices, into)
