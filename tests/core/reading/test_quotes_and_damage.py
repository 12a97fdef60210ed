"""Plain files that look odd are read, and damaged ones are never read in silence."""

import pytest

from surrogate_core import InputError
from surrogate_core.reading import AmbiguityError, Recipe, select_values
from tests.core.reading.helpers import read, read_with_notes, table_of

MASSES = [17.354, 16.944, 17.687, 16.164]
SCORES = [6.2, 9.1, 7.4, 12.5]


@pytest.mark.parametrize("row", ["{1}", "{0},{1}", "{0}\t{1}"])
def test_three_decimals_are_decimals(row):
    lines = [row.format("id", "mass"), *(row.format(*each) for each in enumerate(MASSES))]
    values, notes = read_with_notes("\n".join(lines), "mass")
    assert values == MASSES
    assert "taken to mark decimals" in notes


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("cell", ["slow\n#2 was better", "a\n\nb, c", 'the ""best""\n% of all'])
def test_a_line_break_in_a_quoted_cell(cell, end):
    text = f'score,comment\n6.2,ok\n9.1,"{cell}"\n7.4,"so, so"\n12.5,ok\n'.replace("\n", end)
    assert read(text) == SCORES
    assert table_of(text).columns["comment"].text_at([1]) == [cell.replace('""', '"')]


def test_a_survey_export_with_three_header_rows():
    head = (
        "StartDate,Duration (in seconds),Q1\n"
        "Start Date,Duration (in seconds),How many years have you lived in this town?\n"
        '"{""ImportId"":""start""}","{""ImportId"":""duration""}","{""ImportId"":""QID1""}"\n'
    )
    text = head + "".join(f"2024-03-01 10:00:00,{x},{n * n}\n" for n, x in enumerate(SCORES))
    assert table_of(text).names() == ["StartDate", "Duration (in seconds)", "Q1"]
    assert read(text, "Duration (in seconds)") == SCORES


def test_one_column_as_r_writes_it():
    text = '"depth"\n' + "".join(f'"{n}" {x}\n' for n, x in enumerate(SCORES, 1))
    assert read(text, "depth") == read(text) == SCORES


def test_a_stray_quotation_mark_that_swallows_rows_is_a_question():
    sizes = [round(1.07**n, 2) + n % 7 for n in range(300)]
    names = {20: '"Big pipe', 280: 'pipe of 12"'}
    text = "name,size\n" + "".join(f"{names.get(n, 'pipe')},{x}\n" for n, x in enumerate(sizes))
    with pytest.raises(AmbiguityError, match=r"line 22.*260 lines later"):
        read(text)
    assert read(text, quotes="line") == sizes
    assert read(text, quotes="pair") == sizes[:20] + sizes[280:]


def test_a_quotation_mark_that_is_never_closed_costs_no_row():
    assert read('name,x\na,6.2\n"b,9.1\nc,7.4\nd,12.5\n') == SCORES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_download_that_was_cut_short_and_padded_with_zeros(encoding):
    data = "x\n6.2\n9.1\n7.4\n12.5\n2".encode(encoding) + bytes(500)
    selection = select_values(table_of(data), Recipe())
    assert selection.sample.values.tolist() == SCORES
    assert "interrupted download" in selection.findings[0].text


def test_a_hole_of_zeros_is_refused():
    with pytest.raises(InputError, match="filled with zero bytes"):
        read(b"x\n" + b"6.2\n9.1\n" * 900 + bytes(64) + b"4\n12.5\n")
