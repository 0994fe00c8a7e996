"""The behavior models, and the selective lapse methods in use today."""

from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest
from typing import Annotated, Any

import numpy as np

from xladdin.behavior import calibration, office, premium, schedules, selective_lapse
from xladdin.behavior.assumptions import PRESETS, SharedAssumptions, read_assumptions
from xladdin.behavior.calibration import Observed
from xladdin.behavior.models import policy_of
from xladdin.behavior.term_policy import TermPolicy
from xladdin.cases import Schedule
from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.common import AGES, CONVERTIBLE_YEARS, PLAN, TABLE, X
from xladdin.functions.declared.needs import reads
from xladdin.life.keyed_plans import AMOUNTS
from xladdin.life.plans import Plan
from xladdin.mortality.lives import mismatch
from xladdin.mortality.table import Table
from xladdin.notes import note
from xladdin.reading import units

GROUP = Group("Model lapses and anti-selection", "term-pricing.md")
ASSUMPTIONS = Arg(
    "assumptions",
    blocks.Block(read_assumptions, lambda cell, _: read_assumptions(cell)),
    '"Modern fitted", "Ziock 1970", or two columns of names and values as TERM_PRESET spills '
    'them. "Modern illustrative" is wrong for premium jumps, post-level rates and conversion '
    "costs.",
    parameter="a",
)
POLICY = (
    X,
    PLAN.says(
        'Text such as "20 year term", or a range headed benefit and premium. It may add expense, '
        "lapse_shift, cash_value, convertible and conversion_credit."
    ).needing(*reads(set(AMOUNTS) - {"reserve"})),
    CONVERTIBLE_YEARS.says("Years for which conversion is allowed; 0 for none."),
    ASSUMPTIONS,
)
TRIAL_RATE = Arg(
    "trial_rate",
    kinds.POSITIVE,
    "First-year premium that policyholders react to. If omitted: a range's own first premium, or "
    "for a plan in words the equilibrium premium.",
).optional()
SELECT_TABLE = replace(TABLE, may_have_gaps=False).optional(
    help="A select table, such as a range, in place of the assumptions' own."
)
YEAR = Arg("year", kinds.SOME_YEARS, "Policy year.")
YEARS = Arg("years", kinds.SOME_YEARS, "Policy years to show.")
LAPSE_RATES = Arg("lapse_rates", blocks.LAPSES, "Observed lapse rates by policy year, from year 1.")
MORTALITY_RATIOS = Arg(
    "mortality_ratios",
    blocks.OWN_MULTIPLES,
    'For "Modern fitted": actual over select deaths by policy year from 1, with 0 where unknown.',
).optional()
METHODS = kinds.Choice({name: name for name in selective_lapse.METHODS})
PLAN_EXAMPLE = '40,"20 year term",20,"Modern fitted"'
FIT_EXAMPLE = '37,"15 year term",0,"Ziock 1970",{0.15,0.07,0.04,0.025},5.5'


def _on(a: SharedAssumptions, table: Table | None = None) -> SharedAssumptions:
    return replace(a, select_table=table) if table else a


OnTable = Annotated[SharedAssumptions, _on]


def _policy(x: int, plan: Plan, convertible_years: int, on: OnTable) -> TermPolicy:
    names = ("The select table", "the assumptions' reserve_table")
    if convertible_years and (said := mismatch(names, on.select_table, on.reserve_table)):
        note(said)
    return policy_of(x, plan, convertible_years, on)


ThePolicy = Annotated[TermPolicy, _policy]


def _equilibrium(policy: ThePolicy) -> tuple[float, float]:
    rate = premium.equilibrium(policy)
    return rate, policy.at(rate).withdrawal_rates[0]


def _tail(policy: ThePolicy) -> tuple[float, float, float]:
    return premium.tail_value(policy)


