"""Changes of holder: from the request to the old holder's closing bill."""
