"""This works out what each plan costs, by cause."""

from collections.abc import Iterator

from annualhours.analyses.question import Analysis, Question, Row
from annualhours.results import schemas
from annualhours.workforce import measures


def answer(question: Question) -> Iterator[Row]:
    for operator, gamma, outcome in question.cells:
        if outcome.hours is not None:
            problem = question.problem.as_planned(question.scenario.costs, outcome)
            parts = measures.costs(problem, outcome.hours)
            parts["cost"] = sum(parts.values())
            money = {name: round(value, 2) for name, value in parts.items()}
            yield {"operator": operator, "gamma": gamma, **money}


ANALYSIS = Analysis(
    answer,
    schemas.schema(
        schemas.CELL, schemas.real("contracted", "overtime", "temporary", "short", "cost")
    ),
    asked=lambda scenario: scenario.costs,
    reads=lambda operator: True,
    uses=lambda scenario: scenario.costs,
)
