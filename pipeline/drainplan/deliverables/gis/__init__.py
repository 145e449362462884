"""Writers of GIS files. `pack.write_gis` writes them all from descriptions of layers."""
