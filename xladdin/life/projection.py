"""Present values for one life, or one group, whose yearly death rates are given."""

import numpy as np

from xladdin.cases import Floats, by_year, survival
from xladdin.life.timing import ANNUAL, Timing, yearly_values


def discounted_survival(rates: Floats, interest: float) -> Floats:
    """The value now of 1 to each survivor, at each year's start and after the last."""
    return survival(rates) * (1 + interest) ** -np.arange(len(rates) + 1)


def present_values(
    rates: Floats, interest: float, timing: Timing = ANNUAL
) -> tuple[Floats, Floats]:
    """The value now of each year's annuity of 1, and of each year's insurance of 1."""
    start = discounted_survival(rates, interest)[:-1]
    annuity, insurance = yearly_values(rates, interest, timing)
    return start * annuity, start * insurance


def multiplied(rates: Floats, multiples: tuple[float, ...]) -> Floats:
    """Rates times their multiples by year. They stop at 1, and a closing rate of 1 stays."""
    scaled: Floats = np.minimum(rates * by_year(multiples, len(rates)), 1)
    scaled[-1:][rates[-1:] == 1] = 1
    return scaled
