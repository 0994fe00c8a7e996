"""The limits of sections 7702 and 7702A."""

from xladdin.functions import kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.common import AGES, FACE, INTEREST, TABLE, T, X
from xladdin.functions.declared.needs import has_column
from xladdin.functions.declared.nonforfeiture import CLAIMS, CLASSES, ISSUE, SCALE, TESTED_PRODUCT
from xladdin.reading.needs import Given, used_if
from xladdin.tax import book_tests, limits


def _is_sized(given: Given) -> bool:
    return has_column(given, "policy_fee") or any(t.band is not None for t in given["plan"].plans)


GROUP = Group("Test the tax limits", "tax.md")
MATURITY = Arg(
    "maturity_age",
    kinds.whole("a whole age from 95 to 100", 95, 100, in_arrays=False),
    "The age at which the contract is deemed to endow. This rule is unconfirmed.",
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
    ISSUE[0].says("The year of issue, which sets the floor on interest and the tables allowed."),
    INTEREST.says(
        "The floor on interest. If omitted: 4% to 2020, then 2%, which is unconfirmed after 2021.",
        "floor_rate",
    ).optional(),
    MATURITY,
    CLAIMS,
    FACE.optional(
        help="The least face amount sold, if the plan has a fee. Other bands use their own."
    ).needing(used_if(_is_sized, "the plan has no fee and no size bands")),
    ISSUE[2],
    example='"18 to 80","20 pay life","3287 ultimate",0.04',
)
