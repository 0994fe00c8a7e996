"""The specimen's reserve, worked in ordinary formulas. Its names begin with "r"."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import by_year
from xladdin.life.basis import Basis
from xladdin.life.plans import Plan
from xladdin.life.valuation import Valuation
from xladdin.sheets.exhibits.contents import Demonstration, Line, Worksheet, agreement_by_year
from xladdin.sheets.exhibits.memorandum.limits_working import basis_lines, value_line
from xladdin.sheets.look import COUNT, FINE, MONEY, WHOLE
from xladdin.valuation import model_820
from xladdin.valuation.funding import Periods
from xladdin.valuation.methods import FPT, NET_LEVEL, NPR, TOTAL, Reserving
from xladdin.valuation.model_830 import Model830, scheduled_premiums
from xladdin.valuation.net_premium_reserve import ADJUSTED_SHARES, net_premium_reserve

_CLAIMS = "{rb}*{rq}*{rclaim}+{re}*(1-{rq})/(1+{ri})"


class _Method(NamedTuple):
    """One method's part of the demonstration."""

    held: str  # the reserve at the year's end, once any endowment has been paid
    columns: Sequence[Line] = ()  # for the main worksheet
    parts: Sequence[Line | Worksheet] = ()


def _present_values(staying: str, benefits: str) -> list[Line]:
    return [
        Line("rp", "Discount and persistency factor", f"={staying}/(1+{{ri}})"),
        value_line("rbs", "PV of benefits", benefits, "{rp}"),
        value_line("rgs", "PV of premiums", "{rg}", "{rp}"),
    ]


def _uniform(v: Valuation, x: int, method: str) -> _Method:
    t = int(method == FPT and v.paying[x] > 1)
    ratio = Line("rshare", "Net premium ratio", f"={{rbs[{t}]}}/{{rgs[{t}]}}")
    return _Method("{rbs+1}-{rshare}*{rgs+1}", _present_values("(1-{rq})", _CLAIMS), [ratio])


def _net_premium_reserve(v: Valuation, x: int, n: int) -> _Method:
    npr = net_premium_reserve(v)
    shock = int(npr.limited_shock[x].argmax())  # 0 if no limit applies
    needed, present = "({rbs[0]}+2.5*{rb[0]}/1000)", f"{{rd[{shock}]}}"
    claims, adjusted = f"{{rbs[{shock}]}}", f"{{ras[{shock}]}}"
    before = f"=({needed}-1.35*{present}*{claims})/({{ras[0]}}-{present}*{adjusted})"
    after = f"=1.35*{claims}/{adjusted}"
    if not shock:
        before, after = f"={needed}/{{ras[0]}}", "={rbefore}"
    net = f"={{rg}}*{{rcounts}}*IF({{rt}}>{shock},{{rafter}},{{rbefore}})"
    premiums = [
        Line("rt2", "Year", "={rt}", WHOLE),
        Line("rcounts", "Adjusted premium factor", by_year(ADJUSTED_SHARES, n), FINE),
        Line("rd", "Discounted survivors", [1, *["={rd-1}*{rp-1}"] * n]),
        value_line("ras", "PV of adjusted premiums", "{rg}*{rcounts}", "{rp}"),
        Line("rnet", "Net premium", net, FINE),
        value_line("rns", "PV of net premiums", "{rnet}", "{rp}"),
    ]
    surrenders = "{rw}*MAX(0,{rcv}-{re})*(1-{rq})/(1+{ri})"
    return _Method(
        "MAX(0,{rcv}-{re},{rbs+1}-{rns+1})",
        [
            Line("rw", "Lapse rate", npr.lapses[x, :n], FINE),
            *_present_values("(1-{rq})*(1-{rw})", f"{_CLAIMS}+{surrenders}")[:2],
        ],
        [
            Line("rbefore", "Net premium ratio, applied to adjusted premiums", before),
            Line("rafter", "Net premium ratio after the shock lapse", after),
            Worksheet("Net premiums", n, premiums),
        ],
    )


