from hypothesis import HealthCheck, settings

# The same examples on every run, and no clock. Tests of bad input reject what is refused, which is most of it.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.filter_too_much],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--rewrite-manual", action="store_true", help="put what its examples print into the manual")
