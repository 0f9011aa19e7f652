"""Market data that stands beside a book, and is joined to its rows by name."""
