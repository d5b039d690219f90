"""Run the command as ``python -m aw_frames``."""

from aw_frames.cli.main import run

if __name__ == "__main__":
    run()
