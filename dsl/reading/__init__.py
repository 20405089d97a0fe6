"""From text to a syntax tree, with an error for each statement that does not parse."""
