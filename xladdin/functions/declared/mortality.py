"""Mortality tables."""

from xladdin.cases import Schedule
from xladdin.errors import InputError, TableError
from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.common import TABLE, T, X
from xladdin.identifying.listing import identified
from xladdin.mortality import catalogue, derived, description, improvement
from xladdin.mortality.abbreviations import spelt_out
from xladdin.mortality.names import table_from_cells
from xladdin.mortality.table import Table
from xladdin.reading.grid import Cell, Grid

GROUP = Group("Choose and adjust mortality", "mortality.md")
COLUMN = Arg(
    "column",
    blocks.TEXT,
    'Which of a range\'s columns, years or sexes to use, and how to read it: "Male#2021", "Male '
    'per 1,000", "survivors", "by attained age".',
).optional()
_YEARS_APART = kinds.whole("a whole number of years from -80 to 80", -80, 80)


def _rates(table: Cell | Grid, column: str | None, multiple: float) -> Schedule:
    if isinstance(table, Grid):
        found = table_from_cells(table, column)
    elif column:
        raise InputError('column is for ranges; for a file, write "rates.csv#column" as the table')
    else:
        found = blocks.TABLE.one(table, "table")
    return description.rate_grid(found if multiple == 1 else found.scaled(multiple))


def _improve(
    table: Table, scale: improvement.Improvement, base_year: int, issue_year: int
) -> Schedule:
    return description.rate_grid(improvement.improved(table, scale, base_year, issue_year))


def _blend(table: Table, other: Table, share: float, pivot_age: int | None) -> Schedule:
    return description.rate_grid(derived.blend((table, other), (share, 1 - share), pivot_age))


def _joint(table: Table, other: Table, status: str, younger_by: int) -> Schedule:
    second = derived.set_back(other, younger_by)
    return description.rate_grid(derived.two_lives(table, second, status))


def _search(words: str | None) -> Schedule:
    found = catalogue.search(spelt_out(words or ""))
    if not found:
        raise TableError(f'no table has all of the words "{words}"')
    return {
        "id": [entry.key for entry in found],
        "name": [entry.detail or entry.name for entry in found],
        "issue_ages": [entry.issue_ages for entry in found],
        "select_period": [int(e.select_period) if e.select_period else None for e in found],
        "status": [entry.status for entry in found],
    }


GROUP.declare(
    "MORT_Q",
    lambda x, table, t: table.rate(x, t),
    Gives.ARRAYS,
    "The death rate in policy year t+1.",
    X,
    TABLE,
    T.optional(0),
    example='35,"2017 CSO male composite ANB",10',
)
GROUP.declare(
    "MORT_TABLE",
    _rates,
    Gives.SCHEDULE,
    "A table's rates, laid out as the table argument takes them.",
    Arg("table", blocks.AS_GIVEN, TABLE.help),
    COLUMN,
    Arg("multiple", kinds.MULTIPLE, "A factor for every rate: 1.3 for 130%.").optional(1),
    example='"1941 CSO"',
)
GROUP.declare(
    "MORT_SEARCH",
    _search,
    Gives.SCHEDULE,
    "The tables in the library that have all of these words, and the reason why any of them "
    "cannot be used.",
    Arg("words", blocks.TEXT, "Words from the name, in any order.").optional(),
    example='"2015 VBT unismoke"',
)
GROUP.declare(
    "MORT_INFO",
    description.description,
    Gives.SCHEDULE,
    "A table's full name, source, age basis, ages and closing, with any cautions.",
    TABLE,
    example="3287",
)
GROUP.declare(
    "MORT_IDENTIFY",
    identified,
    Gives.SCHEDULE,
    "The library tables nearest to some rates, best first, with the ages that differ.",
    Arg("rates", blocks.AS_GIVEN, "A range or a file: ages, then a column or a select grid."),
    COLUMN,
    example="{40,3.53;41,3.84;42,4.17;43,4.53;44,4.92;45,5.35;46,5.83;47,6.36}",
)
GROUP.declare(
    "MORT_IMPROVE",
    _improve,
    Gives.SCHEDULE,
    "A table for one year's issues, in which each policy year's rate is improved to the calendar "
    "year in which it falls.",
    TABLE,
    Arg(
        "scale",
        blocks.SCALE,
        'A yearly rate; an SOA id or a name such as "MP-2020 male"; or a range or file of ages, '
        "with one column of rates or one for each calendar year.",
    ),
    Arg("base_year", kinds.YEAR, "The year to which the table's rates apply."),
    Arg("issue_year", kinds.YEAR, "The calendar year of issue."),
    example="44,0.01,2015,2027",
)
GROUP.declare(
    "MORT_BLEND",
    _blend,
    Gives.SCHEDULE,
    "A blend of two tables, such as a unisex one.",
    TABLE,
    TABLE.says("The second table.", "other"),
    Arg("share", kinds.SHARE, "The first table's share."),
    Arg(
        "pivot_age",
        kinds.AGE,
        "The pivotal age. The share applies to the lives at this age, and changes at other ages "
        "as they die. If omitted, the share is the same at every age.",
    ).optional(),
    example="42,36,0.8,45",
)
GROUP.declare(
    "MORT_SETBACK",
    lambda table, years: description.rate_grid(derived.set_back(table, years)),
    Gives.SCHEDULE,
    "A table with the rates of a younger life.",
    TABLE,
    Arg("years", _YEARS_APART, "The setback; a negative one sets the table forward."),
    example="5,3",
)
GROUP.declare(
    "MORT_AGE_BASIS",
    lambda table, basis: description.rate_grid(derived.on_age_basis(table, basis)),
    Gives.SCHEDULE,
    "A table converted between age nearest birthday and age last birthday.",
    TABLE,
    Arg("basis", kinds.Choice({"ALB": True, "ANB": False}), 'The basis wanted: "ALB" or "ANB".'),
    example='42,"ALB"',
)
GROUP.declare(
    "MORT_JOINT",
    _joint,
    Gives.SCHEDULE,
    "A table for two independent lives, indexed by the first life's issue age.",
    TABLE.says("The first life's table."),
    TABLE.says("The second life's table.", "other"),
    Arg(
        "status",
        kinds.Choice(
            {
                **dict.fromkeys((derived.JOINT, "joint", "first to die"), derived.JOINT),
                **dict.fromkeys((derived.LAST_SURVIVOR, "second to die"), derived.LAST_SURVIVOR),
            }
        ),
        '"joint life", which ends at the first death, or "last survivor", by Frasier\'s method.',
    ),
    Arg("younger_by", _YEARS_APART, "The first life's age less the second's.").optional(0),
    example='42,36,"joint life",3',
)
