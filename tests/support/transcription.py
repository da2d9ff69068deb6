"""The paper's models as printed, loop by loop and person by person. Shares no code with the package.

Misprints are corrected, and leave and equal shortage added, as docs/model.md states them.
"""

import highspy

INF = highspy.kHighsInf


class Printed:
    """Equations (1)-(64) for a problem whose year is all ahead."""

    def __init__(self, problem, operator="crisp", gamma=None, fuzzy=None):
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.p, self.fuzzy = problem, fuzzy
        self.people = [i for i, count in enumerate(problem.counts) for _ in range(count)]
        self.tasks, self.weeks = range(len(problem.tasks)), range(problem.demand.shape[1])
        self.hours_and_shortages()
        getattr(self, operator.replace("-", "_"))(gamma)

    def variable(self, lower=0, upper=INF):
        self.highs.addVar(lower, upper)
        return self.highs.getNumCol() - 1

    def row(self, terms, lower=-INF, upper=INF):
        terms = {column: weight for column, weight in terms.items() if weight}
        self.highs.addRow(lower, upper, len(terms), list(terms), list(terms.values()))

    def optimise(self, terms, sign):
        for column, weight in terms.items():
            self.highs.changeColCost(column, sign * weight)
        self.goal = terms

    def hours_and_shortages(self):
        p = self.p
        self.A, self.Y, self.Sjt = {}, {}, {}
        for n, i in enumerate(self.people):
            for t in self.weeks:
                self.Y[n, t] = self.variable()
                for j in self.tasks:
                    self.A[n, j, t] = self.variable()
                self.row({self.Y[n, t]: -1} | {self.A[n, j, t]: 1 for j in self.tasks}, 0, 0)
                self.row({self.Y[n, t]: 1}, p.limits.week_min[i, t], p.limits.week_max[i, t])  # (4)
            for K, average in p.limits.rolling:
                for m in range(K, len(self.weeks) + 1):  # (6)
                    cap = average * sum(p.availability[i, t] for t in range(m - K, m))
                    self.row({self.Y[n, t]: 1 for t in range(m - K, m)}, upper=cap)
        self.S = self.variable()
        self.Z = {self.S: p.goal.alpha}
        beta = (1 - p.goal.alpha) / (len(self.tasks) * len(self.weeks))
        for j in self.tasks:
            for t in self.weeks:
                if p.demand[j, t] > 0:
                    self.Sjt[j, t] = self.variable()
                    self.Z[self.Sjt[j, t]] = beta / p.demand[j, t]
                    gap = {self.S: p.demand[j, t], self.Sjt[j, t]: -1}
                    self.row(gap, 0, 0 if p.goal.equal_shortage else INF)  # (2)

    def year(self, n, sign):
        return {self.Y[n, t]: sign for t in self.weeks}

    def cover(self, j, t):
        return {self.A[n, j, t]: self.p.efficiency[i, j] for n, i in enumerate(self.people)}

    def groups(self):
        """Each soft constraint as (left side, right side, tolerance), in its four groups."""
        p, f = self.p, self.fuzzy
        people = list(enumerate(self.people))
        demand = []
        for (j, t), short in self.Sjt.items():
            left = {a: -re for a, re in self.cover(j, t).items()} | {short: -1}
            P3 = f and f.demand * (p.demand[j, t] if f.demand_is_share else 1)
            demand.append((left, -p.demand[j, t], P3))
        return [
            [(self.Z, f.aspiration, f.objective)] if f else [],
            [(self.year(n, 1), p.limits.year_max[i], f and f.year_max) for n, i in people],
            [(self.year(n, -1), -p.limits.year_min[i], f and f.year_min) for n, i in people],
            demand,
        ]

    def crisp(self, gamma):
        for group in self.groups():
            for left, right, _ in group:  # (3), (5)
                self.row(left, upper=right)
        self.optimise(self.Z, 1e4)  # scaled, or β / D drowns in the solver's tolerance

    def least_cost(self, gamma):
        """Not in the paper. `fuzzy` holds the study's costs here."""
        p, costs, self.fuzzy = self.p, self.fuzzy, None
        goal, hired = {}, costs.get("temporary")
        for n, i in enumerate(self.people):
            self.row(self.year(n, 1), p.limits.year_min[i], p.limits.year_max[i])
            paid, start = self.year(n, -1), 0
            for tier in costs["overtime"]:
                end = tier.get("up_to", INF)
                goal[hours := self.variable(0, end - start)] = tier["rate"]
                paid[hours], start = 1, end
            self.row(paid, lower=-p.limits.year_min[i])
        for t in self.weeks:
            temporary = {j: self.variable() for j in self.tasks}
            self.row(dict.fromkeys(temporary.values(), 1), upper=hired["week_max"])
            for j in self.tasks:
                short = self.variable()
                goal |= {short: costs["short"][p.tasks[j]], temporary[j]: hired["rate"]}
                self.row(
                    self.cover(j, t) | {short: 1, temporary[j]: hired["efficiency"]},
                    lower=p.demand[j, t],
                )
        self.optimise(goal, 1)

    def fuzzy_min(self, gamma):
        least = self.variable(0, 1)
        for group in self.groups():
            for left, right, P in group:  # (23), (25), (26), (28)
                self.row(left | {least: P}, upper=right + P)
        self.optimise({least: 1}, -1)

    def fuzzy_and(self, gamma):
        least = self.variable(0, 1)
        goal = {least: 1}
        for group in self.groups():
            extra = self.variable(0, 1)
            goal[extra] = (1 - gamma) / 4  # (50)
            self.row({least: 1, extra: 1}, upper=1)  # (52)-(55)
            for left, right, P in group:  # (51), (57), (58), (60)
                self.row(left | {least: P, extra: P}, upper=right + P)
        self.optimise(goal, -1)

    def fuzzy_com(self, gamma, M=1e4):
        least, most = self.variable(0, 1), self.variable(0, 1)
        switches = []
        for group in self.groups():
            switches.append(self.variable(0, 1))
            self.highs.changeColIntegrality(switches[-1], highspy.HighsVarType.kInteger)
            for left, right, P in group:  # (34)-(43)
                self.row(left | {least: P}, upper=right + P)
                self.row(left | {most: P, switches[-1]: -M}, upper=right + P)
        self.row(dict.fromkeys(switches, 1), upper=len(switches) - 1)  # (45)
        self.optimise({least: gamma, most: 1 - gamma}, -1)

    def solve(self, **options):
        """The optimum, or None if there is none."""
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        self.highs.run()
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        values = self.highs.getSolution().col_value
        return sum(weight * values[column] for column, weight in self.goal.items())
