"""Experience studies. Their engines need pandas, so they are imported only when called."""

import re
from importlib import import_module
from typing import Any

from xladdin.behavior.assumptions import FittedAssumptions, SharedAssumptions
from xladdin.cases import Yearly
from xladdin.errors import InputError
from xladdin.experience import dates, terms
from xladdin.experience.terms import BY_PLAN, DEATH, LIST, OF_CONVERTS, WORKING, StudyOptions
from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.behavior import ASSUMPTIONS
from xladdin.reading.files import find_file, is_file_name
from xladdin.reading.grid import Cell, Grid, as_text, label, shown
from xladdin.reading.headings import listed

GROUP = Group("Study experience", "experience.md")
_TERMS, _FIT, _MULTIPLES = "terms", "fit", "multiples"


def _engine(module: str) -> Any:
    return import_module(f"xladdin.experience.{module}")


class _PolicyListing(kinds.Kind):
    may_be_blank = False

    def one(self, cell: Cell, name: str) -> Any:
        if label(cell) == terms.GENERATED:
            return _engine("generated").sample()
        if not is_file_name(as_text(cell)):
            raise InputError(
                f"{name} is {shown(cell)}; it must be a range with headings, or a file"
            )
        return _engine("extracts").from_file(find_file(as_text(cell)))

    def block(self, grid: Grid) -> Any:
        return _engine("extracts").from_grid(grid)

    def frame(self, frame: Any, name: str) -> Any:
        return _engine("extracts").from_frame(frame, name)


class _Day(kinds.Kind):
    def one(self, cell: Cell, name: str) -> int:
        return dates.read_day(cell, name)

    def lists_cases(self, cells: list[Cell], is_row: bool) -> bool:
        return False


class _Whole(blocks.Block):
    """Its range is one thing, and never a value for each of many cases."""

    def lists_cases(self, cells: list[Cell], is_row: bool) -> bool:
        return False


def _is_by_year(given: Cell | Grid) -> bool:
    if isinstance(given, Grid):
        rows = given.filled_rows()
        is_headed = any(re.search("year|duration", label(cell)) for cell in given.rows[rows[0]])
        width = len(given.filled_columns(rows))
        return len(rows) == 1 or width == 1 or (width == 2 and is_headed)
    return bool(re.fullmatch(r"0?\.\d+|[\d.]+%|.*[:;] *[\d.]+%?;?", as_text(given)))


def _expected(given: Cell | Grid, cause: str = DEATH) -> Any:
    """For deaths it is a table unless it is plainly rates by year."""
    if given is None:
        return None
    engine, is_death = _engine("expected"), cause in (DEATH, OF_CONVERTS)
    if isinstance(given, str) and is_file_name(given) and "% of " not in given:
        grid = blocks.file_grid(given)
        is_own = grid and (not is_death or _is_by_year(grid) or blocks.has_heading(grid, "table"))
        given = grid if grid and is_own else given
    kind = blocks.TABLE if is_death and not _is_by_year(given) else blocks.LAPSES
    if not isinstance(given, Grid):
        return kind.one(given, "expected")
    name = "table" if is_death else engine.ASSUMED_AS[cause]
    if found := engine.by_class(given, (name, "expected"), lambda cell: _expected(cell, cause)):
        return found
    is_assumed = not is_death and blocks.has_heading(given, name, rows=len(given.rows))
    return engine.FromAssumptions(given) if is_assumed else kind.block(given)


class _Asked:
    def __init__(
        self, listing: Any, first_day: int, last_day: int, only: str | None, options: Any
    ) -> None:
        given = (listing, first_day, last_day, only, options or StudyOptions())
        self.request = _engine("study").Request(*given)


def _rates(asked: _Asked, cause: str, expected: Any, group_by: str | None) -> Any:
    return _engine("rates").study_rates(asked.request, cause, _expected(expected, cause), group_by)


def _policies(asked: _Asked) -> Any:
    return _engine("reporting").reconciliation(asked.request)


def _credibility(asked: _Asked, expected: Any, group_by: str | None) -> Any:
    return _engine("rates").credibility_table(asked.request, _expected(expected), group_by)


def _assumptions(asked: _Asked, prior: Grid, expected: Any, layout: str) -> Any:
    return _engine("blending").assumptions(asked.request, prior, _expected(expected), layout)


def _converts(asked: _Asked, expected: Any, prior: Yearly, layout: str) -> Any:
    return _engine("blending").converts(asked.request, _expected(expected), prior, layout)


def _calibrate(asked: _Asked, expected: Any, a: SharedAssumptions, layout: str) -> Any:
    if not isinstance(a, FittedAssumptions):
        raise InputError('assumptions must be "Modern fitted" or a list made from it')
    found = _engine("calibration").calibrated(asked.request, _expected(expected), a)
    return {_TERMS: found.terms, LIST: found.as_assumptions, _FIT: found.fit}[layout]()


def _layout(help: str, *names: str) -> Arg:
    return Arg("layout", kinds.Choice({name: name for name in names}), help).optional(names[0])


def _text(name: str, help: str) -> Arg:
    kind = _Whole(lambda grid: "; ".join(listed(grid.rows)), lambda cell, _: as_text(cell))
    return Arg(name, kind, help).optional()


