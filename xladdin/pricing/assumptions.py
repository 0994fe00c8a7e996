"""What a profit test assumes. docs/pricing.md says what each name means."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from xladdin.behavior import assumptions as behavior
from xladdin.behavior.assumptions import INCLUDE, SharedAssumptions
from xladdin.cases import Yearly
from xladdin.errors import InputError
from xladdin.mortality.table import Table
from xladdin.notes import note
from xladdin.pricing.declared import AT_YEAR_END, MONTHLY, NEVER_BLANK, OF_BEHAVIOR, SETTINGS
from xladdin.pricing.ledger.columns import Points
from xladdin.reading.grid import Cell, Grid
from xladdin.reading.needs import in_words
from xladdin.reading.settings import read_settings
from xladdin.valuation.methods import NPR, VM_20
from xladdin.valuation.mortality_margins import LIMITED_FLUCTUATION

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
    lapse_multiple: Yearly = ONE
    lapse_timing: str = AT_YEAR_END
    behavior: SharedAssumptions | None = None
    convertible_years: int | None = None
    conversions: Yearly = NONE
    conversion_cost: Yearly | None = None
    option_cost: float | None = None
    conversion_method: str | None = None
    tail: str = INCLUDE
    horizon: int | None = None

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
    credibility: float = 0
    credibility_method: str = LIMITED_FLUCTUATION
    last_credible_year: int = 0
    industry_table: Table | None = None
    reserve_improvement: Yearly | None = None
    lapse_margin: Yearly = NONE
    expense_margin: float = 0
    reserve_earned_rate: Points | None = None

    reinsured_share: float = 0
    retention: float | None = None
    reinsurance_rates: Yearly | None = None
    reinsurance_table: Table | None = None
    coinsured_share: float = 0
    allowance: Yearly = NONE
    tax_rate: float = 0
    tax_reserve_share: float | None = None
    dac_tax_rate: float = 0
    capital_of_reserve: float = 0
    capital_of_premium: float = 0
    capital_per_1000: float = 0

    @property
    def formula_method(self) -> str | None:
        """The method of the formula reserve, which under VM-20 is the net premium reserve."""
        return NPR if self.reserve_method == VM_20 else self.reserve_method

    @property
    def states_conversion_cost(self) -> bool:
        """If so, a behavior model's own cost is not used."""
        stated = (self.conversion_cost, self.option_cost, self.conversion_method)
        return any(cost is not None for cost in stated)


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
        note(f"These are blank, so they are not used: {in_words(others)}.")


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
    is_monthly = values.get("premium_mode", 1) > 1 or values.get("lapse_timing") == MONTHLY
    if values.get("tax_reserve_share") == 1:  # the statutory reserve serves as it stands
        del values["tax_reserve_share"]
    if values.get("convertible_years") == 0:  # there is no option to pay for
        values.pop("option_cost", None)
    a = PricingAssumptions(**{"steps": 12 if is_monthly else 1, **values})
    _check_timing(a, settings)
    return a


def _check_timing(a: PricingAssumptions, given: Settings) -> None:
    if a.steps == 1 and (a.premium_mode > 1 or a.lapse_timing != AT_YEAR_END):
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
    curves = (a.earned_rate, a.hurdle_rate, a.reserve_earned_rate or NO_INTEREST)
    if a.curve == "forward" and any(curve[0][0] == 0 for curve in curves):
        raise InputError('a rate is given for year 0; that needs curve to be "spot"')
