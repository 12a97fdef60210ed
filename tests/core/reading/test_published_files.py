import json

import numpy as np
import pytest

from surrogate_core import InputError
from surrogate_core.reading import read_table
from surrogate_core.reading.words import read_text, recurrence_times, tokens
from tests.core.reading.helpers import read, read_with_notes
from tests.shared_files import reference, shared_file


def test_every_small_case_gives_its_expected_values():
    cases = json.loads(shared_file("inputs/expected.json").read_text(encoding="utf-8"))
    for name, case in cases.items():
        data = shared_file(f"inputs/{name}").read_bytes()
        if "values" in case:
            assert read(data, **case["arguments"]) == case["values"], name
        else:
            with pytest.raises(InputError):
                read(data)


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("title-and-footnotes.csv", "2 title rows"),
        ("title-and-footnotes.csv", "1 footnote row"),
        ("total-row.csv", "total row"),
        ("missing.csv", "5 rows with no number"),
        ("counts.csv", "values and counts"),
        ("second-sheet.xlsx", "sheet “Data”"),
    ],
)
def test_the_user_is_told(name, told):
    path = shared_file(f"inputs/{name}")
    assert told in read_with_notes(path.read_bytes())[1]
    assert read_table(path).notes


@pytest.mark.parametrize(
    ("name", "column", "size", "largest"),
    [
        ("top2021.csv", None, 111, 4_830_047),
        ("population-1996-2012.dat", "2012", 5565, 11_376_685),
        ("GERcity_gdp_pop_2012", None, 107, 3_520_810),
        ("SumsP50D14F30.txt", None, 100, 8_542_730),
        ("USmetro_gdp_pop_2013", None, 381, 20_002_086),
    ],
)
def test_raw_city_files(name, column, size, largest):
    values = read(shared_file(f"data/cities/{name}").read_bytes(), column)
    assert (len(values), max(values)) == (size, largest)


def test_word_recurrence_matches_the_reference():
    expected = reference()["words_exponential_cv"]
    times = recurrence_times(tokens(read_text(shared_file("data/words/944.txt").read_bytes())))
    tails = {word: gaps[gaps >= expected["xmin"]] for word, gaps in times.items()}
    cv = {word: np.std(tail) / np.mean(tail) for word, tail in tails.items()}
    assert len(cv) == 1000
    for word in ("interest", "strait", "chapter"):
        assert cv[word] == pytest.approx(expected[word]["cv"], abs=0.005)
    # Words that tie for the thousandth place may be taken in another order.
    assert sum(1 <= value < 1.5 for value in cv.values()) == pytest.approx(
        expected["of_1000_words_cv_1_to_1.5"]["prototype"], abs=5
    )
