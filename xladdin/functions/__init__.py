"""Each worksheet function, declared once: cells in, engine values out."""

from xladdin.functions.declared import (
    behavior,
    checking,
    conversion,
    life,
    mortality,
    nonforfeiture,
    renewable,
)
from xladdin.functions.declaring import Function

GROUPS = tuple(
    module.GROUP
    for module in (mortality, life, conversion, renewable, behavior, nonforfeiture, checking)
)
FUNCTIONS: dict[str, Function] = {f.name: f for group in GROUPS for f in group.functions}
