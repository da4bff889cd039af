"""Number formats: their table, their arithmetic as gates, and which words have them."""
