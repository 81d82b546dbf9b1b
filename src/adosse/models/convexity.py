"""What a swap rate paid as a coupon is worth above its forward."""

import numpy as np

from adosse.arrays import Floats
from adosse.market.curve import Curve
from adosse.models.rates import ArbitrageFreeModel, RateModel

_nodes, _weights = np.polynomial.hermite_e.hermegauss(7)
_NORMALS = np.stack(np.meshgrid(_nodes, _nodes)).reshape(2, -1)
_WEIGHTS = np.outer(_weights, _weights).ravel() / _weights.sum() ** 2


def swap_convexity(rates: RateModel, curve: Curve, tenor: int, fixings: int) -> Floats:
    """By [date, fixing], both from 0 to `fixings`, for a yearly swap rate paid one year after its fixing.

    Under the measure of the payment date, each bond over that date's bond is lognormal about its forward.
    This is exact at date 0. At later dates it takes the curve at today's forwards.
    """
    dates = np.arange(fixings + 1)
    if not isinstance(rates, ArbitrageFreeModel):
        return np.zeros((len(dates), len(dates)))
    discount = curve.discount(dates[:, None] + np.arange(tenor + 1))
    forwards = discount / discount[:, 1:2]  # [fixing, term]
    loadings = rates.forward_loadings(fixings, tenor)
    shocks = np.exp(-loadings @ _NORMALS - (loadings**2).sum(axis=-1, keepdims=True) / 2)
    expected = np.empty((len(dates), len(dates)))
    for date in dates:
        bonds = forwards[..., None] * shocks[np.maximum(dates - date, 0)]
        expected[date] = ((bonds[:, 0] - bonds[:, -1]) / bonds[:, 1:].sum(axis=1)) @ _WEIGHTS
    result: Floats = expected - curve.swap_rate(dates, tenor)
    return result
