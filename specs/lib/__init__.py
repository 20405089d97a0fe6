"""The gadget library, written in the language itself."""
