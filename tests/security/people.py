"""A user with a password and, if asked, a phone."""

import hmac
import time

from django.test import Client
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

from common.models import Access

PASSWORD = "tre parole lunghe"
KEY = "ab" * 20
RECOVERY = "abcd2345"


def give_password(user):
    user.set_password(PASSWORD)
    user.save()
    return user


def give_phone(user):
    TOTPDevice.objects.create(user=user, key=KEY)
    StaticDevice.objects.create(user=user, name="recovery").token_set.create(token=RECOVERY)
    return user


def app_code(key=b"\xab" * 20, steps=0):
    """What an authenticator app shows, worked out from RFC 6238."""
    digest = hmac.digest(key, (int(time.time()) // 30 + steps).to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06d}"


def log_in(username, password=PASSWORD, client=None, **meta):
    return (client or Client()).post("/admin/login/", {"username": username, "password": password}, **meta)


def is_in(client):
    return client.get("/admin/password_change/").status_code == 200


def recorded(kind):
    return list(Access.objects.filter(kind=kind).order_by("pk").values_list("user__username", "what"))
