"""What a profit test assumes. docs/pricing.md says what each name means."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from xladdin.behavior import assumptions as behavior
from xladdin.behavior.assumptions import INCLUDE, SharedAssumptions
from xladdin.cases import Yearly
from xladdin.errors import InputError
from xladdin.mortality.table import MAX_AGE, Table
from xladdin.notes import note
from xladdin.pricing.declared import NEVER_BLANK, OF_BEHAVIOR, SETTINGS
from xladdin.pricing.ledger.columns import Points
from xladdin.reading.grid import Cell, Grid
from xladdin.reading.needs import in_words
from xladdin.reading.settings import read_settings

# As they were typed, so that some can be replaced. None is a name whose value was left blank.
Settings = Mapping[str, Cell | Table]
NONE, ONE, NO_INTEREST = (0.0,), (1.0,), ((1.0, 0.0),)


@dataclass(frozen=True)
class PricingAssumptions:
    table: Table
    mortality_multiple: Yearly = ONE
    improvement: Yearly = NONE
    improved_years: float = 0
    lapses: Yearly = NONE
    lapse_multiple: float = 1
    lapse_timing: str = "end"
    behavior: SharedAssumptions | None = None
    convertible_years: int | None = None
    conversions: Yearly = NONE
    conversion_cost: Yearly = NONE
    tail: str = INCLUDE
    horizon: int = MAX_AGE + 1

    face: float | None = None
    premium: float | None = None
    policy_fee: float | None = None
    steps: int = 1
    premium_mode: int = 1
    modal_factor: float | None = None
    claim_timing: str = "end"
    cash_values: Yearly | None = None
    cash_value_table: Table | None = None
    cash_value_interest: float | None = None
    dividends: Yearly | None = None

    earned_rate: Points = NO_INTEREST
    hurdle_rate: Points = NO_INTEREST
    finance_rate: Points | None = None
    curve: str = "forward"
    earned_shift: float = 0
    acquisition_cost: float = 0
    acquisition_per_1000: float = 0
    maintenance_cost: float = 0
    inflation: float = 0
    expense_multiple: float = 1
    premium_expense: Yearly = NONE
    commission: Yearly = NONE

    reserve_method: str | None = None
    reserve_table: Table | None = None
    reserve_interest: float | None = None
    x_factors: Yearly | None = None
    reserves: Yearly | None = None
    reinsured_share: float = 0
    reinsurance_rates: Yearly | None = None
    reinsurance_table: Table | None = None
    tax_rate: float = 0
    capital_of_reserve: float = 0
    capital_of_premium: float = 0
    capital_per_1000: float = 0


def settings_from_grid(grid: Grid) -> Settings:
    return read_settings(grid, SETTINGS)


def check_blanks(settings: Settings) -> None:
    """A name with no value beside it is more likely an oversight than a wish for the default."""
    blank = [name for name, value in settings.items() if value is None]
    for name in filter(NEVER_BLANK.__contains__, blank):
        raise InputError(
            f"{name} is blank among the assumptions, and would be taken as "
            f"{'1,000' if name == 'face' else '0%'}; give its value"
        )
    preset = [name for name in blank if name.startswith(OF_BEHAVIOR)]
    if preset and settings.get("behavior"):
        note(f"The behavior preset supplies {in_words(preset)}, left blank.")
    if others := [name for name in blank if name not in preset]:
        note(f"The profit test goes without {in_words(others)}, left blank.")


def _behavior(settings: Settings, table: Table | None) -> SharedAssumptions:
    own = [(n.removeprefix(OF_BEHAVIOR), v) for n, v in settings.items() if OF_BEHAVIOR in n]
    rows: list[Any] = [("preset", settings["behavior"]), *own]
    model = behavior.read_assumptions(Grid.of("behavior", rows))
    return replace(model, select_table=table) if table else model


def pricing(settings: Settings) -> PricingAssumptions:
    """The values, each within its limits. `Offer.read` checks that they go together."""
    settings = {name: value for name, value in settings.items() if value is not None}
    own = {name: value for name, value in settings.items() if not name.startswith("behavior")}
    values = {name: SETTINGS[name].read(value, name) for name, value in own.items()}
    if "behavior" in settings:
        model = _behavior(settings, values.get("table"))
        values |= {"behavior": model, "table": model.select_table}
    if "table" not in values:
        raise InputError("assumptions lacks table, which is the expected mortality")
    a = PricingAssumptions(**{"steps": 12 if values.get("premium_mode", 1) > 1 else 1, **values})
    _check_timing(a, settings)
    return a


def _check_timing(a: PricingAssumptions, given: Settings) -> None:
    if a.steps == 1 and (a.premium_mode > 1 or a.lapse_timing != "end"):
        raise InputError('modal premiums and spread lapses need steps to be "monthly"')
    if (
        a.modal_factor
        and "premium_mode" in given
        and not 0.99 <= a.modal_factor * a.premium_mode <= 1.25
    ):
        raise InputError(
            f"modal_factor is {a.modal_factor:g}; it is each payment's share of the annual "
            "premium, such as 0.0875 for monthly"
        )
    if a.curve == "forward" and 0 in (a.earned_rate[0][0], a.hurdle_rate[0][0]):
        raise InputError('a rate is given for year 0; that needs curve to be "spot"')
