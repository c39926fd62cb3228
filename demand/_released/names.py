"""Where each released name of this package lives now, if it has left its module."""

NAMES = {
    "demand.readers.long_tables:EVERY_ROW": "demand.readers.decisions.stacking",
    "demand.readers.long_tables:LODES_COLUMNS": "demand.readers.lodes",
    "demand.readers.long_tables:MAX_CATEGORIES": "demand.readers.decisions.stacking",
    "demand.readers.long_tables:POINT_OPTIONS": "demand.readers.decisions.ends",
    "demand.readers.matrices:LABEL_COLUMNS_TRIED": "demand.readers.evidence.corners",
    "demand.readers.matrices:find_corner": "demand.readers.evidence.corners",
    "demand.readers.times:CLOCK": "demand.readers.evidence.moments",
    "demand.readers.times:DATE": "demand.readers.evidence.moments",
    "demand.readers.times:DATES": "demand.readers.clocks",
    "demand.readers.times:DAY_S": "demand.readers.clocks",
    "demand.readers.times:NAMED_DATES": "demand.readers.clocks",
    "demand.readers.times:STAMP": "demand.readers.evidence.moments",
    "demand.readers.zones:loose_id": "demand.readers.ids",
}
