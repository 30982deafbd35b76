"""From what people write to validated scenarios and curves."""
