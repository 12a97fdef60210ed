"""Surrogate Lab's frame: the menu, the address, the sidebar summary, and the chosen page."""

from pages.datasets import links, page_choices
from pages.session import navigation, reloading, warmup
from pages.widgets import sidebar

page = navigation.menu()
try:
    with reloading.work_kept(page_choices.for_a_reload), links.address(), sidebar.summary():
        navigation.run(page)
finally:
    warmup.start()
