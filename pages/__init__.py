"""The dashboard: one short script a page, and the folders that they draw on."""
