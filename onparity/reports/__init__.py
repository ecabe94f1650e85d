"""Pages and charts of the figures that a job hands over. A page is one file that opens offline."""
