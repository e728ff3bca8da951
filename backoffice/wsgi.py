import gc
from importlib import import_module

from django.core.wsgi import get_wsgi_application

application = get_wsgi_application()

import_module("backoffice.urls")
gc.freeze()  # or each full collection walks all of Django in the middle of a request
