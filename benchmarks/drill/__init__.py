"""One working day, lived again and again on servers of its own, each time under another fault."""
