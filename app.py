"""Surrogate Lab's frame: the menu, the address, the sidebar summary, and the chosen page."""

from pages.datasets import links
from pages.session import navigation, warmup
from pages.widgets import sidebar

page = navigation.menu()
try:
    with links.address(), sidebar.summary():
        navigation.run(page)
finally:
    warmup.start()
