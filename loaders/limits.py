"""What is refused at once. Each limit lies well above what real mobility files need."""

FIELD_LENGTH = 1_000_000  # Characters.
COLUMNS = 2_000
TABLE_BYTES = 8 * 2**30  # Of one table, unpacked. XML is streamed, and may be of any size.
PACKING_RATIO = 400  # Unpacked ÷ packed, once more than PACKING_GRACE bytes are out.
PACKING_GRACE = 64 * 2**20
WORKSHEET_CELLS = 200_000_000
FILES = 20_000
XML_DEPTH = 64
DAYS = 36_600
