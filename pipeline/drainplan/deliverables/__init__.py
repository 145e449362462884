"""Everything that is written: GIS layers, drawings, tables, CAD files and the report."""
