"""A memorandum while it is written: its sections, and its numbered tables and demonstrations."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from xladdin.mortality.table import Table
from xladdin.reading.grid import Cell
from xladdin.reading.needs import in_words
from xladdin.sheets.exhibits.contents import Demonstration, Listing, Prose
from xladdin.sheets.exhibits.memorandum.filed import FiledPlan
from xladdin.sheets.exhibits.memorandum.words import capitalized, grouped
from xladdin.sheets.look import TEXT

Paragraph = tuple[str, str]  # a label, and its text


class Memorandum:
    def __init__(self, plans: Sequence[FiledPlan]) -> None:
        self.plans = plans
        self.exempt = [plan for plan in plans if plan.is_exempt]
        self.valued = [plan for plan in plans if not plan.is_exempt]
        self.sections: list[Prose] = []
        self.tables: list[Listing] = []
        self.demonstrations: list[Demonstration] = []
        self.method_tags: list[str] = []
        self._mortality: dict[tuple[str, str], dict[FiledPlan, Table]] = {}
        # For the checklist: what is missing, and what the memorandum says on our assumption.
        self.open_items: list[str] = []
        self.to_confirm: dict[str, str] = {}

    def sample(self, plans: Sequence[FiledPlan]) -> FiledPlan:
        """Of these, the one whose specimen is demonstrated."""
        return max(plans, key=lambda plan: plan.has_the_specimen)

    def section(self, title: str, paragraphs: Iterable[Paragraph]) -> None:
        self.sections.append(Prose(f"Section {len(self.sections) + 1}", title, list(paragraphs)))

    def for_plans(self, plans: Sequence[FiledPlan], text: str) -> str:
        """The text, after the names of the plans that it is true of, unless that is all."""
        if len(plans) == len(self.plans):
            return text
        return f"For {in_words([plan.name for plan in plans])}: {text}"

    def paragraphs(self, of_plan: Callable[[FiledPlan], Iterable[Paragraph]]) -> list[Paragraph]:
        """What the plans say under each label: once if they agree, and otherwise for each."""
        said = [(plan, *one) for plan in self.plans for one in dict.fromkeys(of_plan(plan))]
        return [
            (label, "\n".join(self._each(under)))
            for label, under in grouped(said, lambda one: one[1]).items()
        ]

    def _each(self, said: Iterable[tuple[FiledPlan, str, str]]) -> list[str]:
        alike = grouped(said, lambda one: one[2])
        return [self.for_plans([one[0] for one in own], text) for text, own in alike.items()]

    def lines(self, of_plan: Callable[[FiledPlan], Iterable[str]]) -> list[str]:
        return self._each((p, "", text) for p in self.plans for text in dict.fromkeys(of_plan(p)))

    def uses(self, plan: FiledPlan, rate_class: str, purpose: str, table: Table) -> None:
        self._mortality.setdefault((rate_class, purpose), {})[plan] = table

    @property
    def mortality(self) -> dict[str, Table]:
        """Each table by its class and purpose, and by its plans where those differ."""
        found = {}
        for (rate_class, purpose), tables in self._mortality.items():
            alike = grouped(tables.items(), lambda pair: pair[1].name)
            for own in alike.values():
                plans = f" in {in_words([p.name for p, _ in own])}" if len(alike) > 1 else ""
                found[f"{rate_class}: {purpose}{plans}"] = own[0][1]
        return found

    def specimen_of(self, plan: FiledPlan) -> str:
        return f"the {plan.name} specimen" if len(self.plans) > 1 else "the specimen policy"

    def titled(self, title: str, plan: FiledPlan) -> str:
        return f"{title}, {plan.name}" if len(self.plans) > 1 else title

    def table(self, listing: Listing) -> str:
        """Add a table, and give its name."""
        self.tables.append(listing)
        return f"Table {len(self.tables)}"

    def by_plan(self, listing: Listing, rows: dict[FiledPlan, list[list[Cell]]]) -> Listing:
        """The listing with these rows, and with a column for the plan if there are several."""
        if len(self.plans) == 1:
            return replace(listing, rows=rows.get(self.plans[0], []))
        return replace(
            listing,
            headers=["Plan", *listing.headers],
            formats=[TEXT, *listing.formats],
            rows=[[capitalized(plan.name), *row] for plan, own in rows.items() for row in own],
        )

    def demonstrate(self, plan: FiledPlan, whose: str, steps: Sequence[Demonstration]) -> str:
        """Add the demonstrations for one policy, and give their names."""
        first = len(self.demonstrations) + 1
        self.demonstrations += [
            replace(one, title=self.titled(f"{one.title}: {whose}", plan), policy=str(first))
            for one in steps
        ]
        return numbered("Demonstration", range(first, len(self.demonstrations) + 1))


def numbered(kind: str, numbers: range) -> str:
    if len(numbers) == 1:
        return f"{kind} {numbers[0]}"
    return f"{kind}s {numbers[0]} {'and' if len(numbers) == 2 else 'to'} {numbers[-1]}"
