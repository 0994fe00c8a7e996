"""The ledgers of one policy's profit test, run on the sheets of its audit workbook."""

from functools import cached_property

import numpy as np

from xladdin.behavior.assumptions import IGNORE, INCLUDE
from xladdin.pricing.ledger.columns import (
    Column,
    Timeline,
    column,
    columns_of,
    count,
    figure,
    in_year,
    rate,
)
from xladdin.pricing.ledger.decrements import Decrements, MethodCosts, ModeledRates
from xladdin.pricing.ledger.deterministic import DeterministicReserve
from xladdin.pricing.ledger.profit import ProfitLedger
from xladdin.pricing.ledger.prudent import PrudentDecrements
from xladdin.pricing.ledger.tax import run_off_years
from xladdin.pricing.profit import ProfitTest, columns_shown
from xladdin.sheets.audit.funding import UniformReserveSheet
from xladdin.sheets.audit.inputs import AuditInputs
from xladdin.sheets.audit.minimum_values import minimum_values
from xladdin.sheets.audit.model_830 import Model830Sheet
from xladdin.sheets.audit.net_premium_reserve import NetPremiumReserveSheet
from xladdin.sheets.audit.pages import FROM_ADD_IN, FROM_MODEL, AuditPage, AuditPages, Typed
from xladdin.sheets.audit.policy import PlanOnSheet
from xladdin.sheets.audit.returns import add_return
from xladdin.valuation import methods

MAIN = "Profit test"
MEASURES = ("npv", "premiums_value", "margin", "total_profit")
_MODELED = {
    "dying": "The behavior model's death rate, before multiples and improvement.",
    "lapsing": "The behavior model's lapse rate, before its multiple.",
    "converting": "The behavior model's conversion rate.",
    "conversion_cost": "The behavior model's cost per 1,000 converted, with any conversion credit.",
    "exposure": "The part of the year for which the average policy pays.",
}


class PolicyOnSheet(PlanOnSheet):
    """With the cash values and reserves that other sheets work out."""

    @column
    def cash_value(self) -> Column:
        """Per 1,000 at the year's end, before any endowment is paid."""
        if self.assumed.cash_value_table:
            return minimum_values(self)
        if self.assumed.cash_values:
            return self.stated(self.assumed.cash_values, "cash_value")
        return self.own_cash_value

    @cached_property
    def _model_830(self) -> Model830Sheet:
        return Model830Sheet(self, "Model 830", "Segments, and the basic and deficiency reserves.")

    @column
    def terminal_reserve(self) -> Column:
        """The formula reserve per 1,000 at the year's end, before any endowment is paid."""
        match method := self.assumed.formula_method:
            case None:
                return self.stated(self.assumed.reserves, "reserve")
            case methods.NPR:
                about = "VM-20, section 3. Values are per 1,000, at the year's start."
                return NetPremiumReserveSheet(self, "Net premium reserve", about).terminal_reserve
            case methods.NET_LEVEL | methods.FPT:
                has_renewals = bool(self.contract.columns["premium"][0, 1:].any())
                is_modified = method == methods.FPT and has_renewals
                return UniformReserveSheet(self, is_modified).terminal_reserve
            case methods.UNITARY:
                return np.maximum(self._model_830.unitary, 0)
            case methods.DEFICIENCY:
                return self._model_830.deficiency
            case methods.TOTAL:
                return np.maximum(
                    self._model_830.basic + self._model_830.deficiency, self.cash_value
                )
        return self._model_830.basic

    @cached_property
    def deficiency_reserve(self) -> Column:
        has_one = self.assumed.reserve_method in methods.WITH_DEFICIENCY
        return self._model_830.deficiency if has_one else 0


