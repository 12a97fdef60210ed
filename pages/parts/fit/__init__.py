"""What only the Fit page shows."""
