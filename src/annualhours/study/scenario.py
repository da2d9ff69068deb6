"""A scenario is one point of a study's grid, with all that is needed to solve it."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from annualhours.core.problem import Tolerances
from annualhours.core.solvers.options import SolverOptions
from annualhours.errors import YearIsOver
from annualhours.reading.keys.year import Year
from annualhours.study.attendance import whole_days
from annualhours.study.context import StudyContext
from annualhours.study.contracted_staff import Workforce
from annualhours.study.extension_limits import Extended, objection
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.sweep import POINT, REPLICATE, Swept
from annualhours.workforce.days.data import Days, within_capacity
from annualhours.workforce.operator_names import HEDGED, PRICED, has_gamma
from annualhours.workforce.problem import Costs, Errors, WorkforceProblem


@dataclass(frozen=True, eq=False)
class Scenario:
    """A scenario is one demand pattern, staff, size and value of each swept key.

    It is what `solve` and the other functions of the Python interface take.
    """

    demand: str
    staff: str
    size: int
    sweep: Swept
    settings: Settings = field(repr=False)  # with the swept values in place
    problem: WorkforceProblem = field(repr=False)
    workforce: Workforce = field(repr=False)
    costs: Costs | None = field(repr=False)
    days: Days | None = field(repr=False)  # before any leave is placed
    extended: Extended = field(repr=False)
    context: StudyContext = field(repr=False)
    # Builds the scenario of a demand, staff, size and swept values, if those make sense.
    variant: "Callable[[str, str, int, Swept], Scenario | None]" = field(repr=False)

    @property
    def key(self) -> dict[str, Any]:
        """Return the values that name the scenario in a table of results, by column."""
        return {"demand": self.demand, "staff": self.staff, "size": self.size, **self.sweep}

    @property
    def identity(self) -> Swept:
        """Return the swept values that tell the scenario's folder from those of others.

        A design's point is left out, since its rows may be numbered anew.
        """
        ignored = (
            [POINT] if self.settings.demand_named(self.demand).generate else [POINT, REPLICATE]
        )
        return {key: value for key, value in self.sweep.items() if key not in ignored}

    @property
    def year(self) -> Year:
        """Return the calendar of the year that is planned."""
        return self.workforce.files.year

    @property
    def has_first_staffing(self) -> bool:
        """Return whether the scenario has the study's first staff, at the first of its sizes."""
        first = self.settings.staff[0]
        return self.staff == first.name and self.size == (first.sizes or [self.size])[0]

    @cached_property
    def solver(self) -> SolverOptions:
        """Return the options that the solver gets."""
        return self.settings.solver.resolved

    @cached_property
    def tolerances(self) -> Tolerances:
        """Return Z1 and P0 to P3. An automatic P0 is 0 here, until the crisp plan sets it."""
        return tolerances_of(self.settings, self.demand)

    @property
    def automatic(self) -> bool:
        """Return whether P0, the tolerance of the objective, comes from the crisp plan."""
        return objective_tolerance(self.settings, self.demand) is None

    def unswept(self, key: str) -> "Scenario | None":
        """Return the scenario with a swept key as the study file has it, or None if that is faulty."""
        others = {other: value for other, value in self.sweep.items() if other != key}
        return self.variant(self.demand, self.staff, self.size, others)

    def days_with_leave(self, problem: WorkforceProblem) -> Days | None:
        """Return the scenario's days without those of the leave that is placed in `problem`."""
        if not self.days:
            return None
        leave = whole_days(self.workforce.proposed_days(problem))
        return self.days.with_leave(leave.reshape(len(leave), -1, 7)[:, problem.ahead])

    def fitted(self, problem: WorkforceProblem) -> WorkforceProblem:
        """Return the problem with no weekly bound above what the days left after leave can hold."""
        days = self.days_with_leave(problem)
        return within_capacity(problem, days) if days else problem

    def takes_gamma(self, operator: str) -> bool:
        """Return whether an operator, built in or an extension's, is run at each γ."""
        extension = self.extended.operators.get(operator)
        return extension.code.takes_gamma(operator) if extension else has_gamma(operator)

    def gammas_of(self, operator: str) -> Sequence[float | None]:
        """Return the values of γ at which an operator is run, or just None if it takes none."""
        return self.settings.gammas if self.takes_gamma(operator) else [None]

    def allowed(self, operator: str) -> Tolerances:
        """Return the tolerances by which the operator's plan may pass the annual limits."""
        return self.tolerances if self.settings.softens(operator) else Tolerances()

    def with_operator(
        self, problem: WorkforceProblem, operator: str, gamma: float | None
    ) -> WorkforceProblem:
        """Return the problem with an extension's operator in it, since a plan must keep its rows too."""
        extension = self.extended.operators.get(operator)
        if not extension:
            return problem
        return problem.with_goal(operator=extension._replace(operator=(operator, gamma)))

    def objection(self, analysis: str) -> str | None:
        """Return why an analysis cannot keep the extensions' constraints, or None if it can."""
        return objection(analysis, self.problem, self.extended)

    def as_seen_by(
        self, operator: str, problem: WorkforceProblem, gamma: float | None = None
    ) -> WorkforceProblem:
        """Return the problem with all that the operator needs, such as costs or forecast errors.

        Other operators do not get those, so that a change to them leaves their plans alone.
        """
        if operator not in PRICED:
            return self.with_operator(problem, operator, gamma)
        stress = self.settings.stress
        errors = (
            Errors(stress.demand_error, stress.level_error, stress.sickness)
            if stress and operator == HEDGED
            else None
        )
        return problem.with_goal(costs=self.costs, errors=errors)

    @property
    def is_over(self) -> bool:
        """Return whether every week of the year is worked."""
        return not len(self.problem.weeks)

    def refuse_if_over(self) -> None:
        """Raise YearIsOver if no week is left to plan."""
        if self.is_over:
            study_file = shlex.quote(str(self.context.path or "STUDY"))
            raise YearIsOver(
                f'Every week of "{self.staff}" is worked, so none is left to plan. '
                f"Close the year with: annualhours statement {study_file}"
            )


def objective_tolerance(settings: Settings, demand: str) -> float | None:
    """Return the P0 of a demand pattern, or else the study's, or None if neither gives one."""
    of_pattern = settings.demand_named(demand).objective_tolerance
    return settings.fuzzy.objective if of_pattern is None and settings.fuzzy else of_pattern


def tolerances_of(settings: Settings, demand: str) -> Tolerances:
    """Return Z1 and P0 to P3 for a demand pattern. All are 0 without the key `fuzzy`."""
    fuzzy = settings.fuzzy
    if not fuzzy:
        return Tolerances()
    p3 = float(fuzzy.demand[:-1]) / 100 if isinstance(fuzzy.demand, str) else float(fuzzy.demand)
    return Tolerances(
        aspiration=float(fuzzy.aspiration),
        objective=float(objective_tolerance(settings, demand) or 0),
        year_max=float(fuzzy.year_max),
        year_min=float(fuzzy.year_min),
        demand=p3,
        demand_is_share=isinstance(fuzzy.demand, str),
    )
