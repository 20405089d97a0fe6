"""The bin packing instance of a `pack` block, with the parameters as symbols."""
