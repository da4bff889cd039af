"""The one form that every reader produces and every engine consumes."""
