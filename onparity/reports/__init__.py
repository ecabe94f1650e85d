"""Reports: one HTML file that opens offline, made from a folder of output."""
