"""Published cases as data, and their runner."""
