"""`striation`, with its clock off by the seconds in a file: `stepped_clock.py FILE serve ...`."""

import sys
import time
from pathlib import Path

from striation.cli import main

true_time, offset = time.time, Path(sys.argv.pop(1))
time.time = lambda: true_time() + float(offset.read_text())
main()
