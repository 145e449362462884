"""`python -m drainplan`, for systems where the script is not on the path."""

from drainplan.cli.main import main

if __name__ == "__main__":
    main()
