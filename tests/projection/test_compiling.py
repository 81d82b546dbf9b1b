"""The notice that the engine is compiling listens to all of Numba, and so to users' own functions."""

import numba

from adosse import compiled


def test_a_function_of_no_module_compiles_and_draws_no_notice():
    def twice(amount):
        return 2 * amount

    twice.__module__, notice = None, compiled._CompilingNotice()
    with numba.core.event.install_listener("numba:compile", notice):
        assert numba.njit(twice)(21) == 42
    assert not notice.said
