"""What a user does that spans the apps."""
