"""The one object that says what is analysed, and how. It knows nothing of Streamlit.

An `Analysis` never changes: `changed` returns another. A change to how the source is read drops
the values, and `computing.finish_reading` then gets them again in two steps, `parse` and `select`.
"""

import uuid
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from pages.session import series
from pages.session.series import GROUPS, MANY_SERIES, Grouping, Split
from pages.session.settings import Settings
from pages.session.text import number
from surrogate_core import InputError
from surrogate_core.data import (
    Choice,
    Finding,
    Observations,
    Window,
    applied,
    as_sample,
    changed,
    in_bins,
    kind_of_extremes,
    thinned,
    with_limits,
)
from surrogate_core.inference import Variable, get_statistic
from surrogate_core.reading import (
    Kind,
    ReadOptions,
    Recipe,
    Selection,
    Table,
    default_column,
    parse_table,
    quoted,
    read_text,
    select_values,
    value_columns,
    with_layout,
)
from surrogate_core.runtime import lazy

# What each setting belongs to. Any other, such as the seed or a formula, is the visitor's.
_TREATMENTS = ("low_limit", "high_limit", "bin_edges", "thin", "dependence")
OF_THE_COLUMN = ("resolution", *_TREATMENTS, "treat_as", "low_bound", "high_bound")
"""How it was recorded and what it is. These outlast a filter, or a row that is left out."""
_OF_THE_FIT = frozenset({"xmin", "xmax", "families", "known"})
"""One choice in four parts."""
_OF_THE_VALUES = _OF_THE_FIT | {"statistics", "alternative", "methods"}
"""The first answer suggests these, for just the values that it saw."""
_OF_THE_SEARCH = {*OF_THE_COLUMN, "xmin_family", "min_tail", "xmax", "known"}

_OPTIONS, _STEPS = ({each.name for each in fields(kind)} for kind in (ReadOptions, Recipe))
_OWN = {"own_units", "groupings", "one_series"}
_OPTIONS_OF_A_COLUMN = ("suffixes", "clock")
_STEPS_OF_THE_TABLE = ("keep_totals", "row_filter", "day_first", "visible_only", "weights")
_KEPT_FOR_A_COLUMN = ("recipe", "heading", "own_units", "suggested", "awaits", "seen")


@dataclass(frozen=True, eq=False)
class Values:
    """What a source gives, before any limits, bins or thinning. All its text is users' text."""

    sample: Observations
    column: str = ""
    units: str = ""
    findings: tuple[Finding, ...] = ()
    selection: Selection | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """A file to read, or the ready values of an example or a saved analysis, or both."""

    name: str = ""
    values: Values | None = None
    file: bytes | None = field(default=None, repr=False)
    is_text: bool = False
    """Whether the file is prose, whose words give series, and not a table."""
    recipe: Recipe = field(default_factory=Recipe)
    """The one to start from."""
    splits: Mapping[str, Split] = field(default_factory=dict)
    """By page, what a saved analysis kept of its table."""
    example: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    """An example's own. Without any, the first answer suggests them."""
    token: uuid.UUID = field(default_factory=uuid.uuid4)
    """Stands for the source in a cache key, which must not keep the file alive."""