def _for_policy(work: Callable[..., Any]) -> Callable[..., Any]:
    """An engine that gives `work` the policy, the rate that is seen, and any year."""

    def engine(policy: ThePolicy, trial_rate: float | None, year: int = 0) -> Any:
        return work(policy, premium.rate_seen(policy, trial_rate), *filter(None, [year]))

    return engine


def _selection(x: int, on: OnTable) -> Schedule:
    return schedules.selection_table(x, on)


def _tracking(x: int, years: int, on: OnTable) -> Schedule:
    return schedules.tracking_table(x, years, on)


def _calibrated(policy: ThePolicy, trial_rate: float | None, seen: Observed) -> calibration.Fit:
    return calibration.calibrate(policy, premium.rate_seen(policy, trial_rate), seen)


TheFit = Annotated[calibration.Fit, _calibrated]


def _curve(fit: TheFit) -> tuple[str, float, float]:
    errors = np.abs(fit.fitted - fit.observed)
    return fit.text, np.sqrt(np.mean(errors**2)), errors.max()


def _fit(fit: TheFit, mortality_ratios: tuple[float, ...] | None) -> Schedule:
    columns: dict[str, Any] = {
        "observed": fit.observed,
        "fitted": fit.fitted,
        "difference": fit.fitted - fit.observed,
    }
    if mortality_ratios and fit.mortality is not None:
        columns["observed_mortality"] = [ratio or None for ratio in mortality_ratios]
        columns["fitted_mortality"] = fit.mortality[: len(mortality_ratios)]
    rows = [(year, *row) for year, row in enumerate(zip_longest(*columns.values()), 1)]
    return dict(zip(("year", *columns), zip(*rows, strict=True), strict=True))


