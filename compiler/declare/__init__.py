"""The first step: constants get their values, and variables their columns and bounds."""
