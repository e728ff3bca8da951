"""What every resource of the REST API shares: fields, errors, paging and the base views."""
