"""The limits of sections 7702 and 7702A."""

import numpy as np

from xladdin.cases import PER
from xladdin.functions import kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.common import AGES, FACE, INTEREST, TABLE, T, X
from xladdin.functions.declared.needs import has_column, plans_in
from xladdin.functions.declared.nonforfeiture import CLAIMS, CLASSES, ISSUE, SCALE, TESTED_PRODUCT
from xladdin.reading.needs import Given, used_if
from xladdin.tax import book_tests, limits


def _is_sized(given: Given) -> bool:
    initial = [p.schedule.columns["benefit"][:, 0].min() for p in plans_in(given) if p.schedule]
    is_small = any(given["face"] * benefit / PER <= limits.SMALL_POLICY for benefit in initial)
    has_bands = any(tier.band is not None for tier in given["plan"].plans)
    return is_small or has_bands or has_column(given, "policy_fee")


def _raises_the_floor(given: Given) -> bool:
    known = limits.accumulation_test_minimum_rate(given["issue_year"] or limits.LAST_KNOWN_FLOOR)
    return known is None or given["floor_rate"] >= known


def _outlasts_100(given: Given) -> bool:
    x, table = np.array(given["ages"]), given["classes"][0].table
    ends = (x + plan.term(x, table) for plan in plans_in(given))
    return given["maturity_age"] == 100 or any((end > limits.LATEST_MATURITY).any() for end in ends)


GROUP = Group("Test the tax limits", "tax.md")
MATURITY = Arg(
    "maturity_age",
    kinds.whole("a whole age from 95 to 100", 95, 100, in_arrays=False),
    "The age at which a contract that runs past 100 is deemed to endow.",
).optional(100)
RATE = INTEREST.says("The greater of the guaranteed rate and the statutory floor.")

GROUP.declare(
    "TAX_NSP",
    limits.single_premium,
    Gives.ARRAYS,
    "Section 7702's net single premium per 1,000.",
    X,
    TABLE,
    RATE,
    MATURITY,
    CLAIMS,
    T.optional(0),
    example='45,"3287 ultimate",0.02',
)
GROUP.declare(
    "TAX_SEVEN_PAY",
    limits.seven_pay,
    Gives.ARRAYS,
    "Section 7702A's seven-pay premium per 1,000.",
    X,
    TABLE,
    RATE,
    MATURITY,
    CLAIMS,
    example='45,"3287 ultimate",0.02',
)
GROUP.declare(
    "TAX_TESTS",
    book_tests.tax_tests,
    Gives.SCHEDULE,
    "The cash value accumulation and seven-pay tests over every issue age, class and duration: "
    "each one's verdict and smallest margin, then the cells that do not pass.",
    AGES,
    TESTED_PRODUCT,
    CLASSES,
    INTEREST.says("The rate that the policy guarantees."),
    SCALE.says("Your cash values per 1,000. If omitted: the plan's own, or else the minimum ones."),
    ISSUE[0].says(
        "The year of issue, which sets the floor on interest and the tables allowed. If omitted, "
        "the latest year in which the tables were allowed."
    ),
    INTEREST.says(
        "The minimum interest rate, for a year of issue after 2027. It cannot lower the 4% for "
        "issues through 2020, or the 2% for issues since.",
        "floor_rate",
    )
    .optional()
    .needing(used_if(_raises_the_floor, "it is below the floor for the year of issue")),
    MATURITY.needing(used_if(_outlasts_100, "the plan ends by age 100, so the law fixes the age")),
    CLAIMS,
    FACE.optional(
        help="The minimum face amount, if the plan has a fee or is sold for $10,000 or less. "
        "Higher bands use their own minimum face amounts."
    ).needing(used_if(_is_sized, "no fee, size band or small-policy allowance depends on it")),
    ISSUE[2],
    example='"18 to 80","20 pay life","3287 ultimate",0.04',
)
