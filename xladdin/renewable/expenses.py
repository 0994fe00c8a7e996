"""Huntington's (1958) expense structure."""

from dataclasses import dataclass
from functools import partial

from xladdin.cases import PER, require
from xladdin.reading import units
from xladdin.reading.presets import Presets
from xladdin.reading.settings import named_alike, read_number

_AMOUNT, _COSTS = partial(read_number, 0, 1e12), ("issue", "yearly", "conversion")
SETTINGS = {
    **named_alike("term_first_year renewal life_first_year life_later", _AMOUNT, units.OF_PREMIUM),
    **named_alike("average_size claim_per_policy", _AMOUNT, units.DOLLARS),
    **named_alike(" ".join(f"{cost}_per_policy" for cost in _COSTS), _AMOUNT, units.DOLLARS),
    **named_alike(" ".join(f"{cost}_per_1000" for cost in _COSTS), _AMOUNT, units.PER_1000),
}
PRESETS = Presets("expenses", SETTINGS)


@dataclass(frozen=True)
class Expenses:
    """tables/expenses.toml says what each item means."""

    term_first_year: float
    renewal: float
    life_first_year: float
    life_later: float
    average_size: float
    issue_per_policy: float
    yearly_per_policy: float
    conversion_per_policy: float
    claim_per_policy: float
    issue_per_1000: float
    yearly_per_1000: float
    conversion_per_1000: float

    def __post_init__(self) -> None:
        for name, most in (
            ("term_first_year", 2),
            ("life_first_year", 2),
            ("renewal", 1),
            ("life_later", 1),
        ):
            value = getattr(self, name)
            require(value < most, "{} is {:g}; it is a share, so 42% is 0.42", name, value)
        require(self.average_size > 0, "average_size is 0; it must be above 0")

    def _per_1000(self, per_policy: float) -> float:
        return PER * per_policy / self.average_size

    @property
    def issue(self) -> float:
        return self._per_1000(self.issue_per_policy) + self.issue_per_1000

    @property
    def yearly(self) -> float:
        return self._per_1000(self.yearly_per_policy) + self.yearly_per_1000

    @property
    def conversion(self) -> float:
        return self._per_1000(self.conversion_per_policy) + self.conversion_per_1000

    @property
    def claim(self) -> float:
        """The cost of settling 1,000 of claims."""
        return self._per_1000(self.claim_per_policy)
