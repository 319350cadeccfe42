"""`python -m florian`."""

from florian.cli import main

if __name__ == "__main__":
    main()
