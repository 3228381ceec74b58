//! Presents the results of microgal as JSON, CSV, GeoJSON, text and HTML.
