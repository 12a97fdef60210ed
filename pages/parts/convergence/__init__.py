"""What only the Convergence page shows."""
