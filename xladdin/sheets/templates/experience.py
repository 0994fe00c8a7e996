"""The experience study template."""

from dataclasses import replace

from xladdin.experience.terms import BY_PLAN, CONVERSION, DEATH, GENERATED, LAPSE, LIST, WORKING
from xladdin.functions.declared.workbooks import NOT_ASKED
from xladdin.sheets.look import (
    COUNT,
    FINE,
    FINE_PERCENT,
    GENERAL,
    LARGE,
    LONG_TEXT,
    PERCENT,
    RATE,
    TEXT,
    WHOLE,
)
from xladdin.sheets.templates import common
from xladdin.sheets.templates.spec import (
    Chart,
    Headline,
    Input,
    InputRange,
    NamedFormula,
    OneOf,
    Result,
    Spill,
    Template,
    Unused,
)

BY_CLASS, YES, NO = "by class", "yes", "no"
_STUDY, _CHOICES = "listing_used,first_day,last_day", "only,options"
_DATE = "yyyy-mm-dd"
POLICIES = f"STUDY_POLICIES({_STUDY},{_CHOICES})"
CREDIBILITY = f'STUDY_CREDIBILITY({_STUDY},tables_used,"",{_CHOICES})'
# An amount of claims is not shown, since in a small cell it would be one policy's.
_SHOWN = (
    "events;exposure;rate;expected_rate;actual_to_expected;actual_to_expected_low;"
    "actual_to_expected_high;credibility;actual_to_expected_amount;credibility_amount"
)
_HEADED = (
    "Events;Exposure;Actual rate;Expected rate;Actual to expected;Lower bound;Upper bound;"
    "Credibility;Actual to expected, by amount;Credibility, by amount"
)
_OPTIONS = {
    "date_order": '"month first" or "day first", if the dates do not show which.',
    "ages": '"ANB" or "ALB", for ages from dates of birth. If blank, as the table is.',
    "level_years": "A number, or the listing's heading, if it is not recognized.",
    "convertible_years": "For the behavior model. If blank, it is the whole level period.",
    "grace_days": "For lapses that are dated at the end of grace.",
    "issue_date": "The listing's heading, if it is not recognized. Any column can be so named.",
    "death": "The listing's own words for this status, with commas between. The rows below work in "
    "the same way.",
    **dict.fromkeys(("lapse", "conversion", "in_force", "not_taken"), ""),
    "other": "An ending that is not studied, such as expiry.",
}


def _is_asked(name: str, label: str, note: str) -> Input:
    return Input(name, label, YES, note, OneOf((YES, NO), closed=True))


def _table(sheet: str, title: str, note: str, formula: str, *formats: str) -> Result:
    return Result(sheet, title, note, (Spill(formula, formats),))


def _if_asked(name: str, result: Result) -> Result:
    (spill,) = result.spills
    formula = f'IF({name}="{YES}",{spill.shown},{{"{NOT_ASKED}"," ";"",""}})'
    return replace(result, spills=(Spill(formula, spill.formats, is_worded=True),))


def _rates(cause: str, is_grouped: bool) -> Result:
    expected, name = "tables_used" if cause == DEATH else "prior", f"{cause.capitalize()}s"
    key, groups = ("group", 'group_by&";all years"') if is_grouped else ("year", '""')
    call = f'STUDY_RATES({_STUDY},"{cause}",{expected},{groups},{_CHOICES})'
    formula = f'XLADDIN_SHOW({call},"{key};"&columns_shown,"{key.capitalize()};"&headings_shown)'
    rate = RATE if cause == DEATH else FINE_PERCENT
    formats = (TEXT if is_grouped else WHOLE, COUNT, COUNT, rate, rate, *[PERCENT] * 6)
    basis = "the table" if cause == DEATH else "the prior"
    years = f"By default {'part years count' if cause == DEATH else 'only whole years count'}"
    note = f"Figures are by count unless marked. Expected is {basis}. {years}."
    if is_grouped:
        chart = Chart(
            f"{name}, actual to expected",
            "Group",
            "Ratio",
            0,
            (5,),
            "column",
            rows=12,
            y_format="0%",
            y_range=(0, None),
        )
        spills = (Spill(formula, formats, is_worded=True),)
        return Result(
            f"{name} by group", f"{name} by group, over all years", note, spills, (chart,)
        )
    charts = (
        Chart(f"{name}: actual and expected", "Policy year", "Rate", 0, (3, 4), y_format=PERCENT),
        Chart(
            "Actual to expected, with its bounds",
            "Policy year",
            "Ratio",
            0,
            (5, 6, 7),
            y_format="0%",
            y_range=(0, 5 if cause == DEATH else 2),
        ),
    )
    spills = (Spill(formula, formats, is_worded=True),)
    return Result(name, f"{name} by policy year", note, spills, charts[: 1 + (cause != CONVERSION)])


