import numpy as np

from tests.app.driver import open_page, run, text_of


def test_one_click_gives_a_chart_and_verdicts():
    app = run(open_page().selectbox(key="data.example").set_value("blackouts"))
    app = run(app.button(key="data.load_example").click())
    assert len(app.get("plotly_chart")) == 1
    assert "leaves out 152 below the cutoff" in text_of(app)
    assert text_of(app).count("Not ruled out]") == 2
    assert "in all 999 exponential surrogates" in text_of(app)


def test_without_an_answer_the_cause_is_named_and_the_page_stays():
    negative = open_page("data", -np.arange(1.0, 50))
    assert "above 0, as the power law needs" in text_of(negative)
    too_few = open_page("data", np.arange(1.0, 50), n_surrogates=5)
    assert "too few to reach the level" in text_of(too_few)
    assert all("What was used" in text_of(app) for app in (negative, too_few))
