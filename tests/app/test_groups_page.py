"""The Groups page, and the table that it shares with Many series."""

import numpy as np

from pages.session.analysis import Source
from tests.app.driver import applied_in, go_to, open_page, run, text_of


def choose(app, label, value):
    return run(next(box for box in app.selectbox if box.label == label).set_value(value))


def with_table(text):
    return open_page("groups", Source("test.csv", file=text.encode()), n_surrogates=99)


def test_the_example_needs_no_data_and_serves_many_series_too():
    app = run(open_page("groups", n_surrogates=99).button(key="example_table").click())
    assert "every pair but Adelie and Chinstrap" in text_of(app)
    assert app.table[0].value["Values"].tolist() == ["151", "123", "68"]
    assert "####" not in text_of(choose(app, "Compare", "mu"))
    assert "ruled out for Adelie" in app.warning[0].value
    assert "no one Gaussian mean serves" in text_of(run(app.checkbox[0].check()))
    choose(app, "Compare", "Everything")
    assert choose(app, "Groups", "Sex").table[0].value["Group"].tolist() == ["male", "female"]
    assert "Penguins" in text_of(go_to(app, "many_series"))


def test_columns_with_cutoffs_of_their_own():
    tails = (1 + np.random.default_rng(1).pareto(1.5, size=(300, 2))) * [1, 100]
    app = with_table("a,b\n" + "\n".join(f"{a},{b}" for a, b in tails))
    choose(choose(app, "Family", "powerlaw"), "Compare", "exponent")
    assert "power law exponent" in text_of(app)
    first, second = (float(cell) for cell in app.table[0].value["From"])
    assert first < 100 <= second


def test_groups_and_many_series_say_what_reading_changed():
    sizes = np.random.default_rng(1).gamma(4, 3, 40).round(2)
    rows = [f"{'ab'[n % 2]},{size}" for n, size in enumerate([*sizes, "NA", -9999])]
    app = with_table("\n".join(["kind,size", *rows]))
    for page in ("groups", "many_series"):
        assert "1 row with no number left out" in applied_in(go_to(app, page))
        assert "−9999 taken as missing" in applied_in(app)


def test_a_table_with_no_groups_is_explained():
    app = with_table("name,size\n" + "\n".join(f"n{k},{k * k}" for k in range(9)))
    assert "two are needed" in app.info[0].value


def test_a_table_of_bins_is_compared_by_its_ranges_and_counts():
    counts = {"north": (9, 30, 42, 15, 4), "south": (2, 11, 35, 38, 14)}
    ranges = "0-10", "10-20", "20-30", "30-40", "40+"
    rows = [f"{r},{site},{n}" for site in counts for r, n in zip(ranges, counts[site], strict=True)]
    app = with_table("age,site,count\n" + "\n".join(rows))
    assert app.table[0].value["Values"].tolist() == ["100", "100"]
    assert "Rows counted by “count”" in applied_in(app)
    assert "2 series" in text_of(go_to(app, "many_series"))
