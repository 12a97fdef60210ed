"""Whether a column of numbers measures something, or only names its rows."""

import re

import numpy as np

from surrogate_core.reading.cells import is_year
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import words_of
from surrogate_core.runtime import Floats

ID_NAME = re.compile(
    r"(?:.* )?(?:id|ids|idx|code|key|zip|zipcode|postcode|fips|isbn|phone|uid|pid|ssn|plz|ags|"
    r"(?:object|geo|f|g|user|event|case|sub|subj|hh|person)id|seqn|pmid|identifier)(?: [0-9]+)?|"
    r"(?:id|unnamed|fips|code) .*|index|row ?names?|"
    r".* (?:no|nr|#)|no|nr|#|(?:order|sample|item|line|event|phone|house) number|"
    r"(?:row|serial|case|record|subject|participant|patient|user|account|invoice|customer|ticket|"
    r"trial|obs|observation|node|station|site|plot)(?: number)?"
)
LABEL_NAME = re.compile(
    rf"{ID_NAME.pattern}|order|(?:.* )?(?:index|rank|ranking|rang)|(?:rank|index) .*|sumlev|"
    r"(?:fiscal |calendar |birth |start |end )?(?:year|yr|jahr|ano|año|année)|year of .*|"
    r"(?:begin |end )?(?:yearmonth|month|day|date|timestamp)|"
    r"(?:.* )?(?:lat|latitude|lon|lng|longitude)"
)
_PROBE_ROWS = 10_000


def is_label(table: Table, name: str) -> bool:
    """Whether a column of numbers names its rows and measures nothing."""
    if LABEL_NAME.fullmatch(words_of(name)) or is_index(table, name):
        return True
    cells = [cell.removesuffix(".0") for cell in table.columns[name].probe]
    if all(map(is_year, cells)):
        return True
    values = first_values(table, name)
    if values.size < 3 or (values != np.rint(values)).any():
        return False
    in_order = (np.diff(values) > 0).all()
    same_length = len({len(cell) for cell in cells}) == 1 and len(cells[0]) >= 5
    return bool((np.diff(np.sort(values)) == 1).mean() > 0.8 or (in_order and same_length))


def is_index(table: Table, name: str) -> bool:
    """Codes with leading zeros, or the row names that pandas and R leave without a heading."""
    cells = [cell.removesuffix(".0") for cell in table.columns[name].probe]
    if sum(bool(re.match(r"0\d+$", cell)) for cell in cells) > len(cells) / 20:
        return True
    return name == "column 1" and bool(table.found.header) and all(map(str.isdecimal, cells))


def first_values(table: Table, name: str, gaps: bool = False) -> Floats:
    try:
        values = table.numbers(name).values[:_PROBE_ROWS]
    except AmbiguityError:
        return np.empty(0)
    return values if gaps else values[~np.isnan(values)]
