"""The tests of a reserve basis."""

from dataclasses import replace

from xladdin.functions import kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.common import AGES, INTEREST, PRODUCT, TABLE
from xladdin.functions.declared.life import X_FACTORS
from xladdin.functions.declared.needs import reads
from xladdin.functions.declared.nonforfeiture import CLAIMS, CLASSES, ISSUE
from xladdin.reading.needs import used_if
from xladdin.valuation import basis_tests
from xladdin.valuation.methods import CRVM, FPT, NET_LEVEL, NPR, TOTAL, UNITARY, VM_20, XXX

GROUP = Group("Test a reserve basis", "reserves.md")
_HELD = (CRVM, XXX, TOTAL, NPR, UNITARY, NET_LEVEL, FPT)
_COLUMNS = (
    "endowment", "cash_value", "convertible", "policy_fee", "extra_premium", "current_premium",
)  # fmt: skip

GROUP.declare(
    "LIFE_RESERVE_TESTS",
    basis_tests.reserve_tests,
    Gives.SCHEDULE,
    "Tests a reserve basis against the valuation law, over every issue age and class: its tables, "
    "interest and method, and whether a deficiency reserve is compulsory.",
    AGES,
    PRODUCT.needing(*reads(_COLUMNS)),
    CLASSES.says(
        "One table, or a range headed class and table. With a reserve_table column, table is the "
        "nonforfeiture table."
    ),
    INTEREST.says("The valuation interest rate; for VM-20, the NPR rate."),
    Arg(
        "method",
        kinds.Choice({name: name for name in _HELD} | {VM_20: NPR}),
        '"CRVM" or "XXX", "XXX total", "VM-20" or "VM-20 NPR", "unitary", "net level" or "FPT".',
    ),
    replace(ISSUE[0], required=True).says("The year of issue."),
    INTEREST.says(
        "The nonforfeiture interest rate. Give it unless the plan is exempt term.",
        "cash_value_interest",
    ).optional(),
    Arg(
        "pbr_exempt",
        kinds.Choice({"yes": True, "no": False}),
        '"yes" or "no": whether the company holds the Life PBR exemption. If omitted, it is taken '
        "to hold it wherever the method needs it.",
    )
    .optional()
    .needing(used_if(lambda given: given["method"] != NPR, "any company may use VM-20")),
    ISSUE[1].says(
        "The highest interest rate allowed for this method. Give it for a year whose rate "
        "xladdin does not have."
    ),
    ISSUE[2],
    CLAIMS,
    X_FACTORS,
    TABLE.says("The valuation table of each class that names none.", "reserve_table").optional(),
    example='"18 to 80","20 pay life","3287 ultimate",0.035,"CRVM",2026,0.045',
)
