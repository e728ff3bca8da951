from django.db import models


class Installation(models.Model):
    """The one row that says what kind of database this is."""

    is_sandbox = models.BooleanField()
    today = models.DateField(null=True, help_text="The sandbox's clock, once it has been moved.")

    class Meta:
        default_permissions = ()
        permissions = [("move_clock", "Can move the sandbox's clock")]
        constraints = [
            models.CheckConstraint(name="one_installation", condition=models.Q(id=1)),
            models.CheckConstraint(
                name="live_clock_is_real", condition=models.Q(is_sandbox=True) | models.Q(today=None)
            ),
        ]


class Heartbeat(models.Model):
    """When a process last said that it is doing its job."""

    job = models.CharField(max_length=60)
    host = models.CharField(max_length=255)
    pid = models.PositiveIntegerField()
    seen_at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="one_heartbeat_each", fields=["job", "host", "pid"])]


class Erasure(models.Model):
    """Always empty, except inside `guards.erasing`, whose row is gone before anyone else could see it."""

    class Meta:
        default_permissions = ()
