"""Surrogate Lab's frame: the menu, the address, the sidebar summary, and the chosen page."""

from pages.datasets import links, opening
from pages.session import navigation, warmup
from pages.widgets import sidebar

page = navigation.menu()
opening.open_given_file()
try:
    with links.address(), sidebar.summary():
        navigation.run(page)
finally:
    warmup.start()
