"""A scan: the tables, then the columns on each table, then single results and what is derived."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from xladdin.checking.tolerances import MATCH
from xladdin.identifying import listing
from xladdin.mortality.names import find_table
from xladdin.reading.addresses import Area
from xladdin.sheets.scanning import formulas
from xladdin.sheets.scanning.column_search import ColumnSearch
from xladdin.sheets.scanning.finds import COLUMN, KINDS, TABLE, TYPED, Find
from xladdin.sheets.scanning.result_search import Results
from xladdin.sheets.scanning.runs import SHORTEST, Run, typed_over
from xladdin.sheets.scanning.survey import Survey
from xladdin.sheets.scanning.tables import Source, is_whole_table


class Scan:
    """`tables` are tried besides the book's own. `done` is told what share of the work is."""

    @np.errstate(all="ignore")
    def __init__(
        self,
        path: Path,
        tables: Sequence[str] = (),
        done: Callable[[float], object] = lambda _: None,
    ) -> None:
        self.path, self._survey = path, (survey := Survey(path))
        survey.add_sources(Source(find_table(text), [], None, 0, given=text) for text in tables)
        ColumnSearch(survey).run(done)
        (results := Results(survey)).run()
        self.unexplained = results.unexplained
        sheets = list(survey.values)
        self.finds = sorted(
            [*self._tables(), *self._with_causes(), *self._typed()],
            key=lambda f: (KINDS.index(f.kind), sheets.index(f.sheet), f.area.left, f.area.top),
        )

    def _with_causes(self) -> Iterator[Find]:
        for find in self._survey.finds:
            is_told = find.kind == COLUMN and find.differing
            yield replace(find, facts=find.facts | {"cause": _cause(find)}) if is_told else find

    def _tables(self) -> Iterator[Find]:
        told: list[Run] = []
        held = (source for source in self._survey.sources if source.runs)
        for source in sorted(held, key=lambda s: (not s.fits, not s.is_used, -len(s.runs))):
            first = source.runs[0]
            if source.fits:
                yield self._library_table(source)
            elif source.is_adjusted or any(run.holds(first) for run in told):
                continue
            elif source.is_used or self._is_plainly_mortality(source):
                # Only a column that rests on a grid shows how the grid is laid out.
                is_sure = source.is_used or len(source.runs) == 1
                formula = f"={source.argument(first.sheet)}" * is_sure
                words = f"the book's own mortality, as {source.holds}, which no library table fits"
                yield Find(TABLE, first.sheet, source.area, words, formula)
            else:
                continue
            told += source.runs

    def _library_table(self, source: Source) -> Find:
        (fit, *rivals), sheet = source.fits, source.runs[0].sheet
        others = [listing.table_id(rival) for rival in rivals]
        words = f"{fit.text}: {listing.table_name(fit)}; {listing.reading(fit)}"
        words += f". These fit as well: {', '.join(map(str, others))}" * bool(others)
        facts = {
            "id": listing.table_id(fit),
            "table": fit.text,
            "multiple": fit.multiple,
            "ages_that_differ": listing.differing(fit),
            "also_fit": others,
        }
        each = [
            self._survey.verified(sheet, run.area, formula, "death rates")
            for run, formula in formulas.table_formulas(source)
        ]
        outcomes = list(filter(None, each)) if all(each) else []
        if outcomes and (
            unmet := sum(len(r.values) for r in source.runs)
            - sum(len(o.addresses) for o in outcomes)
        ):
            words += f". {unmet:,} rates are at ages that the library lacks, and are not compared"
        whole = f"=MORT_TABLE({source.argument(sheet)})"
        formula = outcomes[0].check.formula if len(outcomes) == 1 else whole
        return Find(TABLE, sheet, source.area, words, formula, outcomes, facts)

    def _is_plainly_mortality(self, source: Source) -> bool:
        """Whether it is named so or rises as a table does, and nothing else explains it."""
        first = source.runs[0]
        says = re.search(
            r"mortality|\bq_?x?\b|_qx\b|\bl_?x\b", f"{first.heading} {first.sheet}", re.I
        )
        is_whole = len(source.runs) == 1 and is_whole_table(first.values)
        return (
            bool(says or is_whole)
            and not self._survey.is_covered(first.sheet, first.area)
            and len(source.runs) != 2
            and len(first.values) >= SHORTEST
        )

    def _typed(self) -> Iterator[Find]:
        for sheet, values in self._survey.values.items():
            for at, value in typed_over(values, self._survey.checker.formula_cells(sheet) or set()):
                place = Area.parse(at)
                if not isinstance(values.get((place.top, place.left - 1)), str):  # a labeled input
                    is_last = values.get((place.top + 1, place.left)) is None
                    where = "at the end of" if is_last else "in"
                    words = f"{value:.12g} is typed {where} a column of formulas"
                    yield Find(
                        TYPED, sheet, place, words, facts={"value": value, "is_last": is_last}
                    )


def _cause(find: Find) -> str | None:
    """Why a few cells of a column differ, as far as those cells show."""
    c = find.outcomes[0].comparison
    places = [place for place, state in enumerate(c.states) if state != MATCH]
    if all(c.cells[at].is_typed for at in places) and not all(cell.is_typed for cell in c.cells):
        return "they are typed over its formulas"
    if all((c.cells[at].value or 0) < 0 and c.ours[at] == 0 for at in places):
        return "the book does not floor it at zero"
    if places[0] + len(places) == len(c.states):
        return "they are its last, as when a table is closed in another way"
    return None
