"""What fitting returns, and how it is selected, joined and stored."""
