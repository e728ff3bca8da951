"""What is made in the background or on a schedule. Each job is a `ReportFile`."""
