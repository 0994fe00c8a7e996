"""The product templates: a portfolio of term or of whole life, priced, tested and filed."""

from dataclasses import replace
from typing import Any

from xladdin.behavior.assumptions import IGNORE_PROFIT, PRESETS, TAILS
from xladdin.conversion.methods import AS_ASSUMED, METHODS_BY_NAME
from xladdin.portfolio.description import LAPSE_BASES, MODELED, RAISING, SMOOTHINGS, STATED
from xladdin.portfolio.terms import OF_A_SPECIMEN
from xladdin.pricing.measures import GENERALIZED_IRR, MARGIN, MEASURES
from xladdin.reading.grid import label
from xladdin.sheets.look import COUNT, FINE_PERCENT, GENERAL, MONEY, PERCENT
from xladdin.sheets.templates import common, law, product_results
from xladdin.sheets.templates.common import AGE, SHARE, YEARS
from xladdin.sheets.templates.law import RATE, one_of, optional, term
from xladdin.sheets.templates.product_ranges import PORTFOLIO, ranges
from xladdin.sheets.templates.spec import (
    Between,
    Input,
    NamedList,
    OneOf,
    Template,
    Typed,
    Unused,
)
from xladdin.valuation.methods import CRVM, NET_LEVEL, NPR, TOTAL, VM_20, XXX

_AMOUNT, _FACE, _WHOLE = Between(0, 1e9), Between(1, 1e10), Between(0, 100, whole=True)
_REQUIRED = ("earned_rate", "hurdle_rate", "behavior", "reserve_method", "reserve_interest")
_ASSUMPTIONS, _MODEL = "Assumptions (illustrative)", "Behavior model"
# The term product's format that added each input that its first lacks.
_SINCE = dict.fromkeys(
    (
        "conversion_method", "tax_reserve_share", "dac_tax_rate", "credibility",
        "last_credible_year", "expense_margin", "pbr_exempt", "maximum_reserve_interest",
    ),
    2,
) | dict.fromkeys(
    (
        "smoothing", "specimen_plan", "specimen_face", "business", "tax_floor", "tax_maturity",
        "paid_up_options",
    ),
    PORTFOLIO,
)  # fmt: skip


def _assumed(
    name: str, value: str | float, note: str, rule: Between | OneOf | None, form: str = GENERAL
) -> Input:
    """Its label is its name, so that the section is a list of assumptions as it stands."""
    words = name.replace("_", " ").capitalize().replace("Dac", "DAC")
    form = FINE_PERCENT if rule is RATE else form
    return Input(name, words, value, note, rule, form, required=name in _REQUIRED)


_PAID_UP_OPTIONS = Input(
    "paid_up_options",
    "Paid-up options",
    None,
    "Those that a plan with cash values offers, as the memorandum says. Blank is both.",
    law.one_of("both", "reduced paid-up", "extended term"),
    required=False,
)


def _modeled(name: str, note: str, rule: Between | None, form: str = GENERAL) -> Input:
    value: Any = PRESETS.read("Modern fitted")[name]
    unused = Unused(f'lapse_basis="{STATED}"', "the product is priced with stated lapses")
    return replace(_assumed(f"behavior_{name}", value, note, rule, form), unused=unused)


def _of_the_specimen(name: str, note: str, rule: Between | None = None) -> Input:
    return Input(name, OF_A_SPECIMEN[name], None, note, rule, COUNT if rule else GENERAL, False)


