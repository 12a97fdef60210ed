from pages.session import reloading
from pages.session.reloading import Shelf, Work


def test_work_is_kept_while_its_tab_is_open_and_then_expires():
    now, is_open = [0.0], [True]
    held = Shelf(lambda: now[0])
    held.put("secret", Work({"a": 1}, lambda: is_open[0]))
    now[0] += 10 * reloading.KEPT_SECONDS
    assert held.get("secret") and held.get("another") is None
    is_open[0] = False
    now[0] += reloading.KEPT_SECONDS - 1
    assert held.get("secret")
    now[0] += 2
    assert held.get("secret") is None


def test_only_the_latest_closed_tabs_are_kept():
    now = [0.0]
    held = Shelf(lambda: now[0])
    for number in range(reloading.MOST_CLOSED_TABS + 1):
        now[0] += 1
        held.put(str(number), Work({}, lambda: False))
    assert held.get("0") is None and held.get("1")
