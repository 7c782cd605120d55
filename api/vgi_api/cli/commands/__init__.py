"""One module for each command or group of commands, with what it prints.

All of these modules are imported to build `--help`. So they import pandas, the store and the
engines inside their functions, and each command loads only what it uses.
"""
