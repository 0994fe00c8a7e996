"""The search for single results and for derived columns, and their test on other inputs."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from xladdin.checking.tolerances import Tolerance, read_legacy
from xladdin.checking.verdict import AGREES
from xladdin.errors import CellError, XladdinError
from xladdin.reading.addresses import Area
from xladdin.reading.needs import in_words
from xladdin.sheets.comparing.changed_inputs import Place, recalculated
from xladdin.sheets.comparing.outcome import Checker
from xladdin.sheets.comparing.workings import Filled, Precedents, Quantity, moved
from xladdin.sheets.scanning.derived import Substitution
from xladdin.sheets.scanning.finds import DERIVED, RESULT, Find
from xladdin.sheets.scanning.runs import SHORTEST
from xladdin.sheets.scanning.single_results import Candidate, ResultSearch
from xladdin.sheets.scanning.survey import Survey, likeliest
from xladdin.sheets.scanning.tables import Source

CONFIRMED, DEPARTS, UNTRIED = "confirmed", "departs", "not calculated"
_MOST_READINGS, _MOST_WITH_TIES, _MOST_RESULTS = 3, 18, 200
_CHANCE, _SOUGHT = 1e-3, 2e-5  # of a fit by luck; and how near a goal seek comes, relatively
_SHORTER = r"(?i)pay|prem|duration|elapsed|zahl"  # of two equal periods, this one is shortened more
_A_RESULT = r"(?i)premium|prime\b|pr\u00e4mie|reserve|cash value"


def _changed(inputs: Iterable[Quantity], trial: int) -> dict[Place, float]:
    """A little, so that a term still fits its table and a duration its term.

    Inputs that are equal are drawn apart, or else one could be taken for another.
    """
    changed, seen = {}, Counter[float]()
    for one in sorted(inputs, key=lambda one: (bool(re.search(_SHORTER, one.label)), one.place)):
        assert one.place is not None
        if one.value % 1 or not 0 <= one.value <= 120:
            more = 0.1 * trial + 0.03 * seen[one.value]
            changed[one.place] = float(f"{one.value * (1 + more):.6g}")
        elif one.is_an_age:
            changed[one.place] = one.value + trial
            continue
        else:
            changed[one.place] = max(one.value - trial - 2 * seen[one.value], 1)
        seen[one.value] += 1
    return changed


class Results:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.unexplained: list[tuple[str, Area]] = []
        self._readings: dict[Place, list[tuple[Find, tuple[Quantity, ...]]]] = {}
        self._sources: dict[str, Source] = {}
        self._in_columns = {
            (run.sheet, at)
            for run in survey.runs
            if run.is_key or any(map(run.is_smooth, survey.keys(run)[:1]))
            for at in run.area.cells()
        }

    def run(self) -> None:
        survey = self.survey
        formulas = [f for sheet in survey.values for f in survey.workings.filled(sheet)]
        self._typed_results(
            [f for f in formulas if survey.tables_under(survey.under(f.sheet, f.area))]
        )
        self._settle()
        left = [f for f in formulas if self._is_wanted(f)]
        left.sort(key=lambda f: len(survey.under(f.sheet, f.area).formulas))
        singles = [f for f in left if f.area.shape[0] == 1][:_MOST_RESULTS]
        for formula in singles:
            self._read(formula.sheet, formula.area, survey.under(formula.sheet, formula.area))
        self._settle()
        while len(left) > len(left := [f for f in left if not self._is_derived(f)]):
            pass
        self.unexplained = [(f.sheet, f.area) for f in left]

    def _is_wanted(self, formula: Filled) -> bool:
        """A life-contingent column; or a cell that stands apart from any, or has its own label."""
        survey, sheet, area = self.survey, formula.sheet, formula.area
        values = survey.values[sheet]
        is_apart = (sheet, area[:2]) not in self._in_columns or isinstance(
            values.get((area.top, area.left - 1)), str
        )
        return (
            (area.shape[0] >= SHORTEST - 1 or (area.shape[0] == 1 and is_apart))
            and any(isinstance(cell := values.get(at), float) and cell for at in area.cells())
            and not survey.is_covered(sheet, area)
            and not any(
                s.runs and s.runs[0].sheet == sheet and s.area.holds(*area[:2])
                for s in survey.sources
            )
            and bool(survey.tables_under(survey.under(sheet, area)))
        )

    def _typed_results(self, formulas: list[Filled]) -> None:
        """A premium that was found by a goal seek is typed, and is then an input to the rest."""
        workings = self.survey.workings
        for sheet in dict.fromkeys(f.sheet for f in formulas):
            under = Precedents(workings, list(workings.filled(sheet)))
            for value, place, label in under.inputs:
                if place and re.search(_A_RESULT, label) and round(value, 4) != value:
                    self._read(place[0], Area(*place[1:], *place[1:]), under, _SOUGHT * abs(value))

    def _read(self, sheet: str, area: Area, under: Precedents, near: float = 0) -> None:
        survey = self.survey
        (figure,) = read_legacy([[survey.values[sheet][area[:2]]]])[0]
        value, room = figure.value or 0, max(figure.allowed(Tolerance()), near)
        if room > 1e-3 * abs(value):
            return
        label = survey.workings.label(sheet, *area[:2])
        search = ResultSearch(sheet, value, room, under, label)
        has_ties = len({one.value for one in under.inputs}) < len(under.inputs)
        most = _MOST_WITH_TIES if has_ties and len(under.inputs) < 20 else _MOST_READINGS

        def found() -> Iterator[tuple[Find, tuple[Quantity, ...]]]:
            for source in likeliest(survey.tables_under(under), under):
                for one in islice(search.candidates(source), most):
                    if find := self._result(sheet, area, one, label, is_typed=bool(near)):
                        chance = search.tries * room / abs(value) / 5
                        facts = {
                            "table": source.argument(sheet).strip('"'),
                            "is_telling": chance < (0.05 if near else _CHANCE),
                        }
                        self._sources[find.place] = source
                        yield replace(find, facts=find.facts | facts), one.used

        if readings := list(islice(found(), most)):
            self._readings[sheet, *area[:2]] = sorted(readings, key=lambda one: -len(one[1]))

    def _result(
        self, sheet: str, area: Area, one: Candidate, label: str, is_typed: bool
    ) -> Find | None:
        outcome = self.survey.verified(sheet, area, one.formula, one.words, 0 if is_typed else 1)
        if outcome is None or outcome.comparison.ours[0] is None:
            return None
        facts = {
            "label": label,
            "interest": one.interest,
            "is_typed": is_typed,
            "ours": outcome.comparison.ours[0],
        }
        return Find(RESULT, sheet, area, one.words, one.formula, [outcome], facts)

    def _trials(self) -> list[Checker]:
        """The workbook with every input of those readings changed, twice over."""
        survey = self.survey
        tested = [(p, own) for p, own in self._readings.items() if not own[0][0].facts["is_typed"]]
        unders = [survey.under(p[0], own[0][0].area) for p, own in tested]
        inputs = {q.place: q for _, own in tested for _, used in own for q in used if q.place}
        needed = {sheet for under in unders if not under.calls_macro for sheet in under.sheets}
        needed |= {
            sheet
            for s in survey.sources
            for sheet in [run.sheet for run in s.runs[:1]]
            if needed and s.picks and s.is_used and sheet in needed
        }
        if not (inputs and needed):
            return []
        path, book = survey.checker.path, survey.checker.book
        try:
            moving = [one for at, one in inputs.items() if at[0] in needed]
            changes = (_changed(moving, trial) for trial in (1, 2))
            return [Checker(path, recalculated(book, path.parent, own, needed)) for own in changes]
        except XladdinError:
            return []

    def _settle(self) -> None:
        """Of the readings that fit a figure, the one that follows it when the inputs change."""
        trials = self._trials()
        while self._readings:
            readings = self._readings.popitem()[1]
            tested = [(find, self._on_other_inputs(find, used, trials)) for find, used in readings]
            find, verdict = min(tested, key=lambda one: (CONFIRMED, UNTRIED, DEPARTS).index(one[1]))
            facts = dict(find.facts)
            if facts.pop("is_telling") or verdict == CONFIRMED:
                self.survey.keep(
                    replace(find, facts=facts | {"on_other_inputs": verdict}),
                    self._sources[find.place],
                )

    @staticmethod
    def _on_other_inputs(find: Find, used: tuple[Quantity, ...], trials: list[Checker]) -> str:
        verdicts, (stock,) = [], find.outcomes
        for trial in trials if used and not find.facts["is_typed"] else ():
            try:
                found = trial.run(stock.check, explain=False).comparison
            except XladdinError:
                continue
            if (
                found.cells[0].value is not None
                and found.ours[0] is not None
                and not isinstance(found.cells[0].cell, CellError)
            ):
                verdicts.append(found.verdict == AGREES)
        return UNTRIED if not verdicts else CONFIRMED if all(verdicts) else DEPARTS

    def _is_derived(self, formula: Filled) -> bool:
        survey, sheet, area = self.survey, formula.sheet, formula.area
        if survey.is_covered(sheet, area):
            return True
        substitution, rows = Substitution(survey, formula), area.shape[0]
        if not (text := substitution.formula()):
            return False
        label = survey.workings.label(sheet, *area[:2]) if rows == 1 else self._heading(formula)
        places = [
            p.place if p.sheet != sheet else str(p.area)
            for p in {id(p): p for p in substitution.parts}.values()
        ]
        words = f"the book's own arithmetic on {in_words(places)}"
        is_typed = any(part.facts.get("is_typed") for part in substitution.parts)
        if is_typed and rows > 1:
            return False
        # It is right by construction, if it is right at both ends.
        last = max(r for r, c in area.cells() if survey.values[sheet].get((r, c)))
        outcomes = [
            survey.verified(
                sheet,
                area._replace(top=row, bottom=row),
                moved(text, row - area.top),
                words,
                not is_typed,
            )
            for row in dict.fromkeys((area.top, last))
        ]
        if not all(outcomes):
            return False
        verified = list(filter(None, outcomes))
        facts = {"label": label, "is_typed": is_typed, "ours": verified[0].comparison.ours[0]}
        survey.keep(Find(DERIVED, sheet, area, words, text, verified, facts))
        return True

    def _heading(self, formula: Filled) -> str:
        runs = (r for r in self.survey.runs if r.sheet == formula.sheet and not r.is_across)
        return next((r.heading for r in runs if r.area.holds(*formula.area[:2])), "")
