"""Which model a set of assumptions is for."""

from xladdin.behavior.assumptions import FittedAssumptions, SharedAssumptions, ZiockAssumptions
from xladdin.behavior.fitted import FittedPolicy
from xladdin.behavior.policy import ZiockPolicy
from xladdin.behavior.term_policy import TermPolicy
from xladdin.errors import InputError
from xladdin.life.plans import Plan


def policy_of(x: int, plan: Plan, convertible_years: int, a: SharedAssumptions) -> TermPolicy:
    if isinstance(a, FittedAssumptions):
        return FittedPolicy(x, plan, convertible_years, a)
    return ZiockPolicy(x, plan, convertible_years, ziocks(a))


def ziocks(a: SharedAssumptions) -> ZiockAssumptions:
    if not isinstance(a, ZiockAssumptions):
        raise InputError(
            'TERM_SELECTION and TERM_DETERIORATION need the preset "Ziock 1970", or a list that '
            'starts from it; for "Modern fitted" use TERM_YEAR'
        )
    return a
