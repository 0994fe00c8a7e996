"""The section on reserves, and the provisos on which their basis is certified."""

from collections.abc import Iterator

import numpy as np

from xladdin.life.basis import Basis
from xladdin.life.plans import Plan
from xladdin.life.timing import ANNUAL
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.commissioners import TABLE
from xladdin.nonforfeiture.interest import RATE
from xladdin.nonforfeiture.verdicts import NOT_REQUIRED, PASS, WARNING
from xladdin.sheets.exhibits.contents import Demonstration, Listing, by_policy_year
from xladdin.sheets.exhibits.memorandum.draft import Memorandum, Paragraph
from xladdin.sheets.exhibits.memorandum.filed import RESERVES, FiledPlan
from xladdin.sheets.exhibits.memorandum.nonforfeiture import (
    NOT_MET,
    interest_named,
    mortality_named,
)
from xladdin.sheets.exhibits.memorandum.reserve_working import reserve
from xladdin.sheets.exhibits.memorandum.words import grouped
from xladdin.sheets.look import FINE, WHOLE
from xladdin.valuation.basis_tests import DEFICIENT, MINIMUM, Company
from xladdin.valuation.methods import FPT, NET_LEVEL, NPR, TOTAL, Reserving, uniform_funding
from xladdin.valuation.working import with_scale

_CRVM = (
    "the Commissioners Reserve Valuation Method (CRVM), as the Valuation of Life Insurance "
    "Policies Model Regulation (NAIC Model 830) applies it"
)
_METHODS = {
    NET_LEVEL: "the net level premium method",
    FPT: "the full preliminary term method",
    NPR: "the method for term insurance in section 3.B.4 of VM-20",
}
_TAGS = {NET_LEVEL: ["net level"], FPT: ["FPT"], NPR: ["NPR"], TOTAL: ["segments", "total"]}
# The columns of the specimen's schedule that are printed, if they have anything to show.
_COLUMNS = {
    "year": "Policy year",
    "age": "Attained age",
    "gross_premium": "Gross premium",
    "net_premium": "Valuation net premium",
    "segment": "Segment",
    "segmented_premium": "Segmented net premium",
    "unitary_premium": "Unitary net premium",
    "formula": "Reserve before the floor",
    "basic": "Basic reserve",
    "deficiency": "Deficiency reserve",
    "terminal_reserve": "Terminal reserve",
    "mean_reserve": "Mean reserve",
}


