"""Each worksheet function, declared once: cells in, engine values out."""

from xladdin.functions.declaration import Function
from xladdin.functions.declared import (
    behavior,
    checks,
    conversion,
    experience,
    life,
    mortality,
    nonforfeiture,
    plans,
    pricing,
    renewable,
    tax,
    valuation,
    workbooks,
)

GROUPS = tuple(
    module.GROUP
    for module in (
        plans,
        mortality,
        experience,
        pricing,
        behavior,
        conversion,
        renewable,
        life,
        valuation,
        nonforfeiture,
        tax,
        workbooks,
        checks,
    )
)
FUNCTIONS: dict[str, Function] = {f.name: f for group in GROUPS for f in group.functions}