STUDY = (
    Arg(
        "listing",
        _PolicyListing(),
        "A range or a file with a row for each policy, in force or ended: its issue date, status "
        'and end date, and usually its issue age and face amount. Give "generated" for a made-up '
        "listing.",
    ),
    Arg("first_day", _Day(), "The study's first day."),
    Arg(
        "last_day",
        _Day(),
        "The study's last day. It should be some months before the listing was taken, to "
        "allow for late reports.",
    ),
)
TABLES = Arg(
    "expected",
    blocks.AS_GIVEN,
    "A mortality table; or a range with a column headed table, beside the listing's columns that "
    "choose it, such as sex and class.",
)
GROUP_BY = _text(
    "group_by",
    "The listing's columns, with semicolons between, and any bands: \"class; face band; issue_age: "
    '35, 50". Add "all years" to pool the policy years.',
)
CHOICES = (
    _text(
        "only",
        'The policies or years to keep, as in "plan = T10, T15; face >= 250000; year <= 10".',
    ),
    Arg(
        "options",
        _Whole(terms.options_from_grid, terms.options_from_text),
        "Names and values, for headings and status words that are not recognized, and for the "
        'method: "issue_date = POL_DT; death = D, DC; date_order = day first".',
    ).optional(),
)
_EXAMPLE = '"generated","2019-01-01","2024-12-31"'
GROUP.declare(
    "STUDY_RATES",
    _rates,
    Gives.SCHEDULE,
    "Exposure, events, rates and actual to expected by policy year, by count and by amount, with "
    "confidence intervals and credibility.",
    *STUDY,
    Arg(
        "cause",
        kinds.Choice(
            {c + end: c for end in ("s", "") for c in terms.CAUSES} | {OF_CONVERTS: OF_CONVERTS}
        ),
        f'"death", "lapse", "conversion" or "{OF_CONVERTS}".',
    ),
    TABLES.optional(
        help="A mortality table, or rates by policy year; or a range with one of those for each "
        "class, headed table, lapses or conversions."
    ),
    GROUP_BY,
    *CHOICES,
    example=f'{_EXAMPLE},"death",3265',
)
GROUP.declare(
    "STUDY_POLICIES",
    _policies,
    Gives.SCHEDULE,
    "Reconciles a listing's rows to the policies studied and those left out, and shows how its "
    "headings and statuses were read.",
    *STUDY,
    *CHOICES,
    example=_EXAMPLE,
)
GROUP.declare(
    "STUDY_CREDIBILITY",
    _credibility,
    Gives.SCHEDULE,
    "VM-20's credibility of mortality, by limited fluctuation and by Buhlmann, and the last policy "
    "year with 50 claims.",
    *STUDY,
    TABLES,
    GROUP_BY,
    *CHOICES,
    example=f"{_EXAMPLE},3265",
)
GROUP.declare(
    "STUDY_ASSUMPTIONS",
    _assumptions,
    Gives.SCHEDULE,
    "Blends your assumed lapses, conversions and mortality multiples with the experience, by its "
    "credibility. The result can be given to the profit test or pasted into a product workbook.",
    *STUDY,
    Arg(
        "prior",
        _Whole(lambda grid: grid),
        "What you would assume without the study: names and values as for the profit test, or a "
        "grid by year. It must have lapses.",
    ),
    TABLES.optional(help=f"{TABLES.help} If omitted, the prior's table."),
    *CHOICES,
    _layout(
        f'"{LIST}" for names and values; "{BY_PLAN}" for a grid with rows for each level period; '
        f'or "{WORKING}" for each year\'s steps.',
        *(LIST, BY_PLAN, WORKING),
    ),
    example=f'{_EXAMPLE},{{"table",3265;"lapses","1: 0.06; 10: 0.8; 11: 0.3";"conversions",0.007}}',
)
GROUP.declare(
    "STUDY_CALIBRATE",
    _calibrate,
    Gives.SCHEDULE,
    "The behavior model's parameters, fitted to the lapses and deaths at all ages and premium "
    "jumps at once, with their standard errors.",
    *STUDY,
    TABLES.optional(help=f"{TABLES.help} If omitted, the model's own select table."),
    ASSUMPTIONS.optional("Modern fitted", "The model to start from, as TERM_PRESET spills it."),
    *CHOICES,
    _layout(
        f'"{_TERMS}"; "{LIST}" for names and values to price with; or "{_FIT}" for actual against '
        "fitted rates.",
        *(_TERMS, LIST, _FIT),
    ),
    example=_EXAMPLE,
)
GROUP.declare(
    "STUDY_CONVERTS",
    _converts,
    Gives.SCHEDULE,
    "Mortality multiples for converted policies, by year since conversion, blended with a prior "
    "by credibility. The conversion functions take the result as it stands.",
    *STUDY,
    TABLES,
    Arg(
        "prior",
        blocks.MULTIPLES,
        "The multiples to assume without the study, by year since conversion.",
    ).optional("Modern multiples"),
    *CHOICES,
    _layout(f'"{_MULTIPLES}", or "{WORKING}" for each year\'s steps.', _MULTIPLES, WORKING),
    example=f"{_EXAMPLE},3265",
)
