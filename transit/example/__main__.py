import sys
from pathlib import Path

from demand.example_people import write_example_people
from transit.example.feed import write_example_feed
from transit.example.streets import write_example_streets

write_example_feed(Path(sys.argv[1]))
write_example_streets(Path(sys.argv[1]))
write_example_people(Path(sys.argv[1]))
