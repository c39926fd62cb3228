"""Tell a file's format from its first bytes, and refuse the unreadable ones by their true names."""

import re
from collections.abc import Collection
from typing import NoReturn

from demand.errors import InputError

AS_TABLE = "Save it as CSV, XLSX or Parquet."
AS_MATRIX = "Export the matrix as OMX or CSV."
AS_MAP = "Save it as GeoJSON, a GeoPackage or a zipped shapefile."
AS_DATA = "Give the table itself, as CSV or XLSX."
AS_ZIP = "Unpack it, or pack it as zip."

# Each is the pattern that a file starts with, what the file is, and the mend.
FOREIGN_STARTS = (
    (rb"%PDF-", "a PDF document", AS_DATA),
    (rb"\{\\rtf", "an RTF document", AS_DATA),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", AS_DATA),
    (rb"II\*\x00|MM\x00\*", "a TIFF picture or raster", AS_MAP),
    (rb"7z\xbc\xaf", "a 7-Zip archive", AS_ZIP),
    (rb"Rar!\x1a", "a RAR archive", AS_ZIP),
    (rb"BZh\d1AY", "a bzip2 archive", AS_ZIP),
    (rb"\xfd7zXZ", "an xz archive", AS_ZIP),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", AS_ZIP),
    (rb".{257}ustar[\x00 ]", "a tar archive", AS_ZIP),
    (rb"(ARROW1|FEA1)\x00", "an Arrow or Feather table", AS_TABLE),
    (rb"\$FL[23]@", "an SPSS data file", AS_TABLE),
    (rb"<stata_dta>", "a Stata data file", AS_TABLE),
    (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS data file", AS_TABLE),
    (rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", AS_TABLE),
    (rb"\x93NUMPY", "a NumPy array", AS_MATRIX),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", AS_TABLE),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", AS_MATRIX),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", AS_MATRIX),
    (rb"%%MatrixMarket", "a Matrix Market file, which has no zone ids", AS_MATRIX),
    (rb"(.\x00)?\$B[IKL]", "a binary Visum matrix", "Save it in the $O or $V format, or as OMX."),
    (rb"\$[ES][MNR]*(;|\s)", "a Visum $E or $S matrix", "Save it in the $O or $V format."),
    (rb".{0,8}MAT PGM=", "a Cube matrix", AS_MATRIX),
    (rb"\xf1\xe9\xd4\xc4", "a binary Emme matrix", AS_MATRIX),
    (rb".{4}Standard (Jet|ACE) DB", "an Access database", AS_TABLE),
    (rb".{8}DUCK.\x00", "a DuckDB database", AS_TABLE),
    (
        rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\x00\x00",
        "a dBase table (.dbf)",
        "Save it as CSV or, if it is part of a shapefile, put all the parts in one zip.",
    ),
    (rb"fgb\x03", "a FlatGeobuf map", AS_MAP),
    (rb"(?i:!table\s+!version|version +\d{3}\s+charset)", "a MapInfo map", AS_MAP),
    (rb"AC10\d\d\x00|\s*0\s+SECTION\s", "a CAD drawing", AS_MAP),
    (rb".{4}\n\tOSMHeader", "an OpenStreetMap extract", "Give a file of trips or zones."),
    (rb'CHARSET="[^"]*";|AXIS-VERSION=', "a PC-Axis table", AS_TABLE),
)
FOREIGN_XML = (
    (r"<(!doctype html|html|table)\b", "a web page", AS_DATA),
    (r"<OGRVRTDataSource", "a GDAL virtual file (XML), which only points to others", AS_MAP),
    (r"<tazRelation|<odPair", "a SUMO matrix in XML", "Save it in the $O format, or as CSV."),
    (r"<tazs?\b", "a list of SUMO districts in XML", AS_MAP),
    (r"<(population|plans)\b", "a MATSim population in XML", "Give its table of trips, as CSV."),
    (r"office:spreadsheet|opendocument\.spreadsheet", "a spreadsheet in plain XML", AS_TABLE),
    (r"opengis\.net/gml", "a GML map (XML)", AS_MAP),
    (r"<gpx\b", "a GPX track (XML)", AS_MAP),
    (r"<osm\b", "an OpenStreetMap extract in XML", "Give a file of trips or zones."),
    (r"", "XML or a web page", "Save it as CSV, XLSX, GeoJSON, GeoPackage or a zipped shapefile."),
)
FOREIGN_MEMBERS = (
    (r"xl/workbook\.bin", "a binary Excel workbook (XLSB)", AS_TABLE),
    (r"word/document\.xml", "a Word document", AS_DATA),
    (r"ppt/presentation\.xml", "a PowerPoint presentation", AS_DATA),
    (r"Index/Document\.iwa", "an Apple Numbers or Pages document", AS_TABLE),
    (r"content\.xml", "an OpenDocument file that is no spreadsheet", AS_DATA),
    (r".*\.gdbtable", "an Esri file geodatabase", AS_MAP),
    (r".*\.npy", "an archive of NumPy arrays", AS_MATRIX),
    (r"(.*/)?stop_times\.txt", "a GTFS feed", "For its stops as zones, give stops.txt as layer."),
)
# These formats begin with nothing that gives them away.
FOREIGN_SUFFIXES = {
    "mtx": ("a binary matrix, as TransCAD or Visum saves it", AS_MATRIX),
    "mat": ("a binary matrix, as Cube saves it", AS_MATRIX),
    "ufm": ("a SATURN matrix", AS_MATRIX),
    "aem": ("an AequilibraE matrix", AS_MATRIX),
    "ver": ("a Visum version file", "Save the matrix in the $O or $V format, or as OMX."),
    "dta": ("a Stata data file", AS_TABLE),
}
# Matched against trimmed lines, with none blank. Each may follow comments of its own kind.
TEXT_STARTS = {
    "visum": r"(\*.*\n)*\$[OV][MNR]*(;|\s)",
    "visum list": r"\$VISION\b|(\*.*\n)*\$[A-Z]+:\w",
    "emme": r"(c\n|c[ \t].*\n|/.*\n)*t +(matrices|nodes)\b",
    "tntp": r"(~.*\n)*(<NUMBER OF ZONES>|<TOTAL OD FLOW>|Origin\s+\d+\s+\d+\s*:)",
    "kml": r"(?s)(<\?xml.*?\?>\s*)?(<!.*)?<(\w+:)?kml\b",
}


def refuse(name: str, what: str, mend: str) -> NoReturn:
    raise InputError(f"{name} is {what}, which cannot be read. {mend}")


def refuse_foreign_archive(members: Collection[str], name: str) -> None:
    for pattern, what, mend in FOREIGN_MEMBERS:
        if any(re.fullmatch(pattern, member) for member in members):
            refuse(name, what, mend)


def text_kind(head: bytes, name: str) -> str:
    """The kind of a file that has none of the signatures that we read."""
    for signature, what, mend in FOREIGN_STARTS:
        if re.match(signature, head, re.DOTALL):
            refuse(name, what, mend)
    suffix = name.lower().rpartition(".")[2]
    is_utf16 = head.startswith((b"\xff\xfe", b"\xfe\xff"))
    if suffix in FOREIGN_SUFFIXES and b"\x00\x00" in head and not is_utf16:
        refuse(name, *FOREIGN_SUFFIXES[suffix])

    # Without these bytes, ASCII reads the same in every Unicode encoding.
    plain = head.translate(None, b"\x00\xef\xbb\xbf\xff\xfe").decode("latin-1")
    text = "\n".join(filter(None, map(str.strip, plain.splitlines()))) + "\n"
    for kind, pattern in TEXT_STARTS.items():
        if re.match(pattern, text):
            return kind
    if text.startswith("<"):
        what, mend = next(found[1:] for found in FOREIGN_XML if re.search(found[0], text, re.I))
        refuse(name, what, mend)
    return "json" if text.startswith(("{", "[")) or suffix.endswith("json") else "text"