@dataclass(frozen=True, eq=False)
class Analysis:
    """A source, the answers to its findings, and the settings."""

    source: Source = field(default_factory=Source)
    options: ReadOptions = field(default_factory=ReadOptions)
    recipe: Recipe = field(default_factory=Recipe)
    chosen: Settings = field(default_factory=Settings)
    """Pages use `settings`, which leaves out what the values do not allow."""
    own_units: str = ""
    groupings: Mapping[str, Grouping] = field(default_factory=dict)
    """By page, how it last split the table."""
    one_series: tuple[Grouping, str] | None = None
    """A grouping and one of its series, if only that is analysed."""
    example: str | None = None
    """The key of the example or case study that the values are, unchanged."""

    suggested: frozenset[str] = _OF_THE_VALUES
    """The settings that the visitor has left to the first answer."""
    awaits: bool = True
    """Whether they are still to be taken from it."""
    seen: str | None = None
    """The digest of the values that the settings were chosen for."""
    layout: Hashable = None
    """Tells the table that the recipe is for from the file's other sheets and readings."""
    heading: str | None = None
    """The column of that table that is shown."""
    put_away: Mapping[tuple[Hashable, str | None], "Analysis"] = field(default_factory=dict)
    """By layout and heading, how each column that was looked at before was left, latest last."""

    # All that follows is worked out from the above, and is None until it has been.
    content: Table | str | None = None
    values: Values | None = None
    treated: Observations | None = None
    found_cutoff: float | None = None

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def table(self) -> Table | None:
        return self.content if isinstance(self.content, Table) else None

    @property
    def headings(self) -> list[str]:
        return self.table.names() if self.table else []

    @property
    def selection(self) -> Selection | None:
        return self.values.selection if self.values else None

    @property
    def loaded(self) -> Values:
        assert self.values is not None, "A page begins with findings.require_data()."
        return self.values

    @property
    def sample(self) -> Observations:
        """The values that every page works with."""
        return self.treated or self.loaded.sample

    @property
    def column(self) -> str:
        return self.loaded.column

    @property
    def units(self) -> str:
        return self.own_units.strip() or self.loaded.units

    @property
    def variable(self) -> Variable:
        """The values with what is said of them. An `InputError` if they contradict that."""
        bounds = self.chosen.low_bound, self.chosen.high_bound
        return Variable.of(self.sample, self.chosen.resolution, self.chosen.treat_as, bounds)

    @property
    def cutoff(self) -> float | None:
        """The cutoff in force, or None if there is none or the automatic one is not yet found."""
        return self.found_cutoff if self.chosen.xmin == "auto" else self.chosen.xmin

    @lazy
    def settings(self) -> Settings:
        """The chosen ones, with just those of the default statistics that the values can have."""
        unknown = self.values is None or (self.chosen.xmin == "auto" and self.cutoff is None)
        if unknown or self.chosen.statistics != Settings.statistics:
            return self.chosen
        distinct = self.sample.tally[0]
        least = distinct[0] if self.cutoff is None else self.cutoff
        if least == 0 and 0 not in distinct:
            return self.chosen
        edge = Window(np.array([least]), np.ones(1), least, np.inf, None)
        possible = [name for name in Settings.statistics if not get_statistic(name).obstacle(edge)]
        return self.chosen.changed({"statistics": possible})

    @property
    def treatments(self) -> list[Finding]:
        """What the settings' limits, bins and thinning did to the values."""
        told = {}
        for name, side in (("low_limit", "below"), ("high_limit", "above")):
            if (limit := getattr(self.chosen, name)) is not None:
                told[name] = f"values at or {side} {number(limit, 6)} treated as censored there"
        if edges := self.chosen.bin_edges:
            span = f"from {number(edges[0], 6)} to {number(edges[-1], 6)}"
            told["bin_edges"] = f"values put in {len(edges) - 1:,} bins {span}"
        if thin := self.sample.thinning:
            told["thin"] = f"one value in {thin.step:,} kept ({thin.kept:,} of {thin.total:,})"
        return [
            changed(f"{brief.capitalize()}.", brief, **_usual(name)) for name, brief in told.items()
        ]

    def get(self, name: str) -> Any:
        """Return a field that `changed` takes."""
        owner = self.options if name in _OPTIONS else self.recipe if name in _STEPS else None
        return getattr(owner or (self if name in _OWN else self.settings), name)

    def taking(self, heading: str) -> dict[str, Any]:
        """Return the changes that turn to a column. One of dates gives waiting times."""
        is_date = self.table is not None and self.table.columns[heading].kind is Kind.DATE
        return {"column": heading} | ({"transform": "waiting_times"} if is_date else {})

    def changed(self, changes: Mapping[str, Any]) -> "Analysis":
        """Return this analysis with other values for some fields, or raise `InputError`.

        They may be fields of `ReadOptions`, `Recipe` or `Settings`, or else `own_units`,
        `groupings` or `one_series`.
        """
        changes = {**self._implied_by(changes), **changes}
        options, steps, own = (
            {name: value for name, value in changes.items() if name in names}
            for names in (_OPTIONS, _STEPS, _OWN)
        )
        new = self
        if self.table and "column" in steps and self.table.find(steps["column"]) != self.heading:
            new = self._turned_to(self.layout, self.table.find(steps["column"]))
        new = replace(
            new,
            options=replace(ReadOptions() if "member" in options else new.options, **options),
            recipe=replace(new.recipe, **steps),
            **own,
        )
        if new.options != self.options:
            new = replace(new, content=None)
        if new.reading_key != self.reading_key:
            new = replace(new, values=None, treated=None, example=None)
        rest = changes.keys() - options.keys() - steps.keys() - own.keys()
        return new._with_settings({name: changes[name] for name in rest}) if rest else new

    def _implied_by(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Extremes are treated as such, and stay the same rows when their sign is turned."""
        extremes = self.recipe.extremes
        if extremes and changes.get("negate", self.recipe.negate) != self.recipe.negate:
            extremes = extremes[:-3] + ("min" if extremes.endswith("max") else "max")
        if (extremes := changes.get("extremes", extremes)) == self.recipe.extremes:
            return {}
        return {"extremes": extremes, "treat_as": kind_of_extremes(extremes)}

    def of_extremes(self, values: Values, kind: str | None) -> "Analysis":
        """Return an analysis of maxima or minima of these values, for one page's question."""
        family = "gev" if kind == "maxima" else "mirrored(gev)"
        own = {"treat_as": kind, "families": [family], "xmin": None}
        chosen = self.chosen.changed(_usual("thin", *_OF_THE_VALUES - {"known"}) | own)
        return Analysis(self.source, chosen=chosen, awaits=False).with_values(values)

    def following(self, suggestions: Mapping[str, Any]) -> "Analysis":
        """Return this analysis with the first answer's settings where the visitor chose none."""
        taken = {name: value for name, value in suggestions.items() if name in self.suggested}
        return replace(self._with_settings(taken), suggested=self.suggested, awaits=False)

    def with_source(self, source: Source, settings: Settings | None = None) -> "Analysis":
        """Return an analysis of other data, with a link's or a file's settings if there are any.

        Otherwise the visitor's own settings stay, and the last example's go with it.
        """
        brought = [name for name, value in self.source.settings.items() if self.get(name) == value]
        fresh = self.chosen.changed(_usual(*OF_THE_COLUMN, *_OF_THE_VALUES, *brought))
        chosen, column = settings or fresh.changed(source.settings), source.recipe.column
        heading = column if isinstance(column, str) else None
        new = Analysis(source, ReadOptions(), source.recipe, chosen, example=source.example)
        if settings or source.settings:
            new = replace(new, suggested=frozenset(), awaits=False)
        new = replace(new, heading=heading, values=source.values)
        return replace(new, seen=source.values.sample.digest)._treated() if source.values else new

    @property
    def reading_key(self) -> Hashable:
        """All that the values depend on."""
        return self.source.token, self.options, self.recipe, self.one_series

    def parse(self) -> Table | str:
        file = self.source.file
        assert file is not None
        return read_text(file) if self.source.is_text else parse_table(file, self.options)

    def with_content(self, content: Table | str) -> "Analysis":
        """Return this analysis with its parsed file, and the choices made for just that table."""
        if isinstance(content, str):
            return replace(self, content=content)
        layout = content.found.member, content.found.sheet, content.n_rows, *content.columns
        new = replace(self, layout=layout)
        if self.layout not in (None, layout):
            last = [heading for table, heading in self.put_away if table == layout]
            new = self._turned_to(layout, last[-1] if last else None)
        if new.options != self.options:
            return new  # That column had options of its own, so the file is parsed again.
        new = replace(new, content=content, recipe=with_layout(content, new.recipe))
        if new.heading is None and new.recipe.transform is None:
            with suppress(InputError):  # Selecting the values will say why there is none.
                column = new.recipe.column or default_column(content, new.recipe)
                return replace(new, heading=content.find(column))
        return new

    def select(self) -> Values:
        if self.one_series or (self.source.is_text and not self.source.values):
            return self._one_series()
        if self.table is None:
            assert self.source.values is not None
            return self.source.values
        recipe = replace(self.recipe, intervals=True)
        found = select_values(self.table, recipe)
        _ = found.sample.digest  # Hash in the job, not while the page waits.
        findings = *found.findings, *_undone(self.table, recipe, found)
        return Values(found.sample, found.name, found.units, findings, found)

    def with_values(self, values: Values) -> "Analysis":
        """Return this analysis with its values. Other values than before start afresh."""
        new = replace(self, values=values, seen=values.sample.digest, found_cutoff=None)
        if values.selection and self.table:
            new = replace(new, heading=self.table.find(values.selection.column))
        if self.seen not in (None, new.seen):
            parts = {page: by for page, by in self.groupings.items() if not _is_row(page, by)}
            new = replace(new, groupings=parts)._afresh(*_OF_THE_VALUES)
        with suppress(InputError):  # The values may now contradict what was said of them.
            return new._treated()
        return new._afresh(*_OF_THE_VALUES, *OF_THE_COLUMN)._treated()

    def read(self) -> "Analysis":
        """Return this analysis with its values, read here and now and not in a job."""
        if self.content is None and self.source.file is not None:
            return self.with_content(self.parse()).read()
        return self if self.values else self.with_values(self.select())

    @lazy
    def measures(self) -> list[str]:
        """The columns of the table that can be split into groups, the one that is shown first."""
        assert self.table is not None
        is_date = self.heading in self.table.names(Kind.DATE)
        return value_columns(
            self.table, replace(self.recipe, column=None if is_date else self.heading)
        )

    @property
    def labels(self) -> list[str]:
        """The other columns of text. Those that mostly name single rows, as ids do, come last."""
        assert self.table is not None
        cells = {name: self.table.columns[name].probe for name in self.table.names(Kind.TEXT)}
        texts = sorted(cells, key=lambda name: 2 * len(set(cells[name])) > len(cells[name]))
        used = {*self.measures[:1], *self.recipe.columns}
        return [name for name in texts if name not in used]

    def split(self, page: str, by: Grouping) -> Split:
        """Return the series that a page gets from a grouping, or from a saved analysis."""
        if _is_row(page, by):
            return series.split_in_two(self.name, self.column or "Value", self.sample, int(by))
        if isinstance(self.content, str):
            return series.split_text(self.name, self.content, int(by))
        if self.table is None:
            return self.source.splits.get(page) or next(iter(self.source.splits.values()))
        column = self.measures[0] if self.measures else None
        recipe = self.recipe if column == self.heading else self.recipe.rows_only()
        others = (
            replace(left.recipe, column=name, **_taken(recipe, *_STEPS_OF_THE_TABLE))
            for (layout, name), left in self.put_away.items()
            if layout == self.layout and name not in (None, column)
        )
        own = replace(recipe, column=column)
        return series.split_table(self.name, self.table, str(by), own, *others)

    def _one_series(self) -> Values:
        by, name = self.one_series or (1, None)
        split = self.split(MANY_SERIES, by)
        name = name or next(iter(split.values), "")
        if name not in split.values:
            raise InputError(f"There is no series {quoted(name)}." if name else "No word recurs.")
        sample, findings = as_sample(split.values[name]), split.findings
        if self.one_series and not split.words:
            brief = f"only the series {quoted(name)}" + f" of {quoted(str(by))}" * bool(by)
            findings += (changed(f"Took {brief}.", brief, one_series=None),)
        if split.words:
            return Values(sample, f"Wait for the word {quoted(name)}", "words", findings)
        return Values(sample, f"{split.column}: {name}", findings=findings)

    def _with_settings(self, changes: Mapping[str, Any]) -> "Analysis":
        chosen = self.chosen.changed(changes)
        moved = {name for name in changes if getattr(chosen, name) != getattr(self.chosen, name)}
        by_hand = {*changes, *(_OF_THE_FIT if changes.keys() & _OF_THE_FIT - {"known"} else ())}
        suggested, said = self.suggested - by_hand, bool(moved & {*OF_THE_COLUMN})
        new = replace(
            self,
            chosen=chosen,
            suggested=suggested,
            awaits=(self.awaits or said) and "families" in suggested,
            found_cutoff=None if moved & _OF_THE_SEARCH else self.found_cutoff,
        )
        return new._treated() if said and new.values else new

    def _treated(self) -> "Analysis":
        """Thinning comes first, so that the result is just what its own rows would be read as."""
        chosen = self.chosen
        kept = x = thinned(self.loaded.sample, chosen.thin, chosen.dependence)
        if (chosen.low_limit, chosen.high_limit) != (None, None):
            x = with_limits(x, chosen.low_limit, chosen.high_limit)
        if chosen.bin_edges:
            # A value that was rounded up to an edge belongs in the bin below it.
            edges, up = np.array(chosen.bin_edges), str(chosen.resolution).startswith("up:")
            x = in_bins(x, np.nextafter(edges, np.inf) if up else edges)
        new = replace(self, treated=kept if x is kept else kept.with_entries(x.entries))
        _ = new.variable
        return new

    def _afresh(self, *settings: str) -> "Analysis":
        chosen = self.chosen.changed(_usual(*settings))
        return replace(self, chosen=chosen, suggested=_OF_THE_VALUES, awaits=True)

    def _turned_to(self, layout: Hashable, heading: str | None) -> "Analysis":
        """Put one column's choices away, and take out those of another."""
        here = self.layout, self.heading
        put_away = {place: left for place, left in self.put_away.items() if place != here}
        put_away[here] = replace(self, put_away={}, content=None, values=None, treated=None)
        own = put_away.get((layout, heading)) or Analysis(heading=heading)
        chosen = self.chosen.changed(_taken(own.chosen, *OF_THE_COLUMN))
        with suppress(InputError):  # A formula that it used may have made room for another.
            chosen = chosen.changed(_taken(own.chosen, *_OF_THE_VALUES))
        new = replace(
            self,
            options=replace(self.options, **_taken(own.options, *_OPTIONS_OF_A_COLUMN)),
            chosen=chosen,
            layout=layout,
            put_away=put_away,
            one_series=None,
            **_taken(own, *_KEPT_FOR_A_COLUMN),
        )
        if layout != self.layout:
            return replace(new, groupings=own.groupings)
        as_is = *own.recipe.as_is, *self.recipe.rows_only().as_is
        return replace(
            new,
            recipe=replace(own.recipe, as_is=as_is, **_taken(self.recipe, *_STEPS_OF_THE_TABLE)),
            groupings={
                page: by
                for page, by in self.groupings.items()
                if by != heading and not _is_row(page, by)
            },
        )


def _undone(table: Table, recipe: Recipe, found: Selection) -> Iterator[Finding]:
    """Yield what the reader would have applied if the visitor had let it, with the way back."""
    ways: list[dict[str, Any]] = [{"keep_totals": False}] * recipe.keep_totals
    ways += [{"as_is": tuple(t for t in recipe.as_is if t != topic)} for topic in recipe.as_is]
    offered = [choice.changes for each in found.findings for choice in each.choices]
    for redo in (way for way in ways if way not in offered):
        with suppress(InputError):
            usual = select_values(table, replace(recipe, **redo), ask=False).findings
            for each in applied(usual):
                if each.choices and each.brief not in [now.brief for now in found.findings]:
                    told = f"Undone by choice: {each.text}", f"undone: {each.brief}"
                    yield Finding("applied", *told, (Choice("Redo", redo),))
                    break


def _is_row(page: str, by: Grouping) -> bool:
    return page == GROUPS and isinstance(by, int)


def _taken(owner: object, *names: str) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in names}


def _usual(*names: str) -> dict[str, Any]:
    return _taken(Settings, *names)
