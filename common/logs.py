from common.middleware import View


def log_requests(get_response: View) -> View:
    return get_response
