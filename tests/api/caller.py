from django.test import Client

from tests.api.pages import headers

ADDRESS = {"street": "Via Prova 1", "postcode": "20121", "city": "Milano", "province": "MI"}
MARIA = {
    "code": "CRM-1",
    "name": "Maria Esempio",
    "kind": "household",
    "tax_code": "ZCBBBB70A01F205Q",
    **ADDRESS,
}


class Caller:
    """Another system, with its token."""

    def __init__(self, user):
        self.user = user
        self.client = Client(headers=headers(user), enforce_csrf_checks=True)

    def get(self, path, **query):
        return self.client.get(path if ":" in path or path[0] == "/" else f"/api/v1/{path}/", query)

    def post(self, path, body=None, /, key=None, **data):
        extra = {"Idempotency-Key": key} if key is not None else {}
        return self.client.post(
            f"/api/v1/{path}/", data if body is None else body, "application/json", headers=extra
        )

    def read(self, path, **query):
        response = self.get(path, **query)
        assert response.status_code == 200, response.content
        return response.json()

    def column(self, path, key, **query):
        return [row[key] for row in self.read(path, **query)["results"]]

    def create(self, path, **data):
        response = self.post(path, **data)
        assert response.status_code == 201, response.content
        return response.json()


def faults(response):
    """The status, then each error's field and code."""
    return response.status_code, *((each["field"], each["code"]) for each in response.json()["errors"])


def cause(response):
    return response.json()["errors"][0]["message"]


def part(record, *keys):
    return tuple(record[key] for key in keys)
