"""Input beyond these limits is refused before it can fill the memory."""

MAX_FILE_BYTES = 250_000_000
MAX_ARCHIVE_FILES = 10_000
# Of a workbook that is held in memory with all its empty cells.
MAX_BLOCK_CELLS = 10_000_000
MAX_ROWS = 10_000_000
# Of a Parquet log, of which only the changes are held and count as rows.
MAX_LOG_ROWS = 2_000_000_000
MAX_REGIONS = 20_000
# Regions, times their signals and groups.
MAX_SERIES = 200_000
MAX_SPAN_DAYS = 20_000
MAX_REGION_DAYS = 20_000_000
MAX_LOGGED_TOTALS = 500_000_000
MAX_COUNT = 10**12


# A concentration, such as virus particles for each 100,000 people, may be far larger.
MAX_RATE = 1e24
