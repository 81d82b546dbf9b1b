"""Run every benchmark. A missed target is printed, and is no failure."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import books, calibration, euro_fund

with TemporaryDirectory() as folder:
    euro_fund.run(Path(folder))
    books.run(Path(folder))
    calibration.run(Path(folder))
