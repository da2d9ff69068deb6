"""The door through which all that is not the paper's comes into the model.

An addition brings its own data, and adds variables, rows, supply, a tie-break or an operator. A user's
extension is one, and so is each thing in workforce/ that changes the model.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from annualhours.core import equations
from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Floats
from annualhours.core.memberships import Memberships, add_memberships
from annualhours.core.outcome import Figures, Outcome, Variable
from annualhours.core.problem import Problem, Tolerances
from annualhours.errors import SolverError

if TYPE_CHECKING:
    from annualhours.core.solvers.optimiser import SolveSettings


@dataclass(frozen=True, eq=False)
class Addition:
    """A subclass overrides what it needs. Its fields are its data, and `by_worker` ones are pooled."""

    # Prices and conflicts name these rows, and the bounds of these variables: each is given as the
    # variable, and the names of its lower and its upper bound.
    limit_rows: ClassVar[tuple[str, ...]] = ()
    limit_bounds: ClassVar[tuple[tuple[str, str | None, str | None], ...]] = ()
    replaces_z: ClassVar[bool] = False  # its operator puts something else first, such as money

    def add_to(self, model: Formulation) -> None:
        """Add variables, rows and supply. Equations (2), (3) and (5) are stated after this."""

    @property
    def operator(self) -> Operator | None:
        """Return what is to be optimised, if the addition decides that."""
        return None

    @property
    def if_unbounded(self) -> str | None:
        """Return the message for an objective without a maximum, if the addition can cause that."""
        return None

    def tie_breaks(self, model: Formulation) -> Iterable[Linear]:
        """Yield objectives to minimise in turn, once the hours short are least."""
        return ()

    def squares(self, model: Formulation) -> list[tuple[Linear, Floats]]:
        """Return terms, each with the weights of its squares, for the last tie-break."""
        return []

    @property
    def pools(self) -> bool:
        """Return whether identical workers may be solved as one."""
        return True

    @property
    def has_integers(self) -> bool:
        return False

    def choose_integers(
        self, model: Formulation, steps: Steps, settings: SolveSettings
    ) -> IntegerChoice:
        """Choose the values of all the model's integer variables, if the addition has any."""
        raise NotImplementedError

    def limit_name(self, name: str, week: int) -> str:
        """Return what a message should call a limit of the model in a week, counted from 0."""
        return name

    def figures(self, plan: Outcome) -> Figures:
        """Return figures of a plan, which join or replace those that the core has measured."""
        return {}

    @property
    def figures_need_fairness(self) -> bool:
        """Return whether the addition's figures can differ among plans that only the last tie-break tells apart."""
        return False

    def faults(self, plan: Outcome, above: float, below: float) -> list[str]:
        """Audit a plan, whose annual hours may pass their bounds by so much `above` and `below`."""
        return []

    def remarks(self) -> list[str]:
        """Return lines for the message that goes with any plan."""
        return []


@dataclass(frozen=True, eq=False)
class FullProblem(Problem):
    """This is the paper's problem together with its additions, of which the paper's study has none."""

    additions: tuple[Addition, ...] = ()

    @property
    def has_integers(self) -> bool:
        return any(addition.has_integers for addition in self.additions)

    @property
    def minimises_z(self) -> bool:
        return not any(addition.replaces_z for addition in self.additions)

    @property
    def models_equal_shortage(self) -> bool:
        """Return whether the model gives every task and week the same relative shortage."""
        return self.weights.equal_shortage and self.minimises_z


class Supply(NamedTuple):
    """Hours by task and week, in the problem's `unit`, cover demand beside those of the staff."""

    hours: Linear
    efficiency: float = 1.0
    owner: str = ""  # an extension, whose supply can also take cover away


class Steps(NamedTuple):
    """These objectives are minimised in turn. A step with several takes the least of them."""

    needed: Sequence[Sequence[Linear]]  # up to the hours short
    optional: Sequence[Linear] = ()  # a search for integers takes them only as far as that is quick


class IntegerChoice(NamedTuple):
    """These are the values of a model's integer variables, and how far they are proved best."""

    values: Floats
    bounds: list[float]  # no plan is below them in the needed steps
    stop: SolverError | None  # what ended one of those steps before its proof


class Formulation:
    """This holds one cell's linear program, with its variables under their names."""

    def __init__(self, problem: FullProblem, tolerances: Tolerances | None) -> None:
        self.problem = problem
        self.tolerances = tolerances  # None in the crisp model
        self.lp = Program()
        self.hours = equations.weekly_hours(self.lp, problem)  # Y_it
        self.task_hours = equations.hours_by_task(self.lp, problem, self.hours)  # A_ijt
        self.cover: Linear  # the left side of (5) without S_jt, once `build` has the supplies

        # An addition may change these.
        self.counted = self.hours  # the hours that count toward L_i
        self.supplies: dict[str, Supply] = {}  # by their columns in a cell's coverage
        self.variables: list[Variable[Linear]] = []  # saved, and brought as near to 0 as can be
        self.objectives: tuple[Linear, ...] = ()  # those of an extension's operator, to maximise
        self.minimises = False  # the operator gave them with the other sign

    @cached_property
    def memberships(self) -> Memberships:
        return add_memberships(self.lp, self.tolerances)

    @cached_property
    def shortage(self) -> equations.Shortage:
        floor = self.problem.weights.floor if self.tolerances is None else 0
        return equations.objective(self.lp, self.problem, self.problem.models_equal_shortage, floor)

    @cached_property
    def satisfaction(self) -> Linear:
        """Return μ for each group of limits."""
        return 1 - self.memberships.used

    @cached_property
    def least_satisfaction(self) -> Linear:
        """Return λ."""
        return 1 - self.memberships.most_used

    def copy(self) -> Formulation:
        """Return a model whose program can grow without changing this one's."""
        twin = copy(self)
        twin.lp = self.lp.copy()
        return twin


class Operator(NamedTuple):
    """An operator gives one or more objectives to maximise, and its optimum is the best of theirs."""

    objectives: Callable[[Formulation, float], Sequence[Linear]]
    has_gamma: bool = False
    sign: int = 1  # -1 where the summary's objective is what the operator minimises
    # The objectives are multiplied by this on their way to the solver.
    scale: Callable[[Formulation], float] = lambda model: model.problem.cost_scale
    # These figures are reported in place of the usual ones.
    restated: Callable[[Problem, Figures], Figures] = lambda problem, figures: {}
    settles_z: bool = False  # its objective is Z, so no tie-break can lower that any more
