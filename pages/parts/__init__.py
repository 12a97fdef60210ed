"""What only one page uses, in a folder named after that page."""
