"""What only the Groups page uses."""
