"""Cases, letters, holds, outcomes and complaints, for the REST API."""
