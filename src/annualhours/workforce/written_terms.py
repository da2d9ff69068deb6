"""A plan is held here against the terms as they were written, and not as they were translated for the core."""

from dataclasses import dataclass, field

from annualhours.core.additions import Addition
from annualhours.core.outcome import Figures, Outcome
from annualhours.workforce import measures
from annualhours.workforce.audit import audit, audit_history
from annualhours.workforce.costs.audit import audit_temporary
from annualhours.workforce.history.freezing import unkeepable_frozen_weeks
from annualhours.workforce.problem import WorkforceProblem


@dataclass(frozen=True, eq=False)
class WrittenTerms(Addition):
    """This adds nothing to the model. It audits the plan, so that a fault in the translation is caught."""

    problem: WorkforceProblem = field(metadata={"whole": True})

    def faults(self, plan: Outcome, above: float, below: float) -> list[str]:
        assert plan.hours is not None
        costs = self.problem.goal.costs
        problem = self.problem.as_planned(costs, plan)
        breaches = audit(problem, plan.hours.sum(axis=1), above, below) + audit_temporary(problem)
        faults = [breach.text(problem) for breach in breaches]
        if costs and not problem.goal.errors:
            spent, claimed = measures.cost(problem, plan.hours), plan.figures["objective"]
            dearest = max(costs.short) + costs.overtime[-1][1]
            if not abs(spent - claimed) <= 1e-7 * spent + 1e-3 * dearest:
                faults.append(f"The cost is {spent:.2f}, not the {claimed:.2f} claimed.")
        return faults

    def figures(self, plan: Outcome) -> Figures:
        assert plan.hours is not None
        return measures.annual_figures(self.problem, plan.hours)

    @property
    def figures_need_fairness(self) -> bool:
        """Return whether there is history. It can leave someone below year_min, and so the overtime open."""
        return bool(self.problem.history.worked.size)

    def remarks(self) -> list[str]:
        breaches = audit_history(self.problem) + unkeepable_frozen_weeks(self.problem)
        return [breach.text(self.problem) for breach in breaches]