class _Funding(NamedTuple):
    """Net premiums by periods, as the engine finds them, and the reserve that they leave."""

    key: str  # with which its names begin
    title: str
    ends: Any = None  # a column of 1 where a period ends, if any does
    funds: Any = None
    q: str = "rq"
    premium: str = "rg"
    reduction: float = 0  # of the expense allowance
    is_floor: bool = False  # the reserve looks only to its period's end
    is_cut: bool = False  # no net premium is above the gross

    def _named(self, line: Line) -> Line:
        """Formulas are written with # for the key, and with {q} and {g} for its own columns."""

        def own(text: Any) -> Any:
            if not isinstance(text, str):
                return text
            text = text.replace("{q", f"{{{self.q}").replace("{g", f"{{{self.premium}")
            return text.replace("#", self.key)

        content = line.content
        content = list(map(own, content)) if isinstance(content, list) else own(content)
        return Line(own(line.name), line.label, content, line.format)

    def parts(self, n: int) -> list[Line | Worksheet]:
        periods, within, share = [], "{#p}", "={#share-1}"
        benefits, received = "{#claims}", ""
        if self.ends is not None:
            periods.append(Line("#ends", "Period ends (1 if so)", self.ends, COUNT))
            within = "{#p}*(1-{#ends})"
        if self.funds is not None:
            periods.append(Line("#fund", "Cash value provided for", self.funds, MONEY))
            benefits, received = "{#claims}+{#fund}*{#p}", "-{#fund-1}"
        if self.ends is not None:
            share = f"=IF({{#ends-1}}=1,IF({{#g}}>0,({{#b}}{received})/{{#g}},0),{{#share-1}})"
        paid = "MIN({#net},{rgross})" if self.is_cut else "{#net}"
        outgo, carried = (benefits, within) if self.is_floor else ("{#claims}", "{#p}")
        columns = [
            Line("#t", "Year", "={rt}", WHOLE),
            *periods,
            Line("#p", "Discount and survival factor", "=(1-{q})/(1+{ri})"),
            Line("#claims", "Cost of benefits", "={rb}*{q}*{rclaim}+{re}*{#p}", FINE),
            value_line("#b", "PV of benefits", benefits, within),
            value_line("#g", "PV of premiums", "{g}", within),
            value_line("#a", "Annuity", "IF({g}>0,1,0)", within),
            Line("#share", "Net premium ratio", ["=({#b}+{#allowance})/{#g}", *[share] * n]),
            Line("#net", "Net premium", "={#share}*{g}", FINE),
            value_line("#v", "Reserve", f"{outgo}-{paid}", carried),
        ]
        less = f"-{self.reduction:.12g}" if self.reduction else ""
        renewal = f"MIN(({{#b[0]}}-{{#claims[0]}})/({{#a[0]}}-1),{{rcap}}){less}"
        allowance = f"=IF({{#a[0]}}>1,MAX(0,{renewal}-{{rb[0]}}*{{q[0]}}*{{rclaim}}),0)"
        return [
            self._named(Line("#allowance", f"{self.title}: expense allowance", allowance)),
            Worksheet(self.title, n, list(map(self._named, columns))),
        ]


def _nineteen_pay(v: Valuation, x: int, n: int) -> list[Line | Worksheet]:
    later = v.table.rates(x + 1) if v.paying[x] > 1 else v.table.rates(x)
    carried, average = "(1-{cq})/(1+{ri})", f"AVERAGE({{rb[{min(1, n - 1)}:10]}})"
    columns = [
        Line("ct", "Duration", np.arange(len(later)), WHOLE),
        Line("cq", "Death rate, from issue age plus 1", later),
        value_line("cinsurance", "Insurance of 1", "{cq}*{rclaim}", carried),
        value_line("cannuity", "Annuity for 19 years", "IF({ct}<19,1,0)", carried),
    ]
    return [
        Line("rcap", "19-payment life premium", f"={average}*{{cinsurance[0]}}/{{cannuity[0]}}"),
        Worksheet("The 19-payment life premium", len(later), columns),
    ]


def _segment_ends(model: Model830, x: int, n: int) -> list[Line]:
    is_select = (model.v.table.q[x] != model.v.table.q_ultimate[x]).any()
    ratio = model.mortality_ratio[x, :n] if is_select else "=MAX(1,{rq+1}/{rq})"
    rise = "=IF({rper}>0,{rper+1}/{rper},IF({rper+1}>0,1000,0))"
    return [
        Line("rt2", "Year", "={rt}", WHOLE),
        Line("rper", "Premium per 1,000 of face", "=IF({rb}>0,1000*{rg}/{rb},{rg})", FINE),
        Line("rrise", "Premium ratio", rise),
        Line("rratio", "Mortality ratio", ratio),
        Line("rends", "Segment ends (1 if so)", "=IF({rrise}>{rratio}*1.000000001,1,0)", COUNT),
    ]


