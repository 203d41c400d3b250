"""What the public functions return. Heavy imports wait until they are needed."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from fsw import arguments

if TYPE_CHECKING:
    from hil.api.display import Card
    from hil.results.arrays import Table


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A `summary`, as the command's `--json` gives it, and tables that map columns to arrays.

    `pandas.DataFrame(table)` takes any of the tables. Two results are equal if all these are.
    """

    summary: dict[str, Any]

    @property
    def status(self) -> str:
        return str(self.summary["status"])

    @property
    def ok(self) -> bool:
        """Whether it passed. If not, summary["failed_checks"] has a line for each failure.

        It is False too if release 0.1.0 stored it, which gave no verdict.
        """
        return bool(self.summary["passed"])

    @property
    def tables(self) -> dict[str, Table]:
        """Every table that it has, by the name of its attribute."""
        return {
            each.name: table
            for each in fields(self)[1:]
            if (table := getattr(self, each.name)) or not each.metadata.get("optional")
        }

    def to_pandas(self, table: str | None = None) -> Any:
        """Give a table as a DataFrame: by default a run's `relative`, or else the first."""
        names = list(self.tables)
        default = "relative" if "relative" in names else names[0]
        name = default if table is None else arguments.choice("table", table, names)
        try:
            import pandas
        except ImportError:
            raise ImportError(
                f"to_pandas needs pandas: `pip install pandas`. Without it, .{name} has the same "
                "columns as numpy arrays"
            ) from None
        return pandas.DataFrame(self.tables[name])

    def __eq__(self, other: object) -> bool:
        from hil.results.arrays import are_equal

        if not isinstance(other, Result) or type(other) is not type(self):
            return NotImplemented
        return self.summary == other.summary and all(
            are_equal(getattr(self, each.name), getattr(other, each.name))
            for each in fields(self)[1:]
        )

    def __repr__(self) -> str:
        return self._card().line(type(self).__name__)

    def __str__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().html()

    def _card(self) -> Card:
        raise NotImplementedError


@dataclass(frozen=True, eq=False, repr=False)
class RunResult(Result):
    """A run. `summary` is as from `hil run --json`, and each table is the CSV file of its name.

    `coverage`, `residuals` and `covariance` have no columns unless the scenario lists sensors,
    nor have `attitude` and `pulses` unless it has a vehicle.
    """

    trajectory: Table
    burns: Table
    records: Table = field(default_factory=dict)
    relative: Table = field(default_factory=dict)
    navigation: Table = field(default_factory=dict)
    events: Table = field(default_factory=dict)
    timeline: Table = field(default_factory=dict)
    coverage: Table = field(default_factory=dict, metadata={"optional": True})
    residuals: Table = field(default_factory=dict, metadata={"optional": True})
    covariance: Table = field(default_factory=dict, metadata={"optional": True})
    attitude: Table = field(default_factory=dict, metadata={"optional": True})
    pulses: Table = field(default_factory=dict, metadata={"optional": True})

    @property
    def iterations(self) -> int:
        """The number of frames flown."""
        return int(self.summary["frames"])

    def _card(self) -> Card:
        from hil.api.cards import run_card

        return run_card(self)


@dataclass(frozen=True, eq=False, repr=False)
class CampaignResult(Result):
    """A campaign. `summary` is as from `hil montecarlo --json`.

    `runs` has a row for each run: its figures, a column for each dispersed key, and its verdict.
    """

    runs: Table

    @property
    def status(self) -> str:
        """It is "complete" once every planned run has been flown, and else "unfinished"."""
        return "unfinished" if self.summary["runs"] < self.summary["planned_runs"] else "complete"

    def _card(self) -> Card:
        from hil.api.cards import campaign_card

        return campaign_card(self)


@dataclass(frozen=True, eq=False, repr=False)
class FaultsResult(CampaignResult):
    """A fault campaign. `summary` is as from `hil faults --json`, and `runs` is its faults.csv."""

    def _card(self) -> Card:
        from hil.api.cards import faults_card

        return faults_card(self)


@dataclass(frozen=True, eq=False, repr=False)
class PlanResult(Result):
    """A plan. `summary` is as from `hil plan --json`, and its `burns` and `steps` are tables."""

    burns: Table
    steps: Table

    @property
    def ok(self) -> bool:
        """Whether it was accepted, as far as the first law. If not, summary["reason"] says why."""
        return self.status == "ok"

    def _card(self) -> Card:
        from hil.api.cards import plan_card

        return plan_card(self)


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult(Result):
    """A sweep. `summary` is as from `hil plan --sweep --json`, and `cells` is its sweep.csv."""

    cells: Table

    @property
    def status(self) -> str:
        """It is "ok" if any cell was planned, and else "refused"."""
        return "ok" if "ok" in self.cells["status"] else "refused"

    @property
    def ok(self) -> bool:
        """Whether any cell was planned, as for the command's exit status."""
        return self.status == "ok"

    def _card(self) -> Card:
        from hil.api.cards import sweep_card

        return sweep_card(self)
