"""A former name, until its last user has moved."""
