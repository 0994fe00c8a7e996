"""The lists on a workbook's first sheet that are not assumptions: each name, and its label."""

from collections.abc import Collection, Mapping
from typing import Any

from xladdin.errors import InputError
from xladdin.reading.grid import Cell, Grid, label
from xladdin.reading.settings import Setting, read_settings

OF_PRICING = {
    "expiry_age": "Coverage ends at age",
    "yearly_fee": "Policy fee",
    "measure": "Solve for",
    "target": "Target",
    "rate_unit": "Round rates up to",
    "lapse_basis": "Lapses to price with",
    "smoothing": "Smooth rates by",
}
OF_THE_LAW = {
    "exhibit_date": "Date",
    "issue_year": "Year of issue",
    "business": "Kind of business",
    "interest": "Nonforfeiture interest",
    "maximum_interest": "Highest nonforfeiture rate allowed",
    "pbr_exempt": "Life PBR exemption",
    "maximum_reserve_interest": "Highest reserve interest allowed",
    "tax_test": "Tax tests",
    "tax_floor": "Floor on tax interest",
    "tax_maturity": "Deemed maturity age",
}
OF_A_SPECIMEN = {
    "specimen_plan": "Plan",
    "issue_age": "Issue age",
    "specimen_class": "Class",
    "specimen_face": "Face amount",
}
OF_A_FORM = OF_THE_LAW | {
    "plan": "Plan",
    "lowest_age": "Lowest issue age",
    "highest_age": "Highest issue age",
    "issue_age": "Issue age",
    "specimen_class": "Class",
    "face_amount": "Face amount",
    "years_shown": "Years shown",
    "law": "Method",
    "timing": "Claims",
    "policy_fee": "Policy fee per 1,000",
    "rounding": "Round cash values up to",
    "factors": "Nonforfeiture factors",
    "blend_multiple": "Fassel's multiple",
    "values_tested": "Values to test and file",
    "options": "Paid-up options",
    "reserve_method": "Reserve method",
    "reserve_interest": "Valuation interest",
    "reserve_table": "Valuation table",
    "x_factors": "X factors",
    "least_face": "Minimum face amount",
}
Terms = dict[str, Any]
_AS_TYPED = Setting(lambda value, _: value)


def read_terms(grid: Grid, labels: Mapping[str, str], required: Collection[str] = ()) -> Terms:
    """Each value by its name, or None. A row may have either the name or the label."""
    names = {label(words): name for name, words in labels.items()} | {n: n for n in labels}
    terms: dict[str, Cell] = dict.fromkeys(labels)
    for typed, value in read_settings(grid, dict.fromkeys(names, _AS_TYPED)).items():
        if terms[names[typed]] is not None:
            raise InputError(f"{grid.name} gives {names[typed]} twice")
        terms[names[typed]] = value
    for name in (name for name in required if terms[name] is None):
        raise InputError(f'{name} is blank, but it is required: fill in "{labels[name]}"')
    return terms
