from measuring import Figure, best_time

from ttikit.models import canna


def measure():
    yield Figure("10,000 samples over 24 periods", best_time(lambda: canna.run(seed=1).tables["periods"]), "s", 0.5)
