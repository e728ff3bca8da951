from backoffice.admin.customer import screen  # noqa: F401