class AuditLedgers:
    def __init__(self, test: ProfitTest) -> None:
        self.test = test
        self.book = AuditPages(columns_shown(test.assumed))
        self.inputs = AuditInputs(test)
        self.assumed = self.inputs.assumed
        self.years = int(test.contract.own.years[0])
        page = self.book.add("Policy", "By policy year and per 1,000.", self.years)
        self.policy = PolicyOnSheet(page, test.contract, self.inputs)
        self.rates = self._decrements()
        self.deterministic = self._deterministic_reserve()
        self.ledger = self._main_ledger()
        self.measures = {name: getattr(self.ledger, name) for name in MEASURES}
        self.differences = self._differences()
        add_return(self.book, self.inputs, self.ledger, test)
        self.book.pages.sort(key=lambda page: page.name != MAIN)
        for page in self.book.pages:
            ledger = ProfitLedger if page.name != "Deterministic reserve" else DeterministicReserve
            page.arrange(list(columns_of(ledger)) if page.per_year else ["year", "age"])

    def _yearly_page(self, name: str, about: str) -> AuditPage:
        page = self.book.add(name, about, self.years)
        page.put(count, "year", "The policy year.", page.index)
        return page

    def _decrements(self) -> Decrements:
        page, own = (
            self._yearly_page("Decrements", "Expected rates by policy year."),
            self.test.rates,
        )
        modeled = by_method = None
        if own.modeled:
            typed = (
                page.put(rate, f"model_{name}", _MODELED[name], Typed(FROM_MODEL, values[0]))
                if np.ndim(values)
                else values
                for name, values in own.modeled._asdict().items()
            )
            modeled = ModeledRates(*typed)
        if own.by_method:
            at_issue, converted = own.by_method
            by_method = MethodCosts(
                self.inputs.add("option_cost", float(at_issue[0, 0])),
                in_year(self.inputs.add("conversion_cost", tuple(converted[0])), self.policy.year),
            )
        return Decrements(page, self.policy, modeled, by_method)

    def _deterministic_reserve(self) -> Column | None:
        if self.assumed.reserve_method != methods.VM_20:
            return None
        about = "VM-20, sections 9.C and 9.D: the rates that the deterministic reserve assumes."
        prudent = PrudentDecrements(self.rates, self._yearly_page("Prudent decrements", about))
        about = "VM-20, section 4.A. It is a pricing projection on one path of interest rates."
        page = self.book.add("Deterministic reserve", about, self.years, self.assumed.steps)
        reserve = DeterministicReserve(page, prudent)
        return reserve.deterministic_reserve

    def _ledger(self, name: str, about: str, years: int) -> ProfitLedger:
        page = self.book.add(name, about, years, self.assumed.steps, run_off_years(self.assumed))
        return ProfitLedger(page, self.rates, years, self.deterministic)

    def _main_ledger(self) -> ProfitLedger:
        level, tail = self.policy.level_period, self.assumed.tail
        about = (
            "Money is for one policy in force at the step's start, unless the Key says otherwise."
        )
        ledger = self._ledger(MAIN, about, level if tail == IGNORE else self.years)
        if tail not in (IGNORE, INCLUDE) and level < self.years:
            whole = self._ledger(
                "All years", "The profit test with the post-level period.", self.years
            )
            short = self._ledger("Level period", "The profit test without it.", level)
            assert isinstance(ledger.timeline, AuditPage)
            ledger.last_year = ledger.timeline.put(
                figure,
                "last_year",
                "The post-level period counts only if it makes a loss.",
                np.where(whole.npv > short.npv, level, self.years),
            )
        for name in self.book.shown:
            getattr(ledger, name)
        return ledger

    def _differences(self) -> Column:
        page = self.ledger.timeline
        assert isinstance(page, AuditPage)
        theirs = Typed(FROM_ADD_IN, Timeline.aligned(page, self.test.signature)[0])
        about = "The add-in's signature, when this workbook was written."
        gap = abs(self.ledger.signature - page.put(column, "add_in_signature", about, theirs))
        return page.put(column, "difference", "How far this workbook's is from that.", gap)
