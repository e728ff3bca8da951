"""The reports. Each is one class that turns a query into figures; the screens and files are shared."""
