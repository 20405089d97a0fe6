"""What every other package stands on: exact numbers, errors, input files and limits."""
