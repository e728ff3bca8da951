"""Work on a meter that we ask of the distributor."""