GROUP.declare(
    "TERM_EXPERIENCE",
    _for_policy(schedules.experience_table),
    Gives.SCHEDULE,
    "Deaths, conversions, lapses and conversion single premiums for a term plan, by year.",
    *POLICY,
    TRIAL_RATE,
    SELECT_TABLE,
    example=PLAN_EXAMPLE,
)
GROUP.declare(
    "TERM_GROSS_PREMIUM",
    _for_policy(premium.gross_premium),
    Gives.CASE,
    (
        "The first-year gross premium per 1,000, for the experience that the trial rate brings "
        "about."
    ),
    *POLICY,
    TRIAL_RATE,
    SELECT_TABLE,
    example='37,"15 year term",15,"Ziock 1970",7.39',
)
GROUP.declare(
    "TERM_EQUILIBRIUM",
    _equilibrium,
    Gives.CASE,
    "The lowest premium that equals the gross premium it leads to, and the first-year lapse rate "
    "there. It includes any policy fee. It is an error if no premium is enough, because each "
    "increase drives away too many healthy lives.",
    *POLICY,
    SELECT_TABLE,
    example=PLAN_EXAMPLE,
    results=("premium", "first_year_lapse"),
)
GROUP.declare(
    "TERM_TAIL",
    _tail,
    Gives.CASE,
    "The equilibrium premium with the post-level period and without it, and the present value of "
    "that period per 1,000 issued.",
    *POLICY,
    SELECT_TABLE,
    example='45,{"benefit","premium";1000,2;1000,2;1000,2;1000,2;1000,9;1000,10},0,"Modern fitted"',
    results=("with_tail", "without_tail", "tail_value"),
)
GROUP.declare(
    "TERM_DETERIORATION",
    schedules.deterioration_table,
    Gives.SCHEDULE,
    "Ziock's Table 2: the chance of each jump in stratum during one year of age.",
    X.says("Attained age.").feeds("age"),
    ASSUMPTIONS,
    example='37,"Ziock 1970"',
)
GROUP.declare(
    "TERM_YEAR",
    _for_policy(schedules.year_table),
    Gives.SCHEDULE,
    "Ziock's Table 3: one policy year's working, stratum by stratum.",
    *POLICY,
    YEAR,
    TRIAL_RATE,
    SELECT_TABLE,
    example='37,"15 year term",15,"Ziock 1970",15,7.39',
)
GROUP.declare(
    "TERM_SELECTION",
    _selection,
    Gives.SCHEDULE,
    "Ziock's Table 4: the population, and those accepted as standard, by stratum.",
    X,
    ASSUMPTIONS,
    SELECT_TABLE,
    example='37,"Ziock 1970"',
)
GROUP.declare(
    "TERM_CONVERTS",
    _for_policy(schedules.converts_table),
    Gives.SCHEDULE,
    (
        "The later mortality of those who convert at the end of a policy year, beside that of new "
        "issues."
    ),
    *POLICY,
    YEAR,
    TRIAL_RATE,
    SELECT_TABLE,
    example='37,"15 year term",15,"Ziock 1970",15,7.39',
)
GROUP.declare(
    "TERM_TRACKING",
    _tracking,
    Gives.SCHEDULE,
    "The model's mortality with no lapses or conversions, beside the select table.",
    X,
    YEARS,
    ASSUMPTIONS,
    SELECT_TABLE,
    example='45,20,"Modern fitted"',
)
GROUP.declare(
    "TERM_PRESET",
    PRESETS.spilled,
    Gives.SCHEDULE,
    "A preset's assumptions, to copy and edit. Notes say which are fitted or illustrative.",
    Arg("preset", blocks.TEXT, '"Modern fitted" or "Ziock 1970".').feeds("name"),
    example='"Ziock 1970"',
)
GROUP.declare(
    "TERM_CALIBRATE",
    _curve,
    Gives.CASE,
    (
        "The lapse_curve that best gives these lapse rates, with its root mean square and largest "
        "errors."
    ),
    *POLICY,
    LAPSE_RATES,
    TRIAL_RATE,
    SELECT_TABLE,
    MORTALITY_RATIOS,
    example=FIT_EXAMPLE,
    results=("lapse_curve", "rms_error", "largest_error"),
)
GROUP.declare(
    "TERM_CALIBRATE_FIT",
    _fit,
    Gives.SCHEDULE,
    "The lapse rates of the curve from TERM_CALIBRATE, beside those observed.",
    *POLICY,
    LAPSE_RATES,
    TRIAL_RATE,
    SELECT_TABLE,
    MORTALITY_RATIOS,
    example=FIT_EXAMPLE,
)
GROUP.declare(
    "TERM_MODEL_OFFICE",
    office.model_office,
    Gives.SCHEDULE,
    (
        "Mortality ratios by amount in a mature model office, for term policies in force and for "
        "converted policies in their first year."
    ),
    AGES,
    *POLICY[1:],
    Arg("growth", kinds.INTEREST, "Yearly growth in new business: 0.1 for 10%."),
    Arg("weights", blocks.AMOUNTS, "New business at each age; equal if omitted.").optional(),
    Arg(
        "trial_rates", blocks.AMOUNTS, "First-year premium at each age; the equilibrium if omitted."
    ).optional(),
    Arg("convertible_to_age", kinds.AGE, "An age at which conversion ends, if sooner.").optional(),
    example='{30,40,50},"20 year term",20,"Modern fitted",0.1',
)
GROUP.declare(
    "TERM_SELECTIVE_LAPSE",
    selective_lapse.deterioration,
    Gives.SCHEDULE,
    "Mortality year by year after selective lapses, by Dukes-MacDonald or VTP2.",
    X,
    YEARS,
    LAPSE_RATES.says("Total lapse rates by policy year, the last continuing."),
    LAPSE_RATES.says("The part that would lapse without a premium jump, by year.", "base_lapse"),
    Arg(
        "effectiveness",
        blocks.yearly(1, units.SHARE),
        "Share of the excess lapses who are newly select, by year.",
    ),
    TABLE,
    Arg("method", METHODS, '"DM1", "DM2", "DM3", "VTP2" or "VTP2 revised".'),
    example='40,15,"1: 0.05; 10: 0.8; 11: 0.3; 12: 0.05",0.05,0.65,3265,"DM2"',
)