def _of(periods: Periods, x: int, n: int) -> dict[str, Any]:
    funds = periods.funds[x, :n]
    return {"ends": 1 * periods.ends[x, :n], "funds": funds if funds.any() else None}


def _model_830(model: Model830, x: int, n: int, method: str) -> _Method:
    v, columns, tests = model.v, [], []
    fundings, terms = [_Funding("ru", "Unitary reserve")], ["0", "{ruv+1}"]
    if model.segments.ends[x].any():
        funds = _of(model.segments, x, n)["funds"]
        fundings.append(_Funding("rs", "Segmented reserve", "={rends}", funds))
        tests.append(Worksheet("Segments", n, _segment_ends(model, x, n)))
        terms.append("{rsv+1}")
    if method == TOTAL:
        columns.append(Line("rgross", "Gross premium, with fee", model.gross[x, :n], FINE))
        if model.x_factors:
            columns.append(Line("rx", "Death rate, with X", model.deficiency_policy.q[x, :n]))
        q, quantities = "rx" if model.x_factors else "rq", []
        for basic in list(fundings):
            key, title = f"{basic.key}d", f"{basic.title}, on gross premiums where lower"
            fundings.append(basic._replace(key=key, title=title, q=q, is_cut=True))
            is_short = f"SUMPRODUCT(1*({{{key}net[:]}}>{{rgross[:]}}))>0"
            quantities.append(f"IF({is_short},{{{key}v+1}},0)")
        either = "IF({ruv+1}>MAX({rsv+1},0)+0.000000001," + ",".join(quantities) + ")"
        terms += ["{rcv}-{re}", either if len(quantities) > 1 else quantities[0]]
    if model.unusual_values.ends[x].any():
        columns.append(Line("rlow", "Scheduled premium", scheduled_premiums(v)[x, :n], FINE))
        unusual, title = _of(model.unusual_values, x, n), "Floor for unusual cash values"
        fundings.append(_Funding("rf", title, **unusual, premium="rlow", is_floor=True))
        terms.append("{rfv+1}")
    if (deposit := model_820.to_the_assumed_ending_date(v)).ends[x].any():
        less = model_820.EXCESS_PREMIUM_SHARE * model_820.excess_first_premium(v)[x]
        title = "Floor for an excess first premium"
        fundings.append(_Funding("rz", title, **_of(deposit, x, n), reduction=less, is_floor=True))
        terms.append(f"IF({{rt}}<={deposit.ends[x].argmax() + 1},{{rzv+1}},0)")
    parts = [part for funding in fundings for part in funding.parts(n)]
    return _Method(f"MAX({','.join(terms)})", columns, [*tests, *parts, *_nineteen_pay(v, x, n)])


def reserve(
    x: int, plan: Plan, basis: Basis, reserving: Reserving, filed: Sequence[Any]
) -> Demonstration:
    v, method = reserving.valuation(plan, basis), reserving.method
    n, q, premium = int(v.term[x]), v.table.q, v.premium.all
    if method == NPR:
        own, premium = _net_premium_reserve(v, x, n), net_premium_reserve(v).gross
    elif method in (NET_LEVEL, FPT):
        own = _uniform(v, x, method)
    else:
        model = reserving.model_830(v)
        own, q = _model_830(model, x, n, method), model.policy.q
    cash = [Line("rcv", "Cash value", v.amounts("cash_value")[x, :n], MONEY, is_optional=True)]
    columns = [
        Line("rt", "Year", 1 + np.arange(n), WHOLE),
        Line("rq", "Death rate", q[x, :n]),
        Line("rb", "Death benefit", v.benefit[x, :n], MONEY),
        Line("re", "Endowment", v.endowment[x, 1 : n + 1], MONEY, is_optional=True),
        *(cash if method in (NPR, TOTAL) else ()),
        Line("rg", "Gross premium" if plan.schedule else "Premium pattern", premium[x, :n], FINE),
        *own.columns,
        Line("rheld", "Terminal reserve", f"={{re}}+{own.held}", FINE),
        Line("rfiled", "Figure filed", filed, FINE),
    ]
    return Demonstration(
        "The net premium reserve" if method == NPR else "The reserve",
        f"For issue age {x}, per $1,000. Present values (PV) are at the start of each policy year, "
        "and the terminal reserve is at its end.",
        [
            *basis_lines("r", v.basis),
            *(part for part in own.parts if isinstance(part, Line)),
            agreement_by_year("rheld", "rfiled"),
            Worksheet("Reserves", n, columns),
            *(part for part in own.parts if isinstance(part, Worksheet)),
        ],
    )