def _assumptions(is_term: bool) -> list[Input]:
    conversion = [
        _assumed(
            "convertible_years",
            10,
            "Type 0 if there is no privilege. A column on Plans can vary this by plan.",
            _WHOLE,
        ),
        _assumed(
            "conversion_method",
            AS_ASSUMED,
            '"as assumed" uses the model\'s or the stated cost. Conversion price compares the '
            "papers' methods.",
            one_of(AS_ASSUMED, *METHODS_BY_NAME),
        ),
    ]
    of_vm_20 = [
        _assumed(
            "credibility",
            0.6,
            "The credibility of your mortality experience, by limited fluctuation.",
            SHARE,
            PERCENT,
        ),
        _assumed(
            "last_credible_year",
            8,
            "The last policy year in which your study has 50 claims.",
            _WHOLE,
        ),
        _assumed(
            "expense_margin",
            0.05,
            "VM-20's margin on the maintenance cost. The lapse margin is on By year.",
            SHARE,
            PERCENT,
        ),
        _assumed(
            "tail",
            IGNORE_PROFIT,
            'Whether the post-level period is counted. "ignore profit" counts it only if it is a '
            "loss.",
            one_of(*TAILS),
        ),
    ]
    greater = f'"{VM_20}" is the greater of the net premium and deterministic reserves.'
    method = (
        (VM_20, greater, one_of(VM_20, NPR, XXX, TOTAL))
        if is_term
        else (
            TOTAL,
            f'"{TOTAL}" is CRVM with any deficiency reserve.',
            one_of(TOTAL, CRVM, NET_LEVEL),
        )
    )
    return [
        *conversion * is_term,
        _assumed("earned_rate", 0.045 if is_term else 0.05, "", RATE),
        _assumed("hurdle_rate", 0.08, "The rate at which profits are discounted.", RATE),
        _assumed(
            "acquisition_cost",
            400 if is_term else 250,
            "Per policy. Commission is on By year.",
            _AMOUNT,
            MONEY,
        ),
        _assumed("maintenance_cost", 45, "Per policy, each year.", _AMOUNT, MONEY),
        _assumed("inflation", 0.025, "The yearly growth in the maintenance cost.", RATE),
        _assumed("tax_rate", 0.21, "", SHARE, PERCENT),
        _assumed(
            "tax_reserve_share",
            0.9281,
            "The tax reserve, as a share of the statutory reserve.",
            SHARE,
            FINE_PERCENT,
        ),
        _assumed("dac_tax_rate", 0.092, "The share of premiums capitalized.", SHARE, PERCENT),
        _assumed(
            "capital_per_1000", 0.5, "Per 1,000 of the net amount at risk.", Between(0, 1000), MONEY
        ),
        _assumed("reserve_method", *method),
        _assumed(
            "reserve_interest",
            0.045 if is_term else 0.035,
            "For VM-20, the NPR rate." * is_term,
            RATE,
        ),
        *of_vm_20 * is_term,
    ]