def _blended(layout: str) -> str:
    return f'STUDY_ASSUMPTIONS({_STUDY},prior,tables_used,{_CHOICES},"{layout}")'


def _calibrated(layout: str) -> str:
    return f'STUDY_CALIBRATE({_STUDY},tables_used,"",{_CHOICES},"{layout}")'


def _converts(layout: str) -> str:
    return f'STUDY_CONVERTS({_STUDY},tables_used,converts_prior,{_CHOICES},"{layout}")'


_OF_A_BLEND = (WHOLE, COUNT, RATE, PERCENT, RATE, RATE, RATE)
_OF_THE_MODEL = (
    _table(
        "Behavior model",
        "The behavior model, fitted to all ages and jumps",
        "The weight shows how much of each parameter's estimate rests on the study, and not on "
        "the preset value.",
        _calibrated("terms"),
        *(TEXT, FINE, FINE, FINE, PERCENT),
    ),
    _table(
        "Model fit",
        "Lapses and deaths around the premium jump, against the fitted model",
        "Year 0 is the last of the level period. Mortality ratios are to the table, by count.",
        _calibrated("fit"),
        *(TEXT, WHOLE, COUNT, PERCENT, PERCENT, COUNT, PERCENT, PERCENT),
    ),
    _table(
        "Model to price with",
        "The fitted model's assumptions",
        "Type these on a term product's Inputs, or add them to a profit test's assumptions.",
        _calibrated(LIST),
        *(TEXT, LONG_TEXT),
    ),
)
_OF_CONVERTS = _table(
    "Converts",
    "Mortality of converted policies, by year since conversion",
    "Multiples of the table. STUDY_CONVERTS gives the last column for the conversion functions.",
    _converts(WORKING),
    *_OF_A_BLEND,
)
_PRIOR = InputRange(
    "prior",
    "Prior",
    "Illustrative: type what you would assume without the study. A rate holds until the next in "
    'its column. The year "level" is the last of the level period, which Plan may name.',
    ("Year", "Lapses", "Conversions", "Mortality multiple", "Conversion cost", "Plan"),
    lambda: [
        (1, 0.065, 0.007, 1, 15),
        ("level", 0.8, 0.04),
        ("level+1", 0.4, 0, 3),
        ("level+2", 0.2, None, 2.5),
    ],
    200,
    formats=(GENERAL, *[PERCENT] * 3),
    called=("prior",),
)