class ReserveBasis:
    """One plan's, as it was tested."""

    def __init__(self, plan: FiledPlan) -> None:
        self.plan, self.results = plan, plan.tests(RESERVES)
        self.given, self.tested = (plan.filing.arguments(n) for n in ("Reserves", RESERVES))
        self.basis = Basis(self.given["table"], self.given["interest"], self.given["timing"])
        self.reserving = Reserving(*(self.given[name] for name in Reserving._fields))
        self.method = self.reserving.method
        company = Company(plan.issue, self.tested["pbr_exempt"])
        self.is_under_vm_20 = self.method == NPR or company.is_under_vm_20
        self.needs_exemption = company.has_vm_20_or_exemption and not self.is_under_vm_20
        self.values_claims_late = self.basis.timing == ANNUAL and self.method != NPR

    @property
    def tables(self) -> dict[str, Table]:
        if self.plan.filing.terms["reserve_table"] is not None:
            return {self.plan.filing.rate_class.name: self.basis.table}
        return {one.name: one.reserve_table or one.table for one in self.tested["classes"]}

    def provisos(self) -> Iterator[str]:
        if self.needs_exemption:
            yield "the company holds the Life PBR exemption"
        if self.results[DEFICIENT].verdict == WARNING:
            yield "a deficiency reserve is added wherever one arises"
        if self.values_claims_late:
            yield "a reserve for the immediate payment of claims is added"

    def _method(self) -> str:
        method = _METHODS.get(self.method, _CRVM)
        if self.is_under_vm_20:
            return (
                "Reserves are principle-based, under VM-20 of the Valuation Manual. This "
                f"memorandum demonstrates the net premium reserve, by {method}. The reserve held "
                "is greater wherever VM-20 requires a greater deterministic or stochastic reserve."
            )
        said = f"Reserves are calculated by {method}."
        if self.method in (NET_LEVEL, FPT) and self.results[MINIMUM].verdict == PASS:
            said += " They are at least the CRVM reserves at every issue age and duration."
        if self.needs_exemption:
            said += " This basis may be used only under the Life PBR exemption from VM-20."
        return said

    def _deficiency(self) -> str:
        verdict, where = self.results[DEFICIENT].verdict, "wherever the gross premium is less than"
        if verdict == NOT_REQUIRED:
            return "VM-20 does not call for a separate deficiency reserve."
        if verdict == WARNING:
            return f"A deficiency reserve is added {where} the valuation net premium."
        if verdict != PASS:
            return f"A deficiency reserve is required, and is not provided. {NOT_MET}"
        if self.method != TOTAL:
            return "No deficiency reserve arises at any issue age, in any class."
        said = f"The reserve includes a deficiency reserve {where} the valuation net premium."
        if factors := self.reserving.x_factors:
            shares = by_policy_year(factors)
            said += f" For this purpose, the X factor on select mortality is {shares}."
        return said

    def paragraphs(self) -> Iterator[Paragraph]:
        yield "Method", self._method()
        said = mortality_named(list(self.tables.values()), self.results[TABLE])
        if len(self.tables) < len(self.plan.book.classes):
            said += f" This basis was tested only for the class {next(iter(self.tables))}."
        yield "Mortality", said
        yield "Interest", interest_named(self.basis.interest, self.results[RATE])
        yield "Deficiency reserves", self._deficiency()
        yield (
            "Immediate payment of claims",
            "The reserves shown assume that death claims are paid at the end of the policy year. "
            "A reserve for their immediate payment is added, under Actuarial Guideline XXXII."
            if self.values_claims_late
            else "The reserves assume that death claims are paid immediately, so no addition is "
            "needed for that.",
        )
        if not self.plan.is_exempt:
            yield "Cash value floor", "The reserve held is never less than the cash value."

    @property
    def _schedule(self) -> dict[str, list[float]]:
        return {n: list(own) for n, own in (self.plan.filing.table("Reserves") or {}).items()}

    @property
    def _plan(self) -> Plan:
        plan = next(iter(self.given["plan"].plans.values()))
        return with_scale(plan, self.given["x"], self.given["own_scale"], self.given["rate_class"])

    def _first_net_premiums(self) -> dict[str, float]:
        """By column, after the expense allowance, which the schedule's first premium includes."""
        if self.method == NPR:
            return {}
        v, x = self.reserving.valuation(self._plan, self.basis), self.given["x"]
        if self.method in (NET_LEVEL, FPT):
            fundings = {"net_premium": uniform_funding(v, self.method)}
        else:
            model = self.reserving.model_830(v)
            fundings = {"segmented_premium": model.segmented, "unitary_premium": model.unitary}
        return {name: float(f.net[x, 0] + f.formula[x, 0]) for name, f in fundings.items()}

    def _caption(self, has_gross_premium: bool) -> Iterator[str]:
        yield (
            f"For {self.plan.specimen}. Amounts are per $1,000. The age and the premiums are at "
            "the start of the policy year, and the terminal reserve is at its end."
        )
        if has_gross_premium and self.plan.has("policy_fee"):
            yield f"The gross premium {'in' if self.method == NPR else 'ex'}cludes the policy fee."
        if self.method not in (NPR, NET_LEVEL):
            yield "The first year's net premium is after deducting the expense allowance."
        yield (
            "The mean reserve is half the sum of the year's net premium and its opening and "
            "closing reserves, both taken before any floor."
        )
        if self.method == NPR:
            yield "The opening reserve at issue is -2.50."
        if self.method not in (NET_LEVEL, FPT):
            counts_cash = self.method in (NPR, TOTAL) and not self.plan.is_exempt
            floor = ", or to the mean cash value," if counts_cash else ""
            yield f"The mean is raised to half the year's cost of insurance{floor} if that is more."

    def listing(self, title: str) -> Listing:
        schedule, left_out = self._schedule, set[str]()
        for name, premium in self._first_net_premiums().items():
            schedule[name][0] = premium
        if np.allclose(schedule.get("formula", 0), schedule["terminal_reserve"]):
            left_out.add("formula")
        if not self.plan.form.plan.schedule:  # a plan in words has only a pattern of premiums
            left_out.add("gross_premium")
        if max(schedule.get("segment", [1])) == 1:
            schedule.setdefault("net_premium", schedule.get("unitary_premium", []))
            left_out |= {"segment", "segmented_premium", "unitary_premium"}
        if self.method != TOTAL or not np.any(schedule.get("deficiency", 0)):
            left_out |= {"basic", "deficiency"}
        names = [name for name in _COLUMNS if name in schedule.keys() - left_out]
        return Listing(
            title,
            " ".join(self._caption("gross_premium" in names)),
            [_COLUMNS[name] for name in names],
            [WHOLE if name in ("year", "age", "segment") else FINE for name in names],
            list(zip(*(schedule[name] for name in names), strict=True)),
        )

    def worked(self) -> Demonstration:
        filed = self._schedule["terminal_reserve"]
        return reserve(self.given["x"], self._plan, self.basis, self.reserving, filed)


