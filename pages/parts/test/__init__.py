"""What only the Test page uses."""
