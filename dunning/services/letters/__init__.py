"""A letter, from its draft to the proof that it arrived."""
