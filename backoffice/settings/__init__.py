"""Settings, by subject. Whatever differs between installations comes from the environment."""

from backoffice.settings.api import *  # noqa: F403
from backoffice.settings.base import *  # noqa: F403
from backoffice.settings.jobs import *  # noqa: F403
from backoffice.settings.screens import *  # noqa: F403
from backoffice.settings.security import *  # noqa: F403
