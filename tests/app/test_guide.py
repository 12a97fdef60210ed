"""The guide's walk-through, as one visit: each step starts from what the last one left."""

import re

from pages.parts.estimate.asking import LARGEST
from tests.app.case_server import serving_cases
from tests.app.driver import go_to, open_page, press, run, settings_of, text_of

RULED_OUT = r"Lognormal.*Ruled out\] for the 475 values from 32.5 up"


def test_the_bushfire_steps_hold_in_sequence(monkeypatch, tmp_path):
    def check_both_verdicts():
        text = text_of(app)
        assert re.search(RULED_OUT, text)
        assert "The largest value, 12,446, is smaller" in text
        assert float(re.search(r"KS distance is larger .*\(p = ([\d.]+)\)", text)[1]) > 0.1

    with serving_cases(monkeypatch, tmp_path):
        app = run(open_page().button(key="data.load_study").click())
    assert (settings_of(app).xmin, settings_of(app).resolution) == (32.5, 0)

    run(go_to(app, "fit").selectbox(key="setting.xmin.kind").select("auto"))
    assert "The cutoff is 32.5, where the lognormal fits best" in text_of(app)

    go_to(app, "test")
    check_both_verdicts()
    press(app, "Allow for rounding")
    assert "rounded to whole numbers" in text_of(app)
    check_both_verdicts()

    go_to(app, "rejection_curves").number_input(key="curves.tests").set_value(100)
    run(run(app).button(key="start.Testing subsamples").click())
    assert "Subsamples come from the 475 values from 32.5 up" in text_of(app)
    assert 200 <= int(re.search(r"about (\d+) values are enough", text_of(app))[1]) <= 475

    run(go_to(app, "estimate").button_group(key="estimate.question").set_value(LARGEST))
    expected = re.search(r"475 values .* lognormal, their largest .*?([\d,]{5,})", text_of(app))[1]
    assert int(expected.replace(",", "")) > 5 * 12_446

    assert re.search(RULED_OUT, text_of(go_to(app, "report")))
