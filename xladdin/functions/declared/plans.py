"""Building a product, and picking from it."""

from dataclasses import replace

from xladdin.errors import InputError
from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.common import AGES, FACE, PLAN, PLANS_CLASS, WHOLE_PRODUCT, T, X
from xladdin.life import builders, products
from xladdin.life.builders import Graded, Renewals
from xladdin.life.classes import classes_from_grid
from xladdin.life.rate_grids import RateGrid
from xladdin.mortality.table import TABLE_STEP
from xladdin.reading import units
from xladdin.reading.grid import Cell, Grid, label
from xladdin.reading.needs import Given, Need, used_if

GROUP = Group("Describe a product", "products.md")
_SHARES = blocks.yearly(2, units.SHARE)


def _renewal_grid(grid: Grid) -> Renewals:
    if any("table" in map(label, row) for row in grid.rows[:10]):
        tables = {c.name: c.table for c in classes_from_grid(grid)}
        for name, table in tables.items():
            builders.note_other_lives(name, table)
        return tables
    return RateGrid(grid)


def _renewal_table(cell: Cell, name: str) -> Renewals:
    if isinstance(cell, int | float) and cell < 1000:
        raise InputError(
            f"{name} is {cell:g}, which could be a rate, a multiple or a table's id; give a grid "
            f'by attained age, or a table in words such as "200% of 3291 ultimate" or "SOA 42"'
        )
    return blocks.TABLE.one(cell, name)


def _part_of_a_table(name: str, given: Given) -> str | None:
    """A spreadsheet holds a rating that was typed as 150% as the number 1.5."""
    if not (tables := given[name]) % 1:
        return None
    return (
        f"{name} is {tables:g}, which is a rating of {1 + TABLE_STEP * tables:.1%}. For a rating "
        f"of {tables:.0%}, give {(tables - 1) / TABLE_STEP:g}."
    )


def _outlasts_level(given: Given) -> bool:
    return bool(min(given["ages"]) + given["level_years"] < given["expiry_age"])


def _level_rate(cell: Cell, name: str) -> builders.Rates:
    return blocks.TABLE.one(cell, name) if "% of" in str(cell) else kinds.POSITIVE.one(cell, name)


_LETTERS = {letter: number for number, letter in enumerate("abcdefghijklmnop", 1)}
_TABLES = units.Unit("a number of tables", "%$", advice="a rating of 150% is 2 tables")
RATING = kinds.Number(
    "a number of tables from 0 to 40, or a letter", 0, 40, words=_LETTERS, unit=_TABLES
)
RATES = blocks.Block(RateGrid, _level_rate)
RENEWALS = blocks.Block(_renewal_grid, _renewal_table)
_HAS_RENEWALS = used_if(_outlasts_level, "coverage ends with the level period")
_GRID = 'a number, or a grid of issue ages down and classes across, with "n/a" where none is sold.'
FEE = Arg("policy_fee", kinds.DOLLARS, "A yearly fee per policy.").optional()
GRADED = Arg(
    "graded",
    blocks.Block(lambda grid: Graded(_SHARES.block(grid)), builders.read_graded),
    'The death benefit as shares of the face by year, the last continuing, as in "0.3; 0.7; 1"; or '
    '"110% of premiums for 2 years".',
).optional()

GROUP.declare(
    "PLAN_TERM",
    builders.term_plan,
    Gives.SCHEDULE,
    "Builds a level term plan whose premiums rise yearly after the level period. It spills a row "
    "for each class, issue age and year, and can be given as any function's plan.",
    AGES,
    Arg("level_years", kinds.SOME_YEARS, "Years for which the premium is level."),
    Arg("expiry_age", kinds.AGE, "The age at which coverage ends."),
    Arg(
        "level_rates",
        RATES,
        f"Premiums per 1,000: {_GRID} It may add a band column. If the rates will be solved, "
        'give a table, such as "25% of 3288 ultimate".',
    ),
    Arg(
        "renewal_rates",
        RENEWALS,
        "Guaranteed premiums per 1,000 after the level years: a grid by attained age; a table such "
        'as "200% of 3291 ultimate"; or a range headed class and table.',
    )
    .optional()
    .needing(_HAS_RENEWALS),
    Arg(
        "refund",
        blocks.Block(_SHARES.block, builders.read_refund),
        "For return of premium: the share of the premiums paid that is returned when the level "
        "period ends. If you give shares by year, the earlier ones are paid on surrender.",
    ).optional(),
    FEE,
    GRADED,
    Arg(
        "current_renewal_rates",
        RENEWALS,
        "The renewal premiums now charged, if they are below those guaranteed.",
    )
    .optional()
    .needing(_HAS_RENEWALS),
    example='"35 to 36",20,60,{"age","NS","SM";35,1.1,2.6;36,1.15,2.8},"200% of 3287 ultimate"',
)
GROUP.declare(
    "PLAN_LIFE",
    builders.life_plan,
    Gives.SCHEDULE,
    "Builds a permanent plan from its name and a level premium for each class and issue age. The "
    "result can be given as any function's plan.",
    AGES,
    PLAN.says('Text such as "20 pay life" or "whole life endowing at 100".'),
    Arg("rates", RATES, f"Premiums per 1,000: {_GRID} It may add a band column."),
    FEE,
    GRADED,
    Arg("expiry_age", kinds.AGE, "The age to which whole life runs.")
    .optional(121)
    .needing(used_if(lambda given: given["plan"].is_whole_life, "the plan has an end of its own")),
    example='65,"whole life endowing at 100",58,36,"0.3; 0.7; 1"',
)
GROUP.declare(
    "PLAN_PICK",
    products.pick_table,
    Gives.SCHEDULE,
    "Picks out a plan's rows for one class, for the band that a face amount falls in, or for both.",
    WHOLE_PRODUCT,
    PLANS_CLASS,
    FACE.optional(),
    example='{"class","benefit","premium";"NS",1000,1.1;"SM",1000,2.6},"SM"',
)
GROUP.declare(
    "PLAN_RATED",
    builders.rated_plan,
    Gives.SCHEDULE,
    "Adds the extra premiums for a table rating or a flat extra to a plan. It does not change "
    'mortality, so use it with a table such as "3291 rated table 4".',
    WHOLE_PRODUCT,
    Arg(
        "tables",
        RATING,
        "The number of tables, each of which adds 25% to the rate. Table A is 1, and table B is 2.",
    )
    .optional(0)
    .needing(Need(_part_of_a_table)),
    Arg(
        "flat_extra",
        replace(kinds.MONEY, allowed="an amount per 1,000", high=1000),
        "The flat extra premium, per 1,000 a year.",
    ).optional(0),
    Arg("years", kinds.YEARS_OR_LIFE, "Years for which the flat extra is paid.")
    .optional("life")
    .needing(used_if(lambda given: given["flat_extra"], "there is no flat_extra")),
    example='{"benefit","premium";1000,2;1000,2},4,5,1',
)
GROUP.declare(
    "PLAN_PREMIUM",
    products.policy_premium,
    Gives.ARRAYS,
    "One policy's guaranteed premium for year t+1: its band's rate and any extras, plus the fee.",
    X,
    WHOLE_PRODUCT,
    FACE,
    PLANS_CLASS,
    T.optional(0),
    example='35,{"benefit","premium","policy_fee";1000,1.1,60},250000',
)