TEMPLATE = Template(
    "experience-study",
    "Experience study",
    {
        "Filing": common.filing("T-10"),
        "Study": (
            Input(
                "listing_file",
                "Listing file",
                GENERATED,
                f'A file in this folder, or paste on Listing. "{GENERATED}" is a made-up one.',
                required=False,
                called=("listing",),
                unused=Unused(
                    "COUNTA(listing)>COUNTA(INDEX(listing,1,0))", "the Listing sheet has policies"
                ),
            ),
            Input("first_day", "First day", 43466, "", format=_DATE),
            Input(
                "last_day",
                "Last day",
                45657,
                "Choose a day some months before the listing was taken, to allow for late reports.",
                format=_DATE,
            ),
            Input(
                "group_by",
                "Group by",
                "class",
                'For the sheets by group, as in "sex; face band".',
                required=False,
            ),
            Input(
                "only", "Keep only", None, 'As in "plan = T10; issue_age >= 18".', required=False
            ),
        ),
        "Basis": (
            replace(
                common.MORTALITY,
                note=f'The expected deaths. "{BY_CLASS}" uses the Classes sheet.',
                rule=OneOf((*common.PRICING_TABLES, BY_CLASS)),
                called=("expected",),
            ),
            _is_asked(
                "calibrate",
                "Fit the behavior model",
                "This needs each policy's level period and jump.",
            ),
            _is_asked(
                "converts",
                "Study converted policies",
                "The listing must follow them after they convert.",
            ),
            Input(
                "converts_prior",
                "Prior multiples for converts",
                "Modern multiples",
                "A published set, or multiples by year since conversion.",
                unused=Unused(f'converts<>"{YES}"', "converted policies are not studied"),
            ),
        ),
    },
    (
        *(
            Headline(label, f'VLOOKUP("{label}",{POLICIES},2,FALSE)', COUNT, has_notes=False)
            for label in (
                "Policies studied",
                "Deaths counted",
                "Lapses counted",
                "Conversions counted",
            )
        ),
        *(
            Headline(label, f"INDEX({CREDIBILITY},2,{column})", form, note, has_notes=False)
            for column, label, form, note in (
                (2, "Deaths, actual to expected", PERCENT, "By amount, over all years."),
                (
                    4,
                    "Credibility, limited fluctuation",
                    PERCENT,
                    "For VM-20: by amount, at 95% and 5%.",
                ),
                (5, "Credibility, Buhlmann", PERCENT, "For VM-20, on the 2015 VBT."),
                (6, "Last year with 50 claims", WHOLE, "0 if there is none."),
            )
        ),
    ),
    (
        InputRange(
            "listing",
            "Listing",
            "Paste a listing here with its headings, at A4. Keep a listing of over 20,000 "
            "policies in a file.",
            (
                "Policy number",
                "Issue date",
                "Issue age",
                "Class",
                "Face amount",
                "Level years",
                "Premium jump",
                "Status",
                "Termination date",
                *[""] * 21,
            ),
            tuple,
            20_000,
            called=("listing",),
        ),
        InputRange(
            "classes",
            "Classes",
            "A table for each class. Head the other columns as the listing does; a blank cell "
            "matches any value.",
            ("Class", "Sex", "Smoker", "Table", "", ""),
            lambda: [
                ("Preferred", None, None, "80% of 2015 VBT male nonsmoker ANB"),
                ("Standard", None, None, "120% of 2015 VBT male nonsmoker ANB"),
            ],
            60,
            (22, 14, 14, 44),
            called=("expected",),
            unused=Unused(
                f'mortality_table<>"{BY_CLASS}"', f'the mortality table is not "{BY_CLASS}"'
            ),
        ),
        _PRIOR,
        InputRange(
            "options",
            "Options",
            "Leave a value blank if it is not needed. The manual lists the other names.",
            ("Name", "Value", "Note"),
            lambda: [(name, None, note) for name, note in _OPTIONS.items()],
            40,
            (22, 30, 80),
            called=("options",),
        ),
    ),
    (
        _table(
            "Policies",
            "Policies read, studied and left out",
            "After the counts comes the way in which each status and heading was read.",
            POLICIES,
            *(LONG_TEXT, COUNT, LARGE),
        ),
        *(_rates(cause, False) for cause in (DEATH, LAPSE, CONVERSION)),
        *(_rates(cause, True) for cause in (DEATH, LAPSE)),
        Result(
            "Credibility",
            "Credibility of mortality, for VM-20",
            "By uncapped amount, over the whole study. A, B and C are the sums in Section 9.C.5.",
            (
                Spill(
                    f'XLADDIN_SHOW({CREDIBILITY},"","","group")',
                    (COUNT, *[PERCENT] * 4, WHOLE, LARGE, *["0.0000E+00"] * 2),
                    is_worded=True,
                ),
            ),
        ),
        _table(
            "Blend",
            "Experience blended with the prior",
            "The observed rate is weighted by its credibility, and the prior has the rest of the "
            "weight.",
            _blended(WORKING),
            *(TEXT, WHOLE, *_OF_A_BLEND),
        ),
        replace(
            _table(
                "Assumptions",
                "Assumptions to price with",
                "Paste these values at A4 of a product workbook's sheet of stated lapses.",
                _blended(BY_PLAN),
                *(GENERAL, *[FINE_PERCENT] * 3, *[GENERAL] * 4),
            ),
            filed=False,
        ),
        *(_if_asked("calibrate", result) for result in _OF_THE_MODEL),
        _if_asked("converts", _OF_CONVERTS),
    ),
    choices={
        "listing_used": NamedFormula(
            "IF(COUNTA(listing)>COUNTA(INDEX(listing,1,0)),listing,listing_file)",
            "The Listing sheet if it has any policies, and otherwise the file.",
        ),
        "tables_used": NamedFormula(
            f'IF(mortality_table="{BY_CLASS}",classes,mortality_table)',
            "The table named on Inputs, or the Classes sheet.",
        ),
        "columns_shown": NamedFormula(f'"{_SHOWN}"', "The columns of STUDY_RATES that are shown."),
        "headings_shown": NamedFormula(f'"{_HEADED}"', "Their headings."),
    },
    notes=(
        (
            f"NOT({_PRIOR.is_changed})",
            "The Prior sheet still has our illustrative rates, which the blend rests on.",
        ),
    ),
)
