"""`python -m ilpc`."""

from ilpc.cli import main

if __name__ == "__main__":
    main()
