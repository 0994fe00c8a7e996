"""The profit test."""

from dataclasses import replace

from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.common import AGES, TABLE, X
from xladdin.functions.declared.common import PRODUCT as ANY_PRODUCT
from xladdin.functions.declared.common import RATE_CLASS as ANY_CLASS
from xladdin.functions.declared.needs import reads
from xladdin.life.keyed_plans import AMOUNTS, ASSUMED
from xladdin.pricing import (
    assumption_lists,
    books,
    conversion_study,
    listings,
    mix,
    studies,
    variants,
)
from xladdin.pricing.assumptions import settings_from_grid
from xladdin.pricing.measures import MEASURES, Measures
from xladdin.reading import units
from xladdin.reading.files import is_file_name
from xladdin.reading.grid import Cell, as_text
from xladdin.reading.needs import Given, Need, refused_unless, used_if

GROUP = Group("Set premiums by profit test", "pricing.md")
PRODUCT = ANY_PRODUCT.needing(*reads((*AMOUNTS, ASSUMED)))
ASSUMPTIONS = Arg(
    "assumptions",
    blocks.Block(settings_from_grid),
    "Two columns of names and values, such as table, lapses, face, earned_rate, hurdle_rate and "
    "acquisition_cost. A cost or rate that is left out is 0.",
    parameter="settings",
)


def _keeps_its_rates(given: Given) -> bool:
    """One premium for all would stand in for a rate book's many."""
    return given["assumptions"].get("premium") is None or not given["plan"].has_several_rates


def _tells_classes_apart(given: Given) -> bool:
    differing = {"table", "assumptions", "plan"} & set(given.varying)
    return "rate_class" not in given.varying or bool(given["plan"].classes or differing)


def _has_a_table(name: str, given: Given) -> str | None:
    if name in given.varying and given[name] is None and given["assumptions"].get("table") is None:
        return f"{name} is blank for this case, but not for the others"
    return None


_FLATTENS = (
    "has premium, which would replace all of the plan's own rates; remove premium to test those"
)
AT_ITS_RATES = ASSUMPTIONS.needing(refused_unless(_keeps_its_rates, _FLATTENS))
RATE_CLASS = ANY_CLASS.needing(
    refused_unless(
        _tells_classes_apart,
        "names several classes, but the plan has none, so they would be priced alike; give each "
        "its own table",
    ),
    used_if(lambda given: given["plan"].classes, "the plan has no classes"),
)
OWN_TABLE = TABLE.optional(
    help="Expected mortality, such as a range, in place of the assumption table."
).needing(Need(_has_a_table, refuses=True, when_omitted=True))
POLICY = (X, PRODUCT, ASSUMPTIONS)
GOAL = (
    Arg(
        "measure",
        kinds.Choice({name: name for name in MEASURES}),
        '"npv", "margin", "generalized irr", "total profit" or "irr". For a target IRR, use '
        '"generalized irr".',
    ),
    Arg(
        "target",
        replace(kinds.SIGNED_MONEY, in_arrays=False, unit=units.NUMBER),
        'The profit target: dollars per policy for "npv" and "total profit", and otherwise a '
        "rate, such as 0.1 for 10%.",
    ),
)
_COSTS = (
    '"table",3265;"lapses",0.06;"face",250000;"earned_rate",0.045;"acquisition_cost",400;'
    '"commission","1: 0.9; 2: 0.02"'
)
BASIS = f'{{{_COSTS};"hurdle_rate",0.1;"premium",2}}'
EXAMPLE = f'40,"T10",{BASIS}'


def _one_class(cell: Cell, name: str) -> tuple[variants.Variant, ...]:
    """A table's id or name serves for every class; other text names a class."""
    if variants.may_be_table(cell):
        return (variants.Variant(changes={"table": blocks.TABLE.one(cell, name)}),)
    return (variants.Variant(rate_class=as_text(cell)),)


class _PricingClasses(blocks.Block):
    def lists_cases(self, cells: list[Cell], is_row: bool) -> bool:
        """A column of classes is one list, as a row of them is."""
        return any(isinstance(cell, str) and is_file_name(cell) for cell in cells) and not is_row


CLASSES = Arg(
    "classes",
    _PricingClasses(variants.classes_from_grid, _one_class),
    "A range headed class and table. Any other assumption's name may head a column. Or one table, "
    "for every class of the plan.",
)
BANDS = Arg(
    "bands",
    blocks.Block(books.bands_from_grid),
    "A range headed band and face: each size band's minimum face amount, and the face amount at "
    "which the band is priced. Any assumption's name may head another column.",
).optional()
_BOOK = '{30,40},"T10",{"class","table";"Male",3265;"Female",3266}'
_LIST = blocks.Block(assumption_lists.list_or_grid)

