"""What only one page uses, in a file or folder named after that page."""
