"""Projections over a whole set of scenarios.

Work is cut the same way and added up in the same order whatever the number of workers, so that number
never changes a figure.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce
from operator import add

import numpy as np

from adosse.accounts.lines import Lines
from adosse.arrays import Floats, Ints
from adosse.assets.portfolio import terms_needed
from adosse.market.curve import Curve
from adosse.projection.fund import Fund, Policy
from adosse.projection.workers import Spread, Workers
from adosse.projection.year_loop import Totals, project_block
from adosse.scenarios.block import ScenarioSet
from adosse.scenarios.estimates import BatchSums

# Work is counted in model point × scenario × year, of which a core does some 110 million a second.
_FUND_OVERHEAD = 12  # the assets and the ledger cost about as much as this many model points
_WORK_PER_TASK = 100e6
_WORK_WORTH_PROCESSES = 400e6
_LINES_WORTH_THREADS = 100  # from here on, steps are long enough for the interpreter lock not to matter


@dataclass(frozen=True)
class Case:
    """One projection to run. With a `curve`, the scenarios are moved onto it."""

    fund: Fund
    policy: Policy
    curve: Curve | None = None
    keep_scenarios: bool = False


@dataclass(frozen=True, eq=False)
class Projection:
    values: BatchSums  # [Value, batch]
    scenario_values: Floats | None  # [Value, scenario], if the case asked to keep them
    mean: Lines  # each line by date, from 0
    deflated: Lines  # the same, deflated from the moment of payment
    payouts: Floats  # [Payout], the mean at the horizon
    deflated_payouts: Floats
    line_values: Floats  # the best estimate of each model point
    imbalance: float  # the widest gap between the two sides of any balance sheet


@dataclass(frozen=True, eq=False)
class _Part:
    values: BatchSums
    scenario_values: Floats | None
    totals: Totals


def block_size(lines: int) -> int:
    """Enough scenarios to outweigh the cost of a call, few enough for the state to stay in cache."""
    return 2048 if lines < 32 else 512


def chunks(batch_sizes: Ints, size: int) -> list[range]:
    """Runs of whole batches, each of about `size` scenarios, or of one batch if that is larger."""
    stride = max(1, size // int(batch_sizes.max()))
    return [
        range(start, min(start + stride, len(batch_sizes))) for start in range(0, len(batch_sizes), stride)
    ]


def _spread(lines: int, work: float) -> Spread:
    if lines >= _LINES_WORTH_THREADS:
        return "threads"
    return "processes" if work > _WORK_WORTH_PROCESSES else "in turn"


def _project_chunk(cases: Sequence[Case], scenarios: ScenarioSet, batches: range, size: int) -> list[_Part]:
    needs = [terms_needed(case.fund.assets, case.policy.investment, scenarios.horizon) for case in cases]
    by_block = [
        [project_block(case.fund, block.on_curve(case.curve or block.curve), case.policy) for case in cases]
        for block in scenarios.blocks(batches, size, np.max(needs, axis=0).tolist())
    ]
    parts = []
    for case, results in zip(cases, zip(*by_block, strict=True), strict=True):
        values = np.hstack([values for values, _ in results])
        sums = BatchSums.of(values, scenarios.batch_sizes[batches.start : batches.stop])
        totals = reduce(add, (totals for _, totals in results))
        parts.append(_Part(sums, values if case.keep_scenarios else None, totals))
    return parts


def _assemble(parts: list[_Part]) -> Projection:
    values = BatchSums.joined([part.values for part in parts])
    totals = reduce(add, (part.totals for part in parts))
    if not (np.isfinite(values.sums).all() and np.isfinite(totals.lines).all()):
        raise OverflowError("the projection overflowed: check the volatilities, the rates and the amounts")
    kept = [part.scenario_values for part in parts if part.scenario_values is not None]
    count = values.sizes.sum()
    return Projection(
        values=values,
        scenario_values=np.hstack(kept) if kept else None,
        mean=Lines(totals.lines[0] / count),
        deflated=Lines(totals.lines[1] / count),
        payouts=totals.payouts[0] / count,
        deflated_payouts=totals.payouts[1] / count,
        line_values=totals.line_values / count,
        imbalance=totals.imbalance,
    )


def project_all(
    cases: Sequence[Case], scenarios: ScenarioSet, workers: Workers, stage: str = "Projecting"
) -> list[Projection]:
    """Project several cases on the same draws, which each task makes once for all its cases."""
    if not cases:
        return []
    lines = max(len(case.fund.liabilities.points.ids) for case in cases)
    size = block_size(lines)
    pieces = chunks(scenarios.batch_sizes, size)
    case_work = (lines + _FUND_OVERHEAD) * int(scenarios.batch_sizes.sum()) * scenarios.horizon
    together = max(1, int(_WORK_PER_TASK * len(pieces) / case_work))
    plan = [(first, batches) for batches in pieces for first in range(0, len(cases), together)]
    tasks = [
        partial(_project_chunk, cases[first : first + together], scenarios, batches, size)
        for first, batches in plan
    ]
    spread = _spread(lines, case_work * len(cases))
    parts: list[list[_Part]] = [[] for _ in cases]
    for (first, _), results in zip(plan, workers.run(stage, tasks, spread), strict=True):
        for offset, part in enumerate(results):
            parts[first + offset].append(part)
    return [_assemble(of_case) for of_case in parts]


def project(fund: Fund, scenarios: ScenarioSet, policy: Policy, workers: Workers | None = None) -> Projection:
    return project_all([Case(fund, policy, keep_scenarios=True)], scenarios, workers or Workers())[0]
