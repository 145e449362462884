"""The most that is read. Each limit is far above real use, so passing one usually means a mistake in the data."""

MAX_TABLE_BYTES = 100_000_000  # a text table, a workbook or a text layer such as GeoJSON or KML
MAX_LAYER_BYTES = 1_000_000_000  # a GeoPackage or shapefile; a raster may be of any size
MAX_UNZIPPED_BYTES = 500_000_000
MAX_TABLE_CELLS = 12_000_000
MAX_FEATURES = 1_000_000
MAX_WELLS = 50_000
MAX_ROUNDS = 1_000
MAX_FIELD_WIDTH_M = 100_000.0  # east to west, or north to south
MAX_CELLS = 4_000_000  # of any raster in memory; a finer one is averaged to larger cells
MAX_OUTLET_DISTANCE_M = 2_000.0  # from the field; an outlet that lies further off is left out
