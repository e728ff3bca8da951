"""How long pages take while 20 people use them, after the day's dunning run has opened its cases.

Gunicorn serves on loopback. Each person opens a page of their role's, chosen at random, reads it for 2 to 6
seconds, and opens another. The time is from the request to the last byte of its HTML, redirects included.
"""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from itertools import cycle, islice
from random import Random
from statistics import median, quantiles
from urllib.parse import quote

from django.conf import settings
from django.contrib.auth.models import Group
from django.db.models import Max
from django.test import Client

from benchmarks import frame, portfolio
from common.db.bulk import grouped
from common.models import User
from common.roles import Role
from dunning.models import Case

STAFF = {Role.OPERATOR: 10, Role.CREDIT: 6, Role.MANAGER: 3, Role.ADMINISTRATOR: 1}
THINK_SECONDS = (2, 6)
SERVER = ["backoffice.wsgi", "--workers=2", "--threads=4", "--preload", "--no-control-socket"]
MOST_RATIO, AIM_MS = 2, 300
SUBJECTS = 200

CUSTOMERS, CONTRACTS = "/admin/contracts/customer/", "/admin/contracts/contract/"
INVOICES, PAYMENTS = "/admin/billing/invoice/", "/admin/billing/payment/"
QUEUE, LETTERS, READINGS = "/admin/dunning/case/", "/admin/dunning/letter/", "/admin/billing/reading/"


def _under(path: str, *queries: str) -> list[str]:
    return [f"{path}?{query}" if query else path for query in queries]


PAGES = {
    "Search": _under(
        "/admin/search/",
        *("q={surname}", "q={name}", "q={point}", "q={invoice}", "q={address}", "q={start}&suggest=1"),
    ),
    "Queue": _under(QUEUE, "", "view=waiting", "contract__point__commodity__exact=gas", "q={surname}"),
    "Customer page": [CUSTOMERS + "{customer}/change/"],
    "Case page": [QUEUE + "{case}/change/"],
    "Lists": [
        *_under(CUSTOMERS, "", "kind__exact=business", "q={surname}"),
        *_under(CONTRACTS, "", "point__commodity__exact=gas", "q={surname}", "q={point}"),
        *_under(INVOICES, "", "standing=overdue", "q={surname}", "q={code}", "q={invoice}"),
        *_under(PAYMENTS, "", "kind__exact=money", "q={surname}", "q={code}"),
        *_under(LETTERS, "", "channel__exact=registered", "q={surname}"),
        *_under(READINGS, "", "point__commodity__exact=gas", "q={point}"),
    ],
    "Home page": ["/admin/"],
}
# No index serves these, so they read the whole table. `--each` times them.
SCANS = [*_under(INVOICES, "q={digits}", "o=5", "o=2"), *_under(PAYMENTS, "q={digits}")]


@dataclass(frozen=True)
class Person:
    role: Role
    port: int
    cookie: str

    def open(self, path: str) -> float:
        """In milliseconds."""
        started = time.perf_counter()
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            while path:
                connection.request("GET", path, headers={"Cookie": self.cookie})
                response = connection.getresponse()
                response.read()
                onward = response.getheader("Location", "")
                if response.status != 200 and not onward.startswith(CUSTOMERS):
                    raise RuntimeError(f"{path} answered {response.status} to the {self.role}.")
                path = onward
        return 1000 * (time.perf_counter() - started)


def log_in(port: int) -> Iterator[Person]:
    for role, count in STAFF.items():
        for number in range(count):
            user, client = User.objects.create(username=f"{role}{number}", is_staff=True), Client()
            user.groups.add(Group.objects.get(name=role))
            client.force_login(user)
            name = settings.SESSION_COOKIE_NAME
            yield Person(role, port, f"{name}={client.cookies[name].value}")


def subjects() -> list[dict[str, str]]:
    """What people look for: customers in arrears, from all over the portfolio."""
    ids = Random(0).sample(list(Case.objects.order_by("pk").values_list("pk", flat=True)), SUBJECTS)
    cases = Case.objects.filter(pk__in=ids).select_related("contract__customer", "contract__point")
    found = []
    for case in cases.annotate(invoice=Max("contract__invoices__number")).order_by("pk"):
        customer, point = case.contract.customer, case.contract.point
        surname = max(customer.name.split(), key=len)
        words = {
            "case": case.pk,
            "customer": customer.pk,
            "code": customer.code,
            "name": customer.name,
            "surname": surname,
            "start": surname[:5],
            "point": point.code,
            "address": f"{point.street} {point.city}",
            "invoice": case.invoice,
            "digits": case.invoice[-6:],
        }
        found.append({key: quote(str(value)) for key, value in words.items()})
    return found


