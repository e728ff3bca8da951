"""What we change in the admin's theme. It loads before the models, so it can't live in `admin`."""
