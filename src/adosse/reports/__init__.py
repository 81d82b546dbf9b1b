"""Results to console, HTML and Excel."""
