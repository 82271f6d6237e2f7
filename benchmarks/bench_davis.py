from tempfile import TemporaryDirectory

from measuring import Figure, command_time, gamma_draws_each, in_new_process, speed_up, two_thread_gain

from ttikit.models import davis


def run(threads=1, **changes):
    return davis.run(davis.Parameters(**changes), seed=1, threads=threads)


def measure():
    yield Figure(
        "a simulated case, one thread", gamma_draws_each(run, run().summary["total_cases"]), "gamma draws", 2.5
    )
    gain, name = speed_up(run, lambda: run(threads=2), 45), "two threads over one"
    yield Figure(f"{name} (NumPy alone gains {two_thread_gain():.2f} here)", gain, "×", 1.7, at_least=True)
    yield Figure("time, ten times the outbreaks", speed_up(lambda: run(outbreaks=50_000), run, 5), "×", 11)
    code = "import ttikit; ttikit.run('davis', {{'outbreaks': {}}})"
    small, large = (in_new_process(code.format(outbreaks))[1] for outbreaks in (5000, 500_000))
    yield Figure("peak memory, 100 times the outbreaks", large / small, "×", 1.15)
    with TemporaryDirectory() as folder:
        yield Figure(
            "`ttikit reproduce davis`", command_time("reproduce", "davis", "--output", folder, repeats=1), "s", 60
        )
