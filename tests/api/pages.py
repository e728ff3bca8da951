LOWEST = {}


def furnish(user, today):
    pass
