"""A product from a range: a row for each policy year, and each class, band and issue age."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from xladdin.cases import PER, Floats, Ints
from xladdin.errors import InputError, LimitError, PassedError
from xladdin.life.bands import least_face
from xladdin.life.plans import ALL_AGES, Plan, PlanYears, Unread
from xladdin.life.products import Product, Tier
from xladdin.life.rate_sense import implausible
from xladdin.mortality.table import MAX_AGE
from xladdin.notes import cached_with_notes, note
from xladdin.reading.grid import Grid, label, name_key, shown
from xladdin.reading.records import Records, read_records

_KEYS = ("class", "band", "issue_age", "year", "age")
# Columns that a schedule may add. Only those that are _SIGNED may be negative.
AMOUNTS = (
    "endowment", "policy_fee", "extra_premium", "current_premium", "dividend", "cash_value",
    "expense", "lapse_shift", "convertible", "conversion_credit", "current_extra_premium",
    "reserve", "refund", "benefit_of_premiums", "extra_share",
)  # fmt: skip
_SIGNED = ("lapse_shift", "reserve")
_OF_THE_PLAN = ("continues", "face")
PLAN_COLUMNS = (*_KEYS, *AMOUNTS, *_OF_THE_PLAN)
# Results that stand beside a plan in Ziock's tables, and so on the templates' Paper sheets.
_RESULTS = ("units", "deaths", "conversions", "withdrawals", "conversion_single_premium")


# Words in an unknown header that suggest one of those columns.
_SUGGESTS = {
    "endowment": r"matur|endow|survival_b|refund|return|(^|_)rop(_|$)",
    "cash_value": r"cash|surrender_(v|b)|(^|_)g?cs?v(_|$)|nonforfeit",
    "dividend": r"divid|bonus",
    "policy_fee": r"(^|_)fees?(_|$)",
    "current_premium": r"current",
}
ASSUMED, _ASSUMPTIONS = "assumption", r"commis|expens|lapse"  # the profit test takes these apart
_DIVIDES_ROWS = r"sex|gender|smok|tobacco|class|band|plan|product|code|form"


@cached_with_notes(16)
def product_from_grid(grid: Grid) -> Product:
    rows = _PlanRows(read_records(grid, ("benefit", "premium"), PLAN_COLUMNS, unused=_RESULTS))
    return Product({tier: rows.plan(tier, by_age) for tier, by_age in rows.groups().items()})


class _PlanRows:
    def __init__(self, records: Records) -> None:
        self.records, self.is_keyed = records, records.has("issue_age")
        self.unread: list[Unread] = []
        self.amounts = {name: records.array(name) for name in ("benefit", "premium")}
        for name in filter(records.has, AMOUNTS):
            with self._or_unread(name):
                blank = None if name in ("current_premium", "expense") else 0.0
                self.amounts[name] = records.array(name, blank, name in _SIGNED)
        self._check_unit()
        self._check_refund()
        self._sort_others()
        self.years, self.ages = (
            records.whole(name, least) if records.has(name) else None
            for name, least in (("year", 1), ("age", 0))
        )
        self.continues = records.array("continues", 0.0) if records.has("continues") else None
        self.face = None
        if records.has("face"):
            with self._or_unread("face"):
                self.face = self._faces()

    @contextmanager
    def _or_unread(self, name: str) -> Iterator[None]:
        try:
            yield
        except PassedError:
            raise
        except InputError as error:
            self.unread.append(Unread(shown(self.records.heading(name)), name, str(error)))

    def _faces(self) -> Floats:
        faces = self.records.array("face")
        for by_age in self.groups().values():
            own = faces[np.concatenate(list(by_age.values()))]
            if np.ptp(own) or not own[0]:
                raise InputError(f"{self.records.grid.name}: face must be one amount, above 0")
        return faces

    def _check_unit(self) -> None:
        """Premiums are for the benefits beside them, whatever their size."""
        stated = self.records.stated_amount("premium")
        if stated and stated[0] not in (PER, self.amounts["benefit"].max()):
            raise InputError(
                f"{self.records.grid.name} says {shown(stated[1])}, but its benefit is "
                f"{self.amounts['benefit'].max():,g}; give both per 1,000"
            )

    def _check_refund(self) -> None:
        """That column only describes an endowment or a cash value, and pays nothing itself."""
        paid = sum(self.amounts.get(name, 0) for name in ("endowment", "cash_value"))
        if np.any(self.amounts.get("refund", 0)) and not np.any(paid):
            del self.amounts["refund"]
            fault = "a refund is paid only if its amount is in the endowment or cash_value column"
            self.unread.append(
                Unread('"refund"', "endowment", f"plan has a refund column; {fault}")
            )

    def _sort_others(self) -> None:
        records, name = self.records, self.records.grid.name
        for place, head in records.others.items():
            cells = [records.grid.rows[row][place] for row in records.rows]
            is_key = re.search(_DIVIDES_ROWS, label(head)) and 1 < len(set(cells)) < len(cells)
            is_unordered = re.fullmatch("t|dur(ation)?", label(head)) and cells[0] not in (0, 1)
            if (is_key or is_unordered) and not records.has("year"):
                raise InputError(
                    f"{name}: the column {head} seems to say which row is which, but it is not "
                    f"one of {', '.join(_KEYS)}; rename it, or remove it"
                )
            like = [c for c, words in _SUGGESTS.items() if re.search(words, label(head))]
            if like and not records.has(like[0]):
                fault = (
                    f"{name}: the column {head} would be left out; if it is {like[0]}, give it "
                    'that header, and otherwise begin its header with "note"'
                )
                self.unread.append(Unread(head, like[0], fault))
            elif re.search(_ASSUMPTIONS, label(head)):
                fault = f"{name}: the column {head} belongs in the assumptions, not in the plan"
                self.unread.append(Unread(head, ASSUMED, fault))
            else:
                note(f"The column {head} in {name} is not used.")

    @property
    def _is_built(self) -> bool:
        header = [c for c in self.records.grid.rows[self.records.top] if c not in _KEYS[:2]]
        return header[:4] == ["issue_age", "year", "benefit", "premium"]

    def groups(self) -> dict[Tier, dict[int | None, list[int]]]:
        """The rows of each class and band, by issue age."""
        records, count = self.records, len(self.records.rows)
        names = records.texts("class") if records.has("class") else [""] * count
        spelt: dict[str, str] = {}
        spelling = {name: spelt.setdefault(name_key(name), name) for name in dict.fromkeys(names)}
        bands: list[float | None] = [None] * count
        if records.has("band"):
            cells, at = records.cells("band"), records.columns["band"]
            rows = dict(zip(cells[::-1], records.rows[::-1], strict=True))
            faces = {cell: least_face(records.grid, row, at) for cell, row in rows.items()}
            bands = [faces[cell] for cell in cells]
        ages = records.whole("issue_age", 0, MAX_AGE).tolist() if self.is_keyed else [None] * count
        found: dict[tuple[str, float | None], dict[int | None, list[int]]] = {}
        for row, (name, band, age) in enumerate(zip(names, bands, ages, strict=True)):
            found.setdefault((spelling[name], band), {}).setdefault(age, []).append(row)
        return {Tier(*key): by_age for key, by_age in found.items()}

    def _in_order(self, rows: Ints, whose: str) -> Ints:
        """By a year column that counts 1, 2, 3; or else as they stand, with no row left empty."""
        records = self.records
        if len(rows) > MAX_AGE:
            raise LimitError(
                f"{records.grid.name} has {len(rows)} policy years; the most is {MAX_AGE}"
            )
        if self.years is not None:
            return records.counted(rows, self.years, whose)
        lines = np.array([records.rows[row] for row in rows])
        if (holes := np.flatnonzero(np.diff(lines) != 1)).size:
            raise InputError(
                f"{records.grid.where(lines[holes[0]] + 1)} leaves a hole in the schedule{whose}; "
                "fill it, remove it, or add a year column"
            )
        return rows

    def _ages_served(self, rows: Ints, x: int | None) -> list[int]:
        """A year's age may be that at its start or at its end; one that never moves is x."""
        served = ALL_AGES[:-1].tolist() if x is None else [x]
        if self.ages is None:
            return served
        ages = self.ages[rows]
        first, is_fixed = int(ages[0]), len(ages) > 1 and not np.ptp(ages)
        served = [age for age in served if age in ((first,) if is_fixed else (first - 1, first))]
        off = np.flatnonzero(ages != first + np.arange(len(ages)) * (not is_fixed))
        if off.size or not served:
            where = self.records.where(rows[off[0] if off.size else 0], "age")
            raise InputError(f"{where}: this is not that year's age")
        return served

    def _check(self, rows: Ints, x: int | None, whose: str) -> None:
        benefit, premium = (self.amounts[name][rows] for name in ("benefit", "premium"))
        if not premium[0] or not benefit.any():
            name = self.records.grid.name
            raise LimitError(
                f"{name} needs a premium in its first year, and a death benefit{whose}"
            )
        endowment = self.amounts["endowment"][rows] if "endowment" in self.amounts else 0 * benefit
        if x is not None and (fault := implausible(x, premium, benefit, endowment)):
            raise LimitError(f"{self.records.where(rows[fault[0]], 'premium')}: {fault[1]}")
        if self.continues is not None and not (self.continues[rows[-1]] and endowment[-1]):
            where = self.records.where(rows[-1], "continues")
            raise InputError(
                f"{where}: continues may be 1 only in a last year that has an endowment"
            )

    def plan(self, tier: Tier, by_age: dict[int | None, list[int]]) -> Plan:
        blocks: list[Ints] = []
        served: dict[int, int] = {}
        for x in sorted(by_age, key=lambda age: age or 0):
            whose = ", ".join(filter(None, (str(tier), "" if x is None else f"issue age {x}")))
            whose = f" for {whose}" * bool(whose)
            rows = self._in_order(np.array(by_age[x]), whose)
            self._check(rows, x, whose)
            served |= dict.fromkeys(self._ages_served(rows, x), len(blocks))
            blocks.append(rows)
        years, rows = np.array([len(block) for block in blocks]), np.concatenate(blocks)

        def laid_out(values: Floats) -> Floats:
            by_year = np.zeros((len(years), years.max()))
            by_year[np.arange(years.max()) < years[:, None]] = values[rows]
            return by_year

        columns = {name: laid_out(values) for name, values in self.amounts.items()}
        return Plan(
            str(tier) or ("rate book" if self.is_keyed else f"{years[0]}-year schedule"),
            continues=self.continues is not None and bool(self.continues.any()),
            schedule=PlanYears(columns, years, served),
            face=None if self.face is None else float(self.face[rows[0]]),
            unread=tuple(self.unread),
            is_built=self._is_built,
        )
