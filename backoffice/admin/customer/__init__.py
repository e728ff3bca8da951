from backoffice.admin.customer import contract_buttons, screen  # noqa: F401
