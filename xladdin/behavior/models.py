"""Which model a set of assumptions is for."""

from xladdin.behavior.assumptions import Assumptions, FittedAssumptions, SharedAssumptions
from xladdin.behavior.fitted import FittedPolicy
from xladdin.behavior.policy import Policy
from xladdin.behavior.term_policy import TermPolicy
from xladdin.errors import InputError
from xladdin.life.plans import Plan


def policy_of(x: int, plan: Plan, convertible_years: int, a: SharedAssumptions) -> TermPolicy:
    if isinstance(a, FittedAssumptions):
        return FittedPolicy(x, plan, convertible_years, a)
    return Policy(x, plan, convertible_years, ziocks(a))


def ziocks(a: SharedAssumptions) -> Assumptions:
    if not isinstance(a, Assumptions):
        raise InputError(
            'TERM_SELECTION and TERM_DETERIORATION need the preset "Ziock 1970", or a list that '
            'starts from it; for "Modern fitted" use TERM_YEAR'
        )
    return a
