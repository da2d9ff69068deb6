"""Seeded years with sickness, joiners, leavers and replans, each fed only the last workbook."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from years import handed_out, sheet, year

from annualhours import load_study, solve, statement
from annualhours.commands.main import main

MONDAY = date(2026, 12, 28)
KEYS = {
    "calendar": {"start": "2027-01-01", "end": "2027-12-31"},
    "contract": {"week_min": 15, "week_max": 48, "year_min": 1607, "year_max": "110%"},
    "rolling_limits": [{"weeks": 12, "average": 44}],
    "leave": {"weeks": 5.4, "block": {"weeks": 2, "first": 19, "last": 44}},
}


def day(week, weekday=0):
    return MONDAY + timedelta(weeks=week - 1, days=weekday)


class Business:
    def __init__(self, folder, seed):
        self.folder, self.random = folder, np.random.RandomState(seed)
        wave = 1 + 0.3 * np.sin(np.arange(53) / 8 + 6 * self.random.rand())
        hours = (self.random.uniform(120, 175) * wave * self.random.uniform(0.9, 1.1, 53)).round(1)
        self.demand = "date,ward\n" + "".join(
            f"{day(t)},{amount}\n" for t, amount in enumerate(hours, 1)
        )
        self.staff = {
            name: [fte, "", ""] for name, fte in zip("ABCDE", (1, 1, 1, 0.8, 0.5), strict=True)
        }
        self.absences, self.worked = ["A,2027-03-01,2027-03-02,holiday"], pd.DataFrame()
        self.keys = KEYS | {
            "contract": KEYS["contract"] | ({"weekly_overtime": 43} if seed % 2 else {})
        }

    def scenario(self):
        staff = "".join(f"{name},{','.join(map(str, row))}\n" for name, row in self.staff.items())
        tables = {"absences": "\n".join(["worker,from,to,kind", *self.absences])}
        entry = {
            "absences": {"kinds": {"holiday": "holiday", "sick": "credited", "unpaid": "unpaid"}}
        }
        if len(self.worked):  # only the newest weeks: the workbook has the others
            tables["worked"] = self.worked.to_csv(index_label="worker")
            entry |= {"previous_plan": "plan.xlsx", "frozen_weeks": 2}
        return year(
            self.folder, self.demand, "worker,fte,start,end\n" + staff, entry, tables, **self.keys
        )

    def plan(self):
        plan = handed_out(self.scenario(), self.folder / "plan.xlsx")
        return pd.DataFrame(plan.account.worked, plan.problem.workers, range(1, 54))


@pytest.mark.parametrize("seed", range(6))
def test_hours_and_leave_balance_for_everyone_and_nobody_works_a_credit_back(tmp_path, seed):
    business = Business(tmp_path, seed)
    plan, done, random = business.plan(), 0, business.random
    worked, credited = pd.Series(0.0, list("ABCDEF")), pd.Series(0.0, list("ABCDEF"))
    for stop in (9, 20, 31, 42, 53):
        business.worked = plan.loc[:, done + 1 : stop].copy()
        at_work = sheet(tmp_path / "plan.xlsx", "Account").set_index(["worker", "week"])["at work"]
        for name in random.choice(list("ABC"), 2, replace=False):
            week, days = random.randint(done + 2, stop), random.randint(1, 6)
            if at_work[name, week] == 1:
                business.absences.append(f"{name},{day(week)},{day(week, days - 1)},sick")
                business.worked.loc[name, week] *= 1 - days / 5
                credited[name] += plan.loc[name, week] * days / 5
        worked, done = worked.add(business.worked.sum(axis=1), fill_value=0), stop
        if stop == 9:  # sickness alone moves no one's other weeks
            before, plan = plan, business.plan()
            assert (plan - before).loc[:, 10:].abs().max(axis=None) <= 2  # nine weeks' rounding
            assert (plan - before).loc[:, 10:].sum(axis=1).abs().max() <= 1.5
            continue
        if stop == 20:
            business.staff |= {"E": [0.5, "", day(27, 2)], "F": [1, day(24, 1), ""]}
            business.absences.append(f"D,{day(48)},{day(48, 4)},unpaid")
        if stop < 53:
            before, plan = business.plan(), business.plan()
            assert (before - plan).abs().max(axis=None) <= 0.5  # no news

    closed = business.scenario()
    rows, terms = statement(closed).set_index("worker"), closed.workforce.terms
    assert rows.worked.tolist() == approx(worked.tolist()) and rows.credited.tolist() == approx(
        credited.tolist(), abs=1e-4
    )
    contract = 1607 * np.array([1, 1, 1, 0.8, 0.5 * 129 / 261, 149 / 261])
    assert rows.due.tolist() == approx(contract * (1 - np.array([0, 0, 0, 1, 0, 0]) / (52.2 - 5.4)))
    assert rows.balance.tolist() == approx(
        (rows.worked + rows.credited - rows.weekly_overtime - rows.due).tolist(), abs=1e-4
    )
    stayers = rows.drop("E")
    assert (stayers.balance > -1e-4).all() and (
        stayers.balance <= 0.1 * contract[[0, 1, 2, 3, 5]] + 1e-4
    ).all()
    assert stayers.leave_left.abs().max() < 0.011
    assert (rows.leave_taken + rows.leave_left).tolist() == approx(
        terms.entitlement.tolist(), abs=1e-5
    )

    assert (
        main(["roll", str(tmp_path / "study.yaml"), str(tmp_path / "2028"), "--carry", "30"]) == 0
    )
    following = load_study(tmp_path / "2028/study.yaml").scenario()
    settled = pd.read_csv(tmp_path / "2028/to-settle.csv").hours.sum()
    assert following.problem.opening_balance.sum() + settled == approx(rows.balance.sum())
    assert following.problem.workers == tuple("ABCDF") and not following.context.warnings
    assert following.problem.history.spill[:, 0].tolist() == approx(
        business.worked[53].drop("E").tolist()
    )
    assert solve(following).summary.status == "optimal"


class Hotel(Business):
    """Open every day. Each step writes the study anew, from all the timesheets so far."""

    def __init__(self, folder, seed):
        super().__init__(folder, seed)
        days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
        self.keys |= {
            "calendar": KEYS["calendar"] | {"working_days": days},
            "days": {"per_week": 5, "day_min": 3, "day_max": 10, "in_a_row": 6},
        }
        self.rows = [[name, *row] for name, row in self.staff.items()]
        self.entry, self.sheets = {}, []

    def scenario(self):
        rows = [self.rows[n] for n in self.random.permutation(len(self.rows))]
        staff = "worker,fte,start,end\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
        return year(
            self.folder, self.demand, staff, self.entry | {"worked": self.sheets}, **self.keys
        )

    def hand_out(self):
        handed_out(self.scenario(), self.folder / "plan.xlsx")
        self.entry["previous_plan"] = "plan.xlsx"
        self.account = sheet(self.folder / "plan.xlsx", "Account")
        self.account["week"] = self.account.groupby("worker").cumcount() + 1

    def work(self, first, last):
        """As planned, in two timesheets that come in either order."""
        days, cut = sheet(self.folder / "plan.xlsx", "Days"), self.random.randint(first + 1, last)
        for piece in self.random.permutation([(first, cut), (cut, last + 1)]).tolist():
            name = "weeks {} {}.csv".format(*piece)
            since, until = (pd.Timestamp(day(week)) for week in piece)
            days[(days.date >= since) & (days.date < until)].drop(columns="task").to_csv(
                self.folder / name, index=False
            )
            self.sheets.append(name)

    def changed(self, done):
        """Those whose past differs from the last workbook's, and those of whom that is told."""
        case = self.scenario()
        now = statement(case).set_index("worker")[["due", "worked", "credited", "leave_taken"]]
        then = (
            self.account[self.account.week <= done]
            .groupby("worker")[["due", "hours", "credited", "leave"]]
            .sum()
        )
        differs = np.abs(now.loc[then.index].to_numpy() - then.to_numpy()).max(axis=1) > 0.05
        told = {
            text.split('"')[1] for text in case.context.warnings if "the past has changed" in text
        }
        return set(then.index[differs]), told


