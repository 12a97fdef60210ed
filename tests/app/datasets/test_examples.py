import pytest

from pages.datasets import case_studies, examples
from pages.datasets.case_studies import CASE_STUDIES
from pages.session.settings import Settings
from surrogate_core import InputError
from tests.app.case_server import serving_cases
from tests.shared_files import reference, shared_file

FIRES = CASE_STUDIES["bushfires"]


@pytest.fixture
def case_server(monkeypatch, tmp_path):
    with serving_cases(monkeypatch, tmp_path) as server:
        yield server


@pytest.mark.parametrize("key", examples.catalogue())
def test_every_example_loads_with_valid_settings(key):
    data = examples.load_example(key)
    assert data.example == key
    assert data.values.sample.size >= 50
    assert data.values.sample.digest == examples.load_example(key).values.sample.digest
    xmin = Settings().changed(examples.suggested_settings(key)).xmin
    assert xmin in ("auto", None) or data.values.sample.values.min() >= xmin


def test_classic_examples_have_their_published_tails():
    expected = reference()["classic_examples"]
    for key, name in (("wildfires", "fires"), ("moby-dick", "words")):
        window = examples.load_example(key).values.sample.between(expected[name]["xmin"])
        assert window.size == expected[name]["n_tail"]


def test_a_key_cannot_name_a_path(monkeypatch, tmp_path):
    (tmp_path / "private.csv").write_text("1\n5\n")
    (tmp_path / "examples").mkdir()
    monkeypatch.setenv("SURROGATE_LAB_EXAMPLES", str(tmp_path / "examples"))
    with pytest.raises(InputError, match="no example"):
        examples.load_example("file-../private.csv")


@pytest.mark.parametrize("country", ["Australia", "Brazil", "Germany", "UK", "USA"])
def test_city_studies_match_the_papers_table(monkeypatch, country):
    monkeypatch.setenv("SURROGATE_LAB_DATA", str(shared_file("data")))
    expected = reference()["cities_ks_test"][country]
    study = CASE_STUDIES[f"cities-{country.lower()}"]
    assert study.settings["xmin"] == expected["xmin"]
    assert (
        examples.load_example(study.key).values.sample.between(expected["xmin"]).size
        == expected["n"]
    )
    assert len(study.results) == 10
    for result in study.results:
        assert result.pvalue == expected[result.family][f"paper_{result.method}"]


@pytest.mark.parametrize("study", CASE_STUDIES.values(), ids=CASE_STUDIES)
def test_a_study_is_downloaded_once_and_only_on_request(case_server, study):
    with pytest.raises(InputError, match="not been downloaded"):
        examples.load_example(study.key)
    assert not case_server.requests
    downloaded = case_studies.obtain(study).values
    assert case_studies.obtain(study).values.sample.digest == downloaded.sample.digest
    file = study.file
    assert case_server.requests == [f"/{file.repository}/{file.commit}/{file.path}"]
    assert Settings().changed(examples.suggested_settings(study.key)).resolution == 0


@pytest.mark.parametrize("key", ["bushfires", "cities-uk"])
def test_a_wrong_download_is_not_kept(case_server, key):
    case_server.files = dict.fromkeys(case_server.files, b"1\n5\n")
    with pytest.raises(InputError, match="not the expected file"):
        case_studies.obtain(CASE_STUDIES[key])
    assert not case_studies.is_at_hand(CASE_STUDIES[key])


def test_a_silent_server_times_out(case_server, monkeypatch):
    monkeypatch.setattr(case_studies, "SILENCE_SECONDS", 0.05)
    case_server.answering.clear()
    with pytest.raises(InputError, match="download failed"):
        case_studies.obtain(FIRES)


def test_an_oversized_download_is_stopped(case_server, monkeypatch):
    monkeypatch.setattr(case_studies, "MOST_BYTES", 2_000)
    with pytest.raises(InputError, match="not the expected file"):
        case_studies.obtain(FIRES)


def test_everyday_examples_come_first_and_bring_no_settings():
    sizes = {"penguin-flippers": 151, "household-incomes": 235, "doctor-visits": 5638,
             "sea-temperatures": 61, "penguins": 342}  # fmt: skip
    assert list(examples.catalogue())[:5] == list(sizes)
    for key, size in sizes.items():
        assert examples.load_example(key).values.sample.size == size
        assert examples.suggested_settings(key) == {}
