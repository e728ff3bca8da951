"""Who gets in, for how long, and the record of what they did."""
