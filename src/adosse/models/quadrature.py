"""One Gauss-Legendre rule on [0, 1].

It integrates sums of exponentials with speeds up to 100 to rounding error, and unlike their closed
forms it loses no digits when a speed is near zero.
"""

import numpy as np

_nodes, _weights = np.polynomial.legendre.leggauss(48)
NODES = (_nodes + 1) / 2
WEIGHTS = _weights / 2
