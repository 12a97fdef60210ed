"""What `state.upload()` holds, for pages that need more than one column of it."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pages.session.split import Split
from surrogate_core.reading import Kind, Recipe, Table, value_columns, with_layout
from surrogate_core.runtime import lazy


@dataclass(frozen=True, eq=False)
class Upload:
    """A parsed table, a plain text, or by page what a saved analysis kept of one.

    `token` stands for the content in a cache key.
    """

    name: str
    content: Table | str | Mapping[str, Split]
    token: uuid.UUID = field(default_factory=uuid.uuid4)
    chosen: Recipe | None = None
    """How the Data page reads the table, if it has."""
    others: Mapping[str, Recipe] = field(default_factory=dict)
    """How it read the columns that it showed before."""

    def recipe_of(self, column: str) -> Recipe:
        """With the censoring, counts and rows left out that were chosen for this column."""
        if column == self.recipe.column:
            return self.recipe
        own = self.others.get(column, Recipe(column))
        rows = self.recipe
        return replace(
            own, keep_totals=rows.keep_totals, row_filter=rows.row_filter, day_first=rows.day_first
        )

    @lazy
    def recipe(self) -> Recipe:
        """Which column holds the values, with their ends, counts and flags."""
        assert isinstance(self.content, Table)
        return self.chosen or with_layout(self.content, Recipe())

    @lazy
    def numeric(self) -> list[str]:
        """The columns that could hold the values."""
        assert isinstance(self.content, Table)
        return list(value_columns(self.content, self.recipe))

    @lazy
    def labels(self) -> list[str]:
        """The columns of text. Those that mostly name single rows, as ids do, come last."""
        table = self.content
        assert isinstance(table, Table)
        cells = {name: table.columns[name].probe for name in table.names(Kind.TEXT)}
        return sorted(cells, key=lambda name: 2 * len(set(cells[name])) > len(cells[name]))
