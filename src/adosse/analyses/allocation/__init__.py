"""Strategic asset allocation."""
