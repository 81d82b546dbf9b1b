"""When bonds pay: one entry per coupon still to come."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from adosse.arrays import Floats, Frozen, Ints

Dates = NDArray[np.datetime64]
_INSTANT = 1e-9  # of a year; a term of 2.0000000001 is 2


def _parts(days: Dates) -> tuple[Ints, Ints]:
    """Months since 1970, and the day of the month."""
    months = days.astype("datetime64[M]")
    return months.astype(np.int64), (days - months).astype(np.int64) + 1


def years_between(today: date, days: Dates) -> Floats:
    """On the 30E/360 basis, under which anniversaries fall on whole years."""
    (first_month, first_day), (month, day) = _parts(np.array(today, "datetime64[D]")), _parts(days)
    result: Floats = (30 * (month - first_month) + np.minimum(day, 30) - min(int(first_day), 30)) / 360
    return result


def _months_before(days: Dates, count: Ints) -> Dates:
    """The same day of the month, or the month's last where it is shorter."""
    month, day = _parts(days)
    first, following = ((month - count + k).astype("datetime64[M]").astype("datetime64[D]") for k in (0, 1))
    result: Dates = np.minimum(first + (day - 1), following - 1)
    return result


def _counted_back(counts: Ints) -> tuple[Ints, Ints]:
    """For each coupon, its line and how many coupons come after it."""
    line = np.repeat(np.arange(len(counts)), counts)
    return line, np.cumsum(counts)[line] - 1 - np.arange(len(line))


@dataclass(frozen=True, eq=False)
class Coupons(Frozen):
    """Times are in years from the valuation date. A line's last coupon comes with its redemption."""

    line: Ints
    start: Floats  # of its period; at most 0 for the one now running
    end: Floats
    accrual: Floats  # the share of a year's rate that it pays
    accrued: Floats  # the part of that earned by the valuation date

    @property
    def year(self) -> Ints:
        """The projection year in which each is paid."""
        return np.maximum(np.ceil(self.end - _INSTANT), 1).astype(np.int64)

    @classmethod
    def by_term(cls, terms: Floats, frequency: Floats) -> "Coupons":
        line, later = _counted_back(np.maximum(np.ceil(terms * frequency - _INSTANT), 1).astype(np.int64))
        period = 1 / frequency[line]
        end = terms[line] - later * period
        start = np.where(np.abs(end - period) < _INSTANT, 0.0, end - period)
        return cls(line, start, end, period, np.maximum(-start, 0.0))

    @classmethod
    def by_date(cls, today: date, maturity: Dates, frequency: Floats, issue: Dates) -> "Coupons":
        """Dates run back from maturity, and interest accrues by actual days within each period (ICMA).

        An `issue` date, where there is one, shortens the period in which it falls.
        """
        now, months = np.datetime64(today, "D"), (12 // frequency).astype(np.int64)
        line, later = _counted_back((_parts(maturity)[0] - _parts(np.array(now))[0]) // months + 1)
        end = _months_before(maturity[line], later * months[line])
        line, later, end = line[end > now], later[end > now], end[end > now]
        regular = _months_before(maturity[line], (later + 1) * months[line])
        start = np.fmax(regular, issue[line])
        per_day = 1 / (frequency[line] * (end - regular).astype(np.float64))
        return cls(
            line,
            np.where(start > now, np.maximum(years_between(today, start), _INSTANT), 0.0),
            np.maximum(years_between(today, end), 1 / 360),
            per_day * (end - start).astype(np.float64),
            per_day * np.maximum((now - start).astype(np.float64), 0.0),
        )

    @classmethod
    def joined(cls, parts: list[tuple[Ints, "Coupons"]]) -> "Coupons":
        """Each part comes with the numbers that its lines have in the whole."""
        line = np.concatenate([lines[part.line] for lines, part in parts])
        order = np.argsort(line, kind="stable")
        columns = (
            np.concatenate([getattr(part, name) for _, part in parts])[order]
            for name in ("start", "end", "accrual", "accrued")
        )
        return cls(line[order], *columns)
