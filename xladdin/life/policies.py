"""Particular policies of one plan, each with its own issue age, face amount and rates."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xladdin.cases import Cases, Floats, Ints
from xladdin.life.plans import Plan, PlanYears
from xladdin.mortality.table import Table


@dataclass(frozen=True, eq=False)
class ListedPolicies(Plan):
    """Wherever a plan's values go by issue age, these go by the policy's place in the list."""

    x: Ints = field(kw_only=True)
    faces: Floats = field(kw_only=True)

    @classmethod
    def of(
        cls, plan: Plan, x: Ints, faces: Floats, columns: Mapping[str, Floats], years: Ints
    ) -> "ListedPolicies":
        """The plan must have been checked at these issue ages."""
        schedule = PlanYears(columns, years)
        return cls(plan.name, continues=plan.continues, schedule=schedule, x=x, faces=faces)

    @property
    def issue_ages(self) -> Ints:
        return self.x

    def shape(self, table: Table) -> tuple[int, int]:
        assert self.schedule is not None
        return len(self.x), min(int(self.schedule.years.all.max()) + 2, table.width)

    def face_amounts(self, x: Cases) -> Cases:
        return self.faces[x, None]

    def fits(self, x: Cases, table: Table) -> Cases:
        return x < len(self.x)

    def one(self, place: int) -> Plan:
        """One of them, as an ordinary plan for its issue age."""
        assert self.schedule is not None
        columns = {name: rows[place, None] for name, rows in self.schedule.columns.items()}
        schedule = PlanYears(columns, self.schedule.years.all[place, None], {int(self.x[place]): 0})
        face = float(self.faces[place])
        return Plan(self.name, continues=self.continues, schedule=schedule, face=face)