GROUP.declare(
    "PRICE_ASSUMPTIONS",
    assumption_lists.joined,
    Gives.SCHEDULE,
    "Merges a list of assumptions, a grid of rates by year and one class's row into a single list.",
    Arg("assumptions", _LIST, "Two columns of names and values."),
    Arg(
        "by_year",
        _LIST,
        "A range headed year and assumptions' names. A rate holds until the next in its column.",
    ).optional(),
    Arg(
        "more",
        _LIST,
        "Another list or grid to merge. If two of them give a mortality multiple, the "
        "multiples are multiplied together.",
    ).optional(),
    CLASSES.optional(help="A range headed class and assumptions' names, such as table."),
    ANY_CLASS.says("The class whose row is used."),
    Arg("changes", _LIST, "A list or grid that replaces what the others give.").optional(),
    example='{"table",3265;"face",250000},{"year","commission";1,0.9;2,0.02}',
)
GROUP.declare(
    "PRICE_PROFIT",
    studies.profit_table,
    Gives.SCHEDULE,
    "The profit test by year, from year 0. Money is per policy in force at the year's start; the "
    "signature is per policy issued.",
    *POLICY,
    RATE_CLASS,
    OWN_TABLE,
    example=EXAMPLE,
)
GROUP.declare(
    "PRICE_MEASURES",
    studies.policy_measures,
    Gives.CASE,
    "Net present value, IRR, profit margin, break-even year, the present values of the premiums "
    "and of the post-level period, Becker's generalized IRR, and total profit.",
    *POLICY,
    RATE_CLASS,
    OWN_TABLE,
    example=EXAMPLE,
    results=Measures._fields,
)
GROUP.declare(
    "PRICE_SOLVE",
    studies.solved_premium,
    Gives.CASE,
    "The lowest level premium per 1,000 that meets a profit target. The post-level rates stay as "
    "they are.",
    *POLICY,
    *GOAL,
    RATE_CLASS,
    OWN_TABLE,
    example=f'40,"T10",{{{_COSTS}}},"generalized irr",0.12',
)
GROUP.declare(
    "PRICE_RATE_BOOK",
    books.rate_book,
    Gives.SCHEDULE,
    "The solved level premium for every issue age and class, laid out as PLAN_TERM's level_rates.",
    AGES,
    PRODUCT,
    CLASSES,
    ASSUMPTIONS,
    *GOAL,
    Arg("rounding", kinds.POSITIVE, "Rates are rounded up to this, such as 0.01.").optional(),
    BANDS,
    example=f'{_BOOK},{{{_COSTS};"hurdle_rate",0.1}},"margin",0.05',
)
GROUP.declare(
    "PRICE_BOOK_MEASURE",
    books.book_measures,
    Gives.SCHEDULE,
    "One profit measure for every issue age and class, at the plan's own rates.",
    AGES,
    PRODUCT,
    CLASSES,
    AT_ITS_RATES,
    GOAL[0],
    BANDS,
    example=f'{_BOOK},{BASIS},"margin"',
)
GROUP.declare(
    "PRICE_JUMP",
    studies.around_the_jump,
    Gives.SCHEDULE,
    "Lapse rates, and mortality as a ratio to the table, in the years around the end of the level "
    "period.",
    *POLICY,
    ASSUMPTIONS.optional()
    .says("A second set of assumptions, to show beside the first.", "other")
    .feeds("other"),
    RATE_CLASS,
    OWN_TABLE,
    example='40,{"benefit","premium";1000,1;1000,1;1000,6;1000,7},{"behavior","Modern fitted"}',
)
GROUP.declare(
    "PRICE_SENSITIVITY",
    studies.sensitivities,
    Gives.SCHEDULE,
    "The profit measures on your assumptions, and with each assumption changed in turn.",
    *POLICY,
    Arg(
        "cases",
        blocks.Block(variants.cases_from_grid),
        "A range headed case and the assumptions to change. If omitted: mortality, lapses and "
        "expenses by 10%, and the earned rate by a point.",
    ).optional(),
    RATE_CLASS,
    OWN_TABLE,
    example=EXAMPLE,
)
_MIX = (
    Arg(
        "mix",
        blocks.Block(variants.mix_from_grid),
        "A range headed issue_age and policies. It may add class, and any assumption, such as face "
        "or table.",
    ),
    PRODUCT,
    ASSUMPTIONS.needing(
        refused_unless(
            lambda g: _keeps_its_rates(g) or all("premium" in row.changes for row in g["mix"]),
            _FLATTENS,
        )
    ),
)
_MIX_EXAMPLE = f'{{"issue_age","policies","premium";30,60,1.5;40,40,2}},"T10",{BASIS}'
GROUP.declare(
    "PRICE_MIX",
    mix.sales_mix,
    Gives.SCHEDULE,
    "The profit measures of a whole sales mix, and then of each row in it. Under VM-20, a last "
    "row gives the measures when the two reserves are compared for the block as a whole.",
    *_MIX,
    example=_MIX_EXAMPLE,
)
GROUP.declare(
    "PRICE_BLOCK",
    mix.block_table,
    Gives.SCHEDULE,
    "A sales mix by policy year: its reserves and its profit, both cell by cell and as one block.",
    *_MIX,
    example=_MIX_EXAMPLE,
)
GROUP.declare(
    "PRICE_CONVERSION",
    conversion_study.conversion_table,
    Gives.SCHEDULE,
    "The level premium that meets the target, without the conversion privilege and with its cost "
    "by each published method.",
    *POLICY,
    *GOAL,
    RATE_CLASS,
    OWN_TABLE,
    example=f'40,"T20",{{{_COSTS};"conversions",0.01;"convertible_years",10}},"irr",0.1',
)
GROUP.declare(
    "PRICE_NPV",
    listings.listing_values,
    Gives.ARRAYS,
    "The net present value of each policy in a listing.",
    X,
    PRODUCT,
    ASSUMPTIONS.needing(
        refused_unless(lambda g: _keeps_its_rates(g) or "premium" in g or not g.varying, _FLATTENS)
    ),
    RATE_CLASS,
    Arg(
        "face",
        kinds.Number("an amount of 1 or more", 1, unit=units.DOLLARS),
        "Each policy's face amount.",
        may_have_gaps=False,
    ).optional(),
    Arg(
        "premium",
        kinds.Number("a rate per 1,000", 1e-6, 1000, unit=units.PER_1000),
        "Each policy's level premium per 1,000.",
        may_have_gaps=False,
    ).optional(),
    OWN_TABLE,
    example=f"{EXAMPLE},,500000,1.5",
)
