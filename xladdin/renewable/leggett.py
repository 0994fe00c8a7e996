"""Leggett's gross premiums (discussion of Huntington, 1958), worked back from the last period."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Yearly, by_year, require
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.plans import WHOLE_LIFE
from xladdin.life.projection import Projection, discount, multiplied
from xladdin.life.reserves import net_level_reserves, net_premium
from xladdin.life.timing import CONTINUOUS
from xladdin.life.valuation import valuation
from xladdin.renewable.chain import Chain, Shares
from xladdin.renewable.gross import ON_FULL, ON_INCREASE, Office
from xladdin.renewable.net import chain_premiums

TWO_STEP, CONVENTIONAL = "two step", "conventional"
SELECT, NONE = "select", "none"
COMMISSIONS = (NONE, ON_INCREASE, ON_FULL)
_HIS_PERIOD = 5


class LeggettVariant(NamedTuple):
    method: str
    last_renewal: str | float  # a period from final_age: none, at a select rate or at this rate
    renewed_mortality: Yearly | None
    converted_mortality: Yearly | None
    converted_lapses: Yearly | None
    renewal_commission: str | None


class _Period(NamedTuple):
    """Values at a period's start, per policy then."""

    annuity: float
    outgo: float  # claims and upkeep
    reaching: float  # of 1 to each policy at its end


@dataclass(frozen=True)
class Leggett:
    chain: Chain
    renewal_rates: Shares
    conversion_rates: Shares
    lapses: Yearly | None
    office: Office
    variant: LeggettVariant

    def __post_init__(self) -> None:
        v = self.variant
        if v.method == CONVENTIONAL and not (v.renewed_mortality and v.converted_mortality):
            raise InputError(
                "the conventional method needs renewed_mortality and converted_mortality"
            )
        if v.method == TWO_STEP and v.renewed_mortality:
            raise InputError('renewed_mortality goes with the method "conventional"')

    def _period(
        self, age: int, years: int, net: float | None, multiples: Yearly = (1.0,)
    ) -> _Period:
        """Claims cost the net premium each year, if one is given."""
        i, c = self.office.interest, self.office.expenses
        lapsing = by_year(self.lapses or (0.0,), years)
        lapsing[-1] = 0  # at the period's end, the renewal and conversion rates apply instead
        p = Projection(multiplied(self.chain.table.term_rates(age, years), multiples), lapsing)
        v = discount(i, years)
        annuity = float(p.in_force @ v[:-1])
        claims = PER * p.deaths @ v[1:] if net is None else net * annuity
        outgo = (1 + i / 2 + c.claim / PER) * claims + c.yearly * annuity
        return _Period(annuity, float(outgo), p.staying[-1] * v[-1])

    def _whole_life_value(self, age: int, multiples: Yearly, lapses: Yearly | None) -> float:
        """The margins of a whole life policy that holds, and pays on lapse, net level reserves."""
        office, basis = self.office, Basis(self.chain.table, self.office.interest)
        standard = basis.table.rates(age)
        years, rates = len(standard), multiplied(standard, multiples)
        v = discount(basis.interest, years)
        at_risk = PER - net_level_reserves(valuation(WHOLE_LIFE, basis))[age, 1 : years + 1]
        kept = office.whole_life_premium(basis.table, age) * office.kept_on_life(years)
        loading = kept - office.expenses.yearly - net_premium(age, WHOLE_LIFE, basis)
        margins = loading * v[:-1] - (rates - standard) * at_risk * v[1:]
        return float(Projection(rates, by_year(lapses or (0.0,), years)).in_force @ margins)

    def conversion_saving(self, age: int) -> float:
        """Selection costs, adjusted for any difference in converts' deaths and lapses."""
        c, multiples, lapses = self.office.expenses, *self.variant[3:5]
        if not (multiples or lapses):
            return c.issue - c.conversion
        converted = self._whole_life_value(age, multiples or (1.0,), lapses or self.lapses)
        return c.issue - c.conversion + converted - self._whole_life_value(age, (1.0,), self.lapses)

    def _commission_rule(self, years: int) -> str:
        """His saving is all of the next first-year commission. In short periods that swings."""
        usual = ON_INCREASE if min(years, self.chain.period) < _HIS_PERIOD else NONE
        return self.variant.renewal_commission or usual

    def _last_renewal(self) -> tuple[float, float]:
        """The premium from final_age, and that renewal's value before first-year commission."""
        rate, c = self.variant.last_renewal, self.office.expenses
        age, years = self.chain.final_age, self.chain.period
        select = self._period(age, years, None)
        if isinstance(rate, str):
            rate = select.outgo / ((1 - c.renewal) * select.annuity)
        renewed = self._period(age, years, None, self.variant.renewed_mortality or (1.0,))
        return rate, rate * (1 - c.renewal) * renewed.annuity - renewed.outgo

    def premiums(self) -> Floats:
        chain, c, variant = self.chain, self.office.expenses, self.variant
        extra, found = c.term_first_year - c.renewal, []
        nets = chain_premiums(chain, Basis(chain.table, self.office.interest, CONTINUOUS))
        is_final = variant.last_renewal == NONE
        premium, renewal_value = (0.0, 0.0) if is_final else self._last_renewal()
        next_years = chain.period
        for turn in reversed(range(len(nets))):
            start, end = chain.starts[turn], chain.ends[turn]
            renew = self.renewal_rates.at(turn, end) * (end < chain.final_age or not is_final)
            convert = self.conversion_rates.at(turn, end)
            template = "renewal and conversion rates add to over 1 at age {}"
            require(renew + convert <= 1 + 1e-12, template, end)
            rule = self._commission_rule(next_years)
            # What a policy at the period's end is worth: `later` plus `credit` times its premium.
            later = renew * (renewal_value - extra * premium * (rule != NONE))
            later += convert * self.conversion_saving(end)
            credit = renew * extra * (rule == ON_INCREASE)
            net = nets[turn] if variant.method == TWO_STEP else None
            new = self._period(start, end - start, net)
            kept = (1 - c.renewal) * new.annuity - extra + credit * new.reaching
            require(kept > 0, "commissions take all of the premiums of an entrant at age {}", start)
            premium = (new.outgo + c.issue - later * new.reaching) / kept
            template = (
                "the savings credited leave no premium at age {}; lower last_renewal or the rates"
            )
            require(premium > 0, template, start)
            old = self._period(start, end - start, net, variant.renewed_mortality or (1.0,))
            renewal_value = premium * (1 - c.renewal) * old.annuity - old.outgo
            renewal_value += (later + credit * premium) * old.reaching
            found.append(premium)
            next_years = end - start
        return np.array(found[::-1])
