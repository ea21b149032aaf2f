"""`python -m eemmom` is the command `eemmom`."""

from eemmom.cli import main

if __name__ == "__main__":
    main()
