from django.contrib import admin
from django.urls import path

from backoffice.security import account, login

staff_only = admin.site.admin_view

urlpatterns = [
    path("setup/", login.set_up, name="first_run"),
    path("login/", login.password, name="login"),  # in front of the admin's own, which it calls
    path("code/", staff_only(login.Code.as_view()), name="login_code"),
    path("two-factor/", staff_only(account.overview), name="two_factor"),
    path("two-factor/enrol/", staff_only(account.Enrol.as_view()), name="two_factor_enrol"),
    path("two-factor/codes/", staff_only(account.RenewCodes.as_view()), name="two_factor_codes"),
    path("two-factor/off/", staff_only(account.TurnOff.as_view()), name="two_factor_off"),
]
