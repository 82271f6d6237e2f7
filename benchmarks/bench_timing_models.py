from measuring import Figure, best_time, forget_cached_work

from ttikit.models import kretzschmar, rum
from ttikit.models.rum.parameters import BASELINES
from ttikit.models.rum.published import TABLES_6_TO_9


def published_scenarios():
    forget_cached_work("ttikit.models.rum")
    return [rum.run(rum.Parameters.preset(*names, baseline)) for names in TABLES_6_TO_9 for baseline in BASELINES]


def uncertainty():
    return [kretzschmar.run(kretzschmar.Parameters(testing_delay=delay, samples=1000), seed=1) for delay in range(8)]


def measure():
    yield Figure("Rùm's 36 scenarios, from empty caches", best_time(published_scenarios, 30) * 1e3, "ms", 20)
    yield Figure("Kretzschmar's 1,000 draws for 8 delays", best_time(uncertainty), "s", 0.5)
