"""The output tables as data frames and Parquet."""
