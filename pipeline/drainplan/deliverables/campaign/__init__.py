"""One table and one GeoPackage for all the fields of a campaign."""
