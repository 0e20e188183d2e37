"""A run of cases as JUnit XML, as JSON and as one HTML page."""
