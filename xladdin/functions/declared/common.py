"""Arguments that many functions share."""

from dataclasses import replace
from typing import Annotated

from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg
from xladdin.functions.declared.needs import HAS_CLASSES, reads
from xladdin.life.keyed_plans import AMOUNTS
from xladdin.life.plans import Plan
from xladdin.life.products import picked

X = Arg("x", kinds.AGE, "Issue age.")
T = Arg("t", kinds.YEARS, "Completed policy years.")
AGES = Arg("ages", blocks.AGES, 'Issue ages: a range, or text such as "18 to 65".')
TABLE = Arg(
    "table",
    blocks.TABLE,
    'Mortality: an SOA id, a name such as "2017 CSO male composite ANB", a file or a range. '
    'Text may add "130% of" or "ultimate".',
)
INTEREST = Arg("interest", kinds.INTEREST, "Annual effective rate: 0.04 for 4%.")
PLAN = Arg(
    "plan",
    blocks.PLAN,
    'Text such as "whole life", "20 pay life" or "T20", or a range with a row for each policy '
    "year under the headers benefit and premium. It may have an issue_age column, as PLAN_TERM's "
    "result does.",
)
PRODUCT = Arg(
    "plan",
    blocks.PRODUCT,
    'Text such as "whole life", or a range headed benefit and premium, which may also have the '
    "columns class, band, issue_age and year.",
    parameter="product",
)
# Most functions value a plan's death benefits, premiums and endowments, and nothing else.
PLAIN_PLAN = PLAN.needing(*reads(["endowment"]))
WHOLE_PRODUCT = PRODUCT.needing(*reads(AMOUNTS))
RATE_CLASS = Arg("rate_class", blocks.TEXT, "The class, if there are several.").optional()
PLANS_CLASS = RATE_CLASS.needing(HAS_CLASSES)
FACE = Arg("face", replace(kinds.FACE, in_arrays=False), "The policy's face amount.")
ThePlan = Annotated[Plan, picked]
TIMING = Arg(
    "timing", kinds.TIMING, '"annual", "semicontinuous", "continuous", or payments a year.'
).optional("annual")
LAPSES = Arg(
    "lapses",
    blocks.LAPSES,
    'Lapse rates by policy year, the last continuing; or "Linton A", or an SOA lapse table\'s id.',
).optional()
CONVERTIBLE_YEARS = Arg("convertible_years", kinds.YEARS, "Years for which conversion is allowed.")