@contextmanager
def serving(port: int) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", port)) as listener:
        bind = f"--bind=fd://{listener.fileno()}"
        command = [sys.executable, "-m", "gunicorn", *SERVER, bind, "--log-level=warning"]
        with subprocess.Popen(command, pass_fds=[listener.fileno()]) as server:
            try:
                yield listener.getsockname()[1]
            finally:
                server.terminate()


def warm_up(people: list[Person], subject: dict[str, str]) -> None:
    """A worker compiles a template the first time that it needs it, and so each page is opened twice."""
    paths = [path for own in PAGES.values() for path in own if "?" not in path or path == own[0]] * 2
    visits = [*zip(cycle(people), paths), *((person, "/admin/") for person in people[-5:])]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda visit: visit[0].open(visit[1].format(**subject)), visits))


def work(person: Person, seed: int, about: list[dict[str, str]], seconds: float) -> list[tuple[str, float]]:
    random, until, times = Random(seed), time.monotonic() + seconds, []
    time.sleep(random.uniform(0, THINK_SECONDS[1]))
    while time.monotonic() < until:
        kind = random.choice([*PAGES, "Lists"])
        times.append((kind, person.open(random.choice(PAGES[kind]).format(**random.choice(about)))))
        time.sleep(min(random.uniform(*THINK_SECONDS), max(until - time.monotonic(), 0)))
    return times


def together(people: list[Person], about: list[dict[str, str]], seconds: float) -> dict[str, list[float]]:
    with ThreadPoolExecutor(len(people)) as pool:
        days = [pool.submit(work, person, seed, about, seconds) for seed, person in enumerate(people)]
    times = [each for day in days for each in day.result()]
    by_kind = grouped(times, lambda each: each[0]) | {"All": times}
    return {kind: [ms for _kind, ms in by_kind.get(kind, ())] for kind in (*PAGES, "All")}


def one_by_one(people: list[Person], about: list[dict[str, str]]) -> dict[str, list[float]]:
    by_role = {person.role: person for person in people}
    visits = {f"/admin/ ({role})": (person, "/admin/") for role, person in by_role.items()}
    for path in (*(path for own in PAGES.values() for path in own if path != "/admin/"), *SCANS):
        visits[path] = by_role[Role.CREDIT], path
    return {
        name: [person.open(path.format(**subject)) for subject in islice(about, 5)]
        for name, (person, path) in visits.items()
    }


def p95(times: list[float]) -> float:
    return quantiles(times, n=20, method="inclusive")[-1]


def table(found: dict[str, dict[str, list[float]]]) -> None:
    both = len(found) == 2
    heads = [f"{figure}, {size}" for size in found for figure in ("Visits", "Median ms", "p95 ms")]
    heads += ["Ratio", f"At most {MOST_RATIO}", f"Around {AIM_MS} ms"] if both else []
    print(f"| Page | {' | '.join(heads)} |\n|---|{'--:|' * len(heads)}")
    for page in next(iter(found.values())):
        times = [each[page] for each in found.values()]
        cells = [f"{figure:.0f}" for own in times for figure in (len(own), median(own), p95(own))]
        if both:
            ratio = p95(times[1]) / p95(times[0])
            cells += [f"{ratio:.2f}", _verdict(ratio, MOST_RATIO), _verdict(p95(times[1]), AIM_MS)]
        print(f"| {page} | {' | '.join(cells)} |")


def _verdict(value: float, most: float) -> str:
    return "met" if value <= most else f"missed by {value / most - 1:.0%}"


def main() -> None:
    parser = frame.parser(__doc__)
    parser.add_argument("--seconds", type=int, default=60, help="at each size; default: %(default)s")
    parser.add_argument("--port", type=int, default=0, help="default: any that is free")
    parser.add_argument("--each", action="store_true", help="time every address, with nobody else at work")
    options, found = parser.parse_args(), {}
    for size in frame.sizes(options):
        with frame.copy_of(size):
            portfolio.run_dunning()
            about = subjects()
            with serving(options.port) as port:
                people = list(log_in(port))
                warm_up(people, about[-1])
                found[size] = (
                    one_by_one(people, about) if options.each else together(people, about, options.seconds)
                )
    table(found)


if __name__ == "__main__":
    main()
