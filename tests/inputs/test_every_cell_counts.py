"""Changing any input cell of a template changes what it gives, or draws a note or an error."""

import copy

import pandas as pd
import pytest
from helpers import THOROUGH, filled

from xladdin.errors import XladdinError
from xladdin.notes import collected_notes
from xladdin.sheets.exhibits import CONTENTS
from xladdin.sheets.exhibits.document import Filer
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.templates import TEMPLATES
from xladdin.sheets.templates.common import OWN
from xladdin.sheets.templates.spec import Between, OneOf

FEW = {"lowest_age": 39, "highest_age": 41, "issue_age": 40}
ONE_CLASS = [["Male standard", "110% of 3265", *["3287 ultimate"] * 2, "300% of 3291 ultimate"]]
ROUGH = pd.DataFrame({"Issue age": [39, 40, 41], "Male standard": [2.0, 1.9, 2.1]})
# Each template with its switches thrown in different ways. The first of each is always tried.
STATES = {
    "term-product": [FEW, FEW | {"lapse_basis": "stated", "measure": "generalized irr"}],
    "life-product": [FEW],
    "conversion": [{}, {"single_premiums": 12}, {"multiples": "Richardson 1949"}],
    "renewable": [{}, {"renewal_rates": 0.7}],
    "term-pricing": [{}, {"plan": "schedule"}],
    "nonforfeiture": [FEW, FEW | {"reserve_method": "none", "tax_test": "none"}],
}
TYPED = {
    "reserve_table": "3287 ultimate", "factors": 0.9, "renewal_rates": 0.9, "least_face": 25_000,
    "behavior": "Ziock 1970", "maximum_interest": 0.03, "issue_year": 2010, "tax_floor": 0.06,
    "behavior_lapse_curve": "level: -1; price: 1; age: 0; health: 1; carry: 0; fade: 0",
    "trial_rate": 4, "converted_mortality": 2, "blend_multiple": 1, "rate_unit": 0.25,
    "rounding": 1, "policy_fee": 0.5, "tax_maturity": 95, "single_premiums": 7,
    "conversion_rates": 0.02, "converted_lapses": 0.1, "multiples": 2.5, "x_factors": 0.7,
    "maximum_reserve_interest": 0.02, "pbr_exempt": "no", "options": "extended term",
    "specimen_plan": 30, "specimen_face": 777_000, "exhibit_date": 1,
}  # fmt: skip
ADDED_ROWS = {
    "own_rates": [[age, 0.002] for age in range(20, 100)],
    "frozen_rates": [["Issue age", "Male standard"], [39, 2.0], [40, 2.0], [41, 2.0]],
    "renewal_grid": [["Age", "Rate"], *([age, age / 2] for age in range(50, 96))],
    "company_scale": [["Male nonsmoker", 40.0, 1.0, 0.0]],
    "factors_grid": [[1.0, 0.9]],
    "provisions": [["Topic", "Statement"], ["Riders", "There are none."]],
    "sales_mix": [[None, "Male standard", 40, 500_000, 3]],
    "competitors": [["Class", "Age", "Face", "Them"], ["Male standard", 40, 500_000, 900]],
}


def other_value(item, now, inputs):
    if item.name in TYPED:
        return TYPED[item.name] + 0.0 if isinstance(TYPED[item.name], int) else TYPED[item.name]
    if isinstance(item.rule, OneOf):
        options = item.rule.options
        if isinstance(options, str):
            options = [
                "?",
                *(
                    row[0]
                    for row in inputs.values.get("classes", inputs.values.get("rate_classes"))[1:]
                ),
            ]
        return next(option for option in options[::-1] if option not in (now, OWN))
    if isinstance(item.rule, Between):
        return now + 1 if item.rule.whole else 1.1 * now or 0.5
    return "Changed"


def changed_range(block, rows):
    if block.name in ADDED_ROWS:
        added = [[float(c) if type(c) is int else c for c in row] for row in ADDED_ROWS[block.name]]
        return (
            added
            if isinstance(added[0][0], str) and len(added) > 1
            else [rows[0][: len(added[0])], *added]
        )
    head, *body = copy.deepcopy(rows)
    for row in body[:5]:  # the values, and not the years or the names beside them
        row[1] = 0.9 * row[1] if type(row[1]) is float else row[1]
    if block.first_column_name:
        body[0][1] = body[0][1].replace("3265", "3267").replace("nonsmoker", "composite")
    return [head, *body]


def everything(inputs, **changes):
    """The sheets' results, the exhibits' contents and the notes, with these inputs changed."""
    inputs = copy.copy(inputs)
    inputs.values, inputs._worked = copy.deepcopy(inputs.values) | changes, {}
    for name in inputs.template.lists:
        labels = {item.label: item.name for item in inputs.template.listed(name)}
        for row in inputs.values[name]:
            row[1:2] = [inputs.values[labels[row[0]]]] if row[0] in labels else row[1:2]
    try:
        with collected_notes() as notes:
            lines = (line for line in inputs.template.headlines if line.has_notes)
            shown = [inputs.evaluate(line.formula, "it") for line in lines]
            documents = [make(inputs) for make in CONTENTS[inputs.template.key]]
    except XladdinError as error:
        return str(error)
    said = [(d.prose, d.certification, d.verdict, d.failures) for d in documents]
    tables = [
        table.rows
        for d in documents
        for table in d.tables
        if "as they were entered" not in table.note
    ]
    return shown, tables, said, notes, inputs.unused()


@pytest.mark.parametrize(
    ("key", "state"),
    [
        (key, n)
        for key, states in STATES.items()
        for n in range(len(states) if THOROUGH else key != "life-product")
    ],
)
@pytest.mark.slow
def test_every_input_cell_counts(tmp_path, key, state):
    rows = {
        "term-product": {"classes": ONE_CLASS, "frozen_rates": ROUGH},
        "life-product": {
            "classes": [ONE_CLASS[0][:4]],
            "plans": [["whole life"]],
            "frozen_rates": ROUGH * [1, 9],
        },
    }.get(key)
    inputs = Inputs(filled(key, tmp_path / "in.xlsx", rows, **STATES[key][state]))
    before, template = everything(inputs), TEMPLATES[key]
    assert not isinstance(before, str), before
    changes = {i.name: other_value(i, inputs.values[i.name], inputs) for i in template.inputs}
    changes |= {b.name: changed_range(b, inputs.values[b.name]) for b in template.ranges}
    silent = [
        name
        for name, value in changes.items()
        if name not in Filer._fields and everything(inputs, **{name: value}) == before
    ]
    assert silent == []
