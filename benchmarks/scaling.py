"""How time and memory grow with the work, and what a second core brings."""

from pathlib import Path

import adosse
from benchmarks.books import savings_fund
from benchmarks.measure import best_times, command, show
from tools import synthetic

_USUAL = {"policies": 10_000, "bonds": 300, "scenarios": 1024}


def sizes(folder: Path) -> None:
    print("adosse value --no-scr, from " + ", ".join(f"{count:,} {name}" for name, count in _USUAL.items()))
    for name, factor in (("policies", 1), *((name, factor) for name in _USUAL for factor in (10, 100))):
        policies, bonds, scenarios = (_USUAL | {name: factor * _USUAL[name]}).values()
        points = synthetic.savings(policies, 5.6e9, seed=1).assign(expense_per_policy=7e6 / policies)
        points["scheduled_premium"] //= policies / _USUAL["policies"]
        usage = command(
            "value", savings_fund(folder / f"{name}{factor}", points, bonds, scenarios), "--no-scr"
        )
        if factor == 1:
            usual = usage.seconds
        show(
            f"{factor} times the {name}: {usage.megabytes:,.0f} MB",
            usage.seconds,
            "s",
            most=round(factor * usual, 1) if factor > 1 else None,
        )


def million_scenarios(folder: Path) -> None:
    usage = command(
        "value",
        adosse.init("euro-fund", folder),
        "--no-scr",
        "--set",
        "scenarios.count=1000000",
        "--workers",
        1,
    )
    print("A million scenarios of euro-fund, in one process")
    show("time", usage.seconds, "s")
    show("peak memory", usage.megabytes, "MB", most=1000)


def cores(folder: Path) -> None:
    path = adosse.init("insurer", folder)
    study = adosse.load(path)
    print("A full SCR of insurer, on one core and on two")
    one, two = best_times(
        *(lambda count=count: adosse.value(study, workers=count) for count in (1, 2)), rounds=4
    )
    show(f"in Python: {one:.1f} s and {two:.1f} s", one / two, "×", least=1.7)
    one, two = best_times(
        *(lambda count=count: command("value", path, "--workers", count) for count in (1, 2)), rounds=2
    )
    show(f"as a command, with its start: {one:.1f} s and {two:.1f} s", one / two, "×")


def commands(folder: Path) -> None:
    """Those that no other benchmark runs."""
    study = adosse.init("euro-fund", folder)
    print("Other commands, on euro-fund")
    show("--help", best_times(lambda: command("--help"))[0], "s", most=0.3)
    for name, *rest in (
        ("check", study),
        ("curve", study),
        ("scenarios", study),
        ("explain", study, study.with_name("published.toml"), "--out", folder / "run"),
        ("report", folder / "run"),
    ):
        show(name, command(name, *rest).seconds, "s")


def run(folder: Path) -> None:
    for benchmark in (commands, cores, sizes, million_scenarios):
        benchmark(folder / benchmark.__name__)
