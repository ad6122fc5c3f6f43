"""Lets `python -m cfgprob` do the same as the `cfgprob` command."""

from cfgprob.cli import main

if __name__ == "__main__":
    main()
