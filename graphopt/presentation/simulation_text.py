"""What a simulation means, in the sentences and the table that the command and the report share."""

from collections.abc import Iterator, Mapping

from graphopt.epidemic.results import Simulation
from graphopt.notes.outbreak import POLICY_LABELS
from graphopt.planning.disease_files import DEFAULT
from graphopt.presentation.outbreak_text import POLICIES, come_later, span
from graphopt.presentation.table import BLANK, Columns, NumberCell, TextTable
from graphopt.runtime.wording import counted, mean_count, percent

CAVEAT = (
    "The epidemic shares the model's assumption that everyone at a facility mixes evenly, so it cannot test "
    "that. Everybody complies with closures and isolation. This is not a forecast."
)
KEY = (
    '"Paper" (Popa\'s heuristic) and "largest first" may spend what the plan costs. The peak is the most who '
    "are infectious at once. Brackets hold the middle 95% of the runs. The excess is the infections beyond "
    "the plan's in the same run, ± the 95% confidence interval of its mean."
)
SEVERITY_KEY = (
    "Admissions and deaths include those that follow after the last day. Beds are the most in use at once."
)


def headline(simulation: Simulation) -> str:
    """Compare the infections under the plan with those under no action."""
    none, plan = simulation.none.infections, simulation.plan.infections
    change = f", or {percent(abs(1 - plan / none))} {'fewer' if plan < none else 'more'}" if none else ""
    days = span(simulation.days, until_over=simulation.until_over, noun="the epidemic")
    later = (
        ""
        if simulation.until_over
        else come_later(none - plan, simulation.averted_later, simulation.days, "infections")
    )
    return (
        f"In {days}, {mean_count(none)} of {mean_count(simulation.people)} people are infected with no "
        f"action, and {mean_count(plan)} with the plan{change if plan != none else ''}.{later}"
    )


def table(simulation: Simulation) -> TextTable:
    """Tabulate the risk, infections, peak and excess infections under each policy."""
    whole = simulation.none.risk or 1
    numbers: Columns = {
        "risk": [percent(min(each.risk / whole, 1)) for each in simulation.outcomes.values()],
        "infections": _with_ranges(simulation, "infections"),
        "peak": _with_ranges(simulation, "peak"),
        "excess": _excesses(simulation),
    }
    return _by_policy(simulation, POLICY_LABELS, numbers)


def report_table(simulation: Simulation) -> TextTable:
    """Tabulate the same without the risk, in words that need no key."""
    numbers = {
        "infections": _with_ranges(simulation, "infections"),
        "most infectious": _with_ranges(simulation, "peak"),
        "beyond the plan's": _excesses(simulation),
    }
    return _by_policy(simulation, POLICIES, numbers)


def severity_table(simulation: Simulation, labels: Mapping[str, str] = POLICY_LABELS) -> TextTable | None:
    """Tabulate the admissions, deaths and beds under each policy. None if none of them is known."""
    known = [name for name in ("admissions", "deaths", "beds") if getattr(simulation.none, name) is not None]
    numbers = {name: _with_ranges(simulation, name) for name in known}
    return _by_policy(simulation, labels, numbers) if numbers else None


def assumptions(simulation: Simulation) -> str:
    """Name the plan and the model, and say what a simulation cannot show."""
    return f"Plan: {simulation.plan_name}. Model: {simulation.model}. {CAVEAT}"


def setting(simulation: Simulation) -> list[str]:
    """Describe the runs, the disease, the days of the measures, and what the rate of transmission implies."""
    sentences = [
        f"Means of {counted(simulation.runs, 'run')} from {mean_count(simulation.first_cases)} first cases"
        f"{_disease(simulation)}.",
        f"Each policy is held for {counted(simulation.hold or simulation.days, 'day')} from day "
        f"{simulation.start_day}.",
        f"With no action, a case chosen at random infects {simulation.secondary_cases:.3g} others "
        f"(β = {simulation.beta:.3g}). The leading eigenvalue's R is {simulation.eigenvalue_r:,.1f}.",
    ]
    if ends := simulation.r0_range:
        sentences.append(f"The runs are spread over an R0 from {ends[0]:.3g} to {ends[1]:.3g}.")
    if (rate := simulation.household_attack_rate) is not None:
        sentences.append(f"The implied household attack rate is {rate:.0%}.")
    return sentences


def _disease(simulation: Simulation) -> str:
    disease = simulation.disease or {"name": DEFAULT, "latent": [1], "infectious": [1]}
    named = "" if disease["name"] == DEFAULT else f" of {disease['name']}"
    varies = max(disease["latent"]) < 1 or max(disease["infectious"]) < 1
    return (
        f"{named}, with people latent for {simulation.latent_days:.3g} "
        f"{'day' if simulation.latent_days == 1 else 'days'} and infectious for "
        f"{simulation.infectious_days:.3g}{', on average' if varies else ''}"
    )


def _by_policy(simulation: Simulation, labels: Mapping[str, str], numbers: Columns) -> TextTable:
    return TextTable.from_columns({"policy": [labels[name] for name in simulation.outcomes]}, numbers)


def _with_ranges(simulation: Simulation, name: str) -> Iterator[NumberCell]:
    """Yield each policy's mean of one outcome, with the range of the runs in brackets."""
    for outcome in simulation.outcomes.values():
        mean, (low, high) = getattr(outcome, name), getattr(outcome, f"{name}_range")
        yield NumberCell.of(mean, mean_count(mean), f"[{low:,.0f}–{high:,.0f}]")


def _excesses(simulation: Simulation) -> Iterator[NumberCell]:
    """Yield each policy's infections beyond the plan's, with the margin of their confidence interval."""
    for name, each in simulation.outcomes.items():
        excess = f"{'+' if each.excess > 0 else ''}{mean_count(each.excess)}"
        margin = f"± {mean_count(each.excess_interval[1] - each.excess)}" if each.excess_interval else ""
        yield BLANK if name == "plan" else NumberCell.of(each.excess, excess, margin)
