"""Users' files to typed objects, and saved runs."""
