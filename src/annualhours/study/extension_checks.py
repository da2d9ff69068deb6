"""These checks of a study's extensions can be made only once its scenarios are built."""

from annualhours.errors import InputError
from annualhours.study.extensions import Extensions
from annualhours.study.results import try_measures
from annualhours.study.scenario import Scenario


def check_extensions(extensions: Extensions, scenarios: list[Scenario]) -> None:
    """Refuse what the extensions rule out, try their measures once, and say what they change."""
    planned = [scenario for scenario in scenarios if not scenario.is_over]
    for scenario in planned:
        refuse_unfit_analyses(scenario)
        tell_of_consequences(scenario)
    if planned:
        first = planned[0]
        try_measures(first)
        for doubt in extensions.doubts(first.context.settings, first.sweep):
            first.context.findings.warn(doubt)
    extensions.close()


def refuse_unfit_analyses(scenario: Scenario) -> None:
    """Raise an InputError if an analysis or operator of the study cannot keep the extensions' rows."""
    settings = scenario.context.settings
    asked = [name for name in ("levers", "tradeoff", "stress", "days") if getattr(settings, name)]
    for name in (*asked, *settings.operators):
        if why := scenario.objection(name):
            raise InputError(f"{scenario.context.label}, {name}: {why} Leave {name} out.")


def tell_of_consequences(scenario: Scenario) -> None:
    """Record what the extensions' integer variables and constraints mean for the results."""
    context = scenario.context
    for extension in (*scenario.problem.extensions, *scenario.extended.operators.values()):
        if not extension.integer:
            continue
        context.findings.note(
            f"Extension {extension.name} has integer variables. Its cells have no prices and no exact "
            "ranges of γ, and their plans need not be unique."
        )
        if not context.settings.solver.time_limit:
            context.findings.warn(
                f"{context.label}: extension {extension.name} has integer variables, which can take hours. "
                "Set solver.time_limit, at which the best plan so far is kept."
            )
    if scenario.problem.extensions and context.settings.places:
        context.findings.note(
            "Leave and long weeks are placed without the extensions. Every plan keeps their "
            "constraints, but another placement might suit them better."
            + " The placement's own figures count no supply."
            * bool(scenario.extended.supplying)
        )
