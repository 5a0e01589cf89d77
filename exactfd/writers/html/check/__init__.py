"""The checking page: a second checker, in JavaScript, for people who have no Python."""