@pytest.mark.parametrize("seed", range(3))
def test_the_past_stays_or_its_change_is_told_through_a_year_and_into_the_next(tmp_path, seed):
    hotel, done, nobody = Hotel(tmp_path, seed), 0, (set(), set())
    hotel.hand_out()
    for stop, who, fte in ((12, 3, 1), (27, 4, 0.8), (40, 3, 0.6), (53, None, None)):
        hotel.work(done + 1, stop)
        done = stop
        assert hotel.changed(done) == nobody
        if who is None:
            break
        hotel.hand_out()
        row = [contract for contract in hotel.rows if contract[0] == "ABCDE"[who]][-1]
        old, row[1] = row[1], fte  # a new list that does not say from when
        assert hotel.changed(done) == ({row[0]}, {row[0]})
        change = day(stop + 2, hotel.random.randint(7))
        row[1], row[3] = old, change - timedelta(days=1)
        hotel.rows.append([row[0], fte, change, ""])
        assert hotel.changed(done) == nobody
        hotel.hand_out()
    closed = statement(hotel.scenario()).set_index("worker")
    first, second = (row[2] for row in hotel.rows if row[0] == "D" and row[2])
    lengths = np.diff([date(2027, 1, 1), first, second, date(2028, 1, 1)]) / timedelta(days=365)
    assert closed.due["D"] == approx(1607 * lengths @ [0.8, 1, 0.6])
    assert main(["roll", str(tmp_path / "study.yaml"), str(tmp_path / "2028")]) == 0
    (tmp_path / "2028/staff.csv").write_text("worker,fte\nE,0.8\nD,0.6\nC,1\nB,1\nA,1\n")
    following = load_study(tmp_path / "2028/study.yaml").scenario()
    assert following.problem.opening_balance.tolist() == approx(
        closed.balance[list("EDCBA")].tolist(), abs=1e-5
    )
    handed_out(following, tmp_path / "2028/plan.xlsx")
    both = pd.concat(sheet(tmp_path / name, "Days") for name in ("plan.xlsx", "2028/plan.xlsx"))
    worked = both.pivot_table("hours", "date", "worker", "sum").asfreq("D").notna()
    assert (
        worked.rolling(7).sum().max(axis=None) <= 6
        and worked.resample("W").sum().max(axis=None) <= 5
    )