def _sections(is_term: bool) -> dict[str, tuple[Input, ...]]:
    measure = f'For a target IRR, choose "{GENERALIZED_IRR}".'
    target = (
        "Change it when you change the measure. For a margin or an IRR, 0.05 is 5%. The other "
        "measures are in dollars per policy."
    )
    lapses = term(
        "lapse_basis", MODELED, f'"{STATED}" uses the Stated lapses sheet.', one_of(*LAPSE_BASES)
    )
    smoothing = "Raising rates keeps the profit target, and lowering them keeps the price."
    of_the_law = {
        name: replace(item, required=name == "interest") for name, item in law.TERMS.items()
    }
    of_the_law["issue_year"] = replace(of_the_law["issue_year"], value=2026)
    for name in ("tax_floor", "tax_maturity"):
        of_the_law[name] = optional(of_the_law[name], 1, law.UNTAXED)
    sections = {
        "Product": [
            *[
                term(
                    "expiry_age",
                    95,
                    "After the level period, premiums rise each year until this age.",
                    AGE,
                )
            ]
            * is_term,
            term(
                "yearly_fee",
                60,
                "Per policy, each year. The plans and their issue ages are on the Plans sheet.",
                _AMOUNT,
                MONEY,
            ),
        ],
        "Rates": [
            term("measure", MARGIN, measure, one_of(*MEASURES)),
            term("target", 0.05, target, Between(-1e9, 1e9)),
            term("rate_unit", 0.01, "Per 1,000.", Between(0.000001, 1)),
            *[lapses] * is_term,
            optional(term("smoothing", RAISING, smoothing, one_of(*SMOOTHINGS)), 1),
        ],
        "Law": list(of_the_law.values()),
        "Specimen": [
            _of_the_specimen(
                "specimen_plan", "The plan's name or its level years. Blank uses the first plan."
            ),
            common.issue_age(40),
            term("specimen_class", "Male standard", "", OneOf("class_names", closed=True)),
            _of_the_specimen(
                "specimen_face", "Blank uses the first band's average face amount.", _FACE
            ),
        ],
        _ASSUMPTIONS: _assumptions(is_term),
        _MODEL: [
            _assumed(
                "behavior",
                "Modern fitted",
                "Its lapses are fitted to SOA/RGA (2014). The values below start at the model's "
                "own.",
                OneOf(("Modern fitted",)),
            ),
            _modeled(
                "base_lapse",
                "Lapses plus conversions, in years with no rise in premium. Give one rate, or "
                "rates by year.",
                None,
                PERCENT,
            ),
            _modeled(
                "lapse_curve",
                "The shock lapse parameters. STUDY_CALIBRATE or TERM_CALIBRATE fits them to "
                "your lapses.",
                None,
                "shrink",
            ),
            _modeled(
                "selectivity",
                "How much more likely impaired lives are to convert. At 0, health makes "
                "no difference.",
                Between(0, 5),
            ),
        ]
        * is_term,
        "Filing": [*law.cover("T-20" if is_term else "WL-1"), _PAID_UP_OPTIONS],
    }
    return {
        title: tuple(replace(one, since=_SINCE.get(one.name, 1) if is_term else 1) for one in own)
        for title, own in sections.items()
        if own
    }


def _as_a_portfolio(typed: Typed) -> Typed:
    """An earlier term product is one plan in one band."""
    level, face = typed["level_years"], typed["face"]
    least = typed["least_face"] or 0
    least = min(least, face) if isinstance(face, float) and isinstance(least, float) else least

    def from_level(year: Any) -> Any:
        is_later = isinstance(year, float) and isinstance(level, float) and year >= level > 1
        return f"level+{year - level:g}".removesuffix("+0") if is_later else year

    heads = {block.name: list(block.headers) for block in ranges(True)}
    return typed | {
        "plans": [heads["plans"], [level, typed["lowest_age"], typed["highest_age"]]],
        "bands": [heads["bands"], [least, face]],
        "assumptions": [row for row in typed["assumptions"] if label(row[0]) != "face"],
        "stated_lapses": [[from_level(year), *rates] for year, *rates in typed["stated_lapses"]],
    }


def _template(key: str, title: str, is_term: bool) -> Template:
    lists = {
        "terms": NamedList(("Product", "Rates", "Law")),
        "specimen": NamedList(("Specimen",)),
        "assumptions": NamedList((_ASSUMPTIONS,), takes_more=True),
    }
    choices = {"frozen_given": common.if_filled("frozen_rates")}
    if is_term:
        lists["model"] = NamedList((_MODEL,), takes_more=True)
        choices["renewal_given"] = common.if_filled("renewal_grid")
    return Template(
        key,
        title,
        _sections(is_term),
        product_results.headlines(is_term),
        ranges(is_term),
        product_results.results(is_term),
        lists=lists,
        choices=choices,
    )


LIFE = _template("life-product", "Whole life and final expense", is_term=False)
TERM = replace(
    _template("term-product", "Level term product", is_term=True),
    former=(
        Input("level_years", "Level period, in years", None, rule=YEARS),
        *(
            Input(f"{end}_age", f"{end.title()} issue age", None, rule=AGE)
            for end in ("lowest", "highest")
        ),
        Input("least_face", "Minimum face amount", None, rule=_FACE, required=False),
        Input("face", "Face", None, rule=_FACE),
    ),
    migrate=_as_a_portfolio,
)
