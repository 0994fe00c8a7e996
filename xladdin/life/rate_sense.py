"""Whether premiums can be rates per 1,000, as against premiums per policy or rates per 1."""

import numpy as np

from xladdin.cases import PER, Floats, survival

# A rough curve near the 1980 CSO for males: far heavier than any table that is priced on today.
_HEAVY = np.minimum(0.001 + 0.00006 * 1.095 ** np.arange(301), 1)
_DISCOUNT = 1.03 ** -np.arange(152)
_MOST_TIMES, MOST_ADDED, _LEAST_TIMES = 8, 10, 0.002


def sensible_rates(
    x: int, premium: Floats, benefit: Floats, endowment: Floats
) -> tuple[float, float]:
    """The least and the most that the first premium could be."""
    changes = np.flatnonzero(premium != premium[0])
    level = int(changes[0]) if changes.size else len(premium)
    # Level premiums that then rise pay for their own years only.
    years = level if changes.size and premium[level] > premium[0] else len(premium)
    q = _HEAVY[x : x + years]
    present = survival(q) * _DISCOUNT[: years + 1]
    cost = present[:-1] @ (q * benefit[:years]) + present[1:] @ endowment[:years]
    net = cost / present[:level].sum()
    size = max(benefit.max(), endowment.max())
    return _LEAST_TIMES * net, _MOST_TIMES * net + MOST_ADDED * size / PER


def implausible(
    x: int, premium: Floats, benefit: Floats, endowment: Floats
) -> tuple[int, str] | None:
    """The duration of a premium that is out of all proportion to the benefits, and why."""
    size = max(benefit.max(), endowment.max())
    advice = "premiums are per 1,000 of insurance, and a fee per policy goes in policy_fee"
    least, most = sensible_rates(x, premium, benefit, endowment)
    if premium[0] > most:
        return 0, f"{premium[0]:g} at issue age {x} looks like a premium per policy; {advice}"
    if premium[0] < least:
        return 0, f"{premium[0]:g} at issue age {x} is far too small for the benefits; {advice}"
    if (over := np.flatnonzero(premium > size * (1 + 1e-12))).size:
        t = int(over[0])
        return t, f"{premium[t]:g} at age {x + t} is more than the benefit; {advice}"
    return None
