import sys
from pathlib import Path

from transit.example.feed import write_example_feed

write_example_feed(Path(sys.argv[1]))
