"""A log as fields: the columns of a table, the keys of JSON, the keys and words of text."""