def bases(draft: Memorandum) -> dict[FiledPlan, ReserveBasis]:
    return {plan: ReserveBasis(plan) for plan in draft.plans if plan.filing.shows_reserves}


def _confirm(draft: Memorandum, one: ReserveBasis) -> None:
    items = {
        "Life PBR exemption": one.needs_exemption
        and "The reserve basis complies only if the company holds the exemption for this year, and "
        "the certification says so.",
        "Immediate payment of claims": one.values_claims_late
        and "The memorandum says that the company adds a reserve for the immediate payment of "
        "claims. xladdin does not calculate it. Confirm that the valuation system does.",
        "Deficiency reserves": one.results[DEFICIENT].verdict == WARNING
        and "No gross premiums were given, so none could be tested. The memorandum says that the "
        "company adds a deficiency reserve wherever one arises.",
        "VM-20": one.is_under_vm_20
        and "Only the net premium reserve is demonstrated. The exclusion tests and the "
        "deterministic and stochastic reserves belong in the company's PBR actuarial report.",
        "X factors": one.reserving.x_factors
        and "xladdin does not test that the X factors cover the company's expected claims. Any "
        "below 100% needs the appointed actuary's annual opinion.",
        "Cash value floor": not one.plan.is_exempt
        and "The memorandum says that the reserve held is never less than the cash value.",
    }
    draft.to_confirm |= {topic: text for topic, text in items.items() if isinstance(text, str)}


def write(draft: Memorandum) -> None:
    if not (found := bases(draft)):
        draft.to_confirm["Reserves"] = (
            "No reserve method was chosen, so the memorandum neither states nor certifies a "
            "reserve basis. Most filings need one."
        )
        return

    def schedule(plan: FiledPlan) -> Iterator[Paragraph]:
        if plan in found:
            title = draft.titled("Reserves for the specimen policy", plan)
            name = draft.table(found[plan].listing(title))
            yield "Sample reserves", f"{name} shows the reserves for the specimen policy."

    paragraphs = draft.paragraphs(lambda plan: found[plan].paragraphs() if plan in found else ())
    paragraphs += draft.paragraphs(schedule)
    said = []
    for plans in grouped(found, lambda plan: (plan.is_exempt, found[plan].method)).values():
        plan = draft.sample(plans)
        shown = draft.demonstrate(plan, "specimen policy", [found[plan].worked()])
        said.append(f"The reserves for {draft.specimen_of(plan)} are worked in {shown}.")
    draft.section("Reserves", [*paragraphs, ("Sample calculation", " ".join(said))])
    for one in found.values():
        draft.method_tags += _TAGS.get(one.method, ["segments"])
        for name, table in one.tables.items():
            draft.uses(one.plan, name, "reserves", table)
        _confirm(draft, one)
