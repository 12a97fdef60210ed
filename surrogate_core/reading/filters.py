"""Choosing rows by what another column holds."""

import operator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.cells import Kind
from surrogate_core.reading.dates import parse_dates
from surrogate_core.reading.notes import Change
from surrogate_core.reading.table import Column, Table
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import Flags, InputError

_TEXT_TESTS = {
    "is": pc.equal,
    "contains": pc.match_substring,
    "begins with": pc.starts_with,
}
_OPPOSITES = {
    "is not": "is",
    "does not contain": "contains",
    "does not begin with": "begins with",
}
_COMPARISONS = {
    "is at least": operator.ge,
    "is at most": operator.le,
    "is above": operator.gt,
    "is below": operator.lt,
}
TEXT_RELATIONS = (*_TEXT_TESTS, *_OPPOSITES)
ORDER_RELATIONS = (*_COMPARISONS, "is", "is not")


@dataclass(frozen=True)
class RowFilter:
    """Keeps the rows of which "`column` `relation` `value`" is true. Case does not matter."""

    column: str
    relation: str
    value: str

    def describe(self) -> str:
        return f"{quoted(self.column)} {self.relation} {quoted(self.value)}"

    def note(self, n_filtered: int) -> Change:
        kept = f"only the rows where {self.describe()}"
        return Change(f"Kept {kept}.", f"{kept} ({n_filtered:,} filtered out)")

    def keeps(self, table: Table, day_first: bool | None = None) -> Flags:
        name = table.resolve(self.column)
        column = table.columns[name]
        relation = _OPPOSITES.get(self.relation, self.relation)
        if relation in _COMPARISONS or (relation == "is" and column.kind is Kind.NUMBER):
            is_date = column.kind is Kind.DATE or (column.is_clock and ":" in self.value)
            cells = parse_dates(column, day_first) if is_date else table.numbers(name)
            found = _COMPARISONS.get(relation, operator.eq)(cells.values, self._bound(is_date))
        else:
            found = _TEXT_TESTS[relation](pc.utf8_lower(column.text), self.value.strip().lower())
        kept = np.asarray(found, dtype=bool)
        return ~kept if self.relation in _OPPOSITES else kept

    def _bound(self, is_date: bool) -> float:
        try:
            if not is_date:
                return float(self.value)
            moment = parse_dates(Column(pa.array([self.value])), None).values[0]
            if np.isnan(moment):
                raise ValueError(self.value)
            return float(moment)
        except ValueError as error:
            form = "a date such as 2024-12-31" if is_date else "a number such as 1250.5"
            raise InputError(f"The filter needs {form}, not {quoted(self.value)}.") from error
