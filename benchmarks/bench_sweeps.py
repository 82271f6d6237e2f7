from tempfile import TemporaryDirectory

from measuring import Figure, in_new_process

SWEEPS = {
    "delve": ("compliance", "test_delay", {}),
    "rum": ("ascertainment", "onset_to_isolation", {}),
    "kretzschmar": ("test_coverage", "testing_delay", {}),
    "canna": ("isolation_adherence", "contact_days", {"samples": 0}),
}


def sweep(model, steps):
    """A share by a delay, with a checkpoint, in a new process."""
    share, delay, base = SWEEPS[model]
    with TemporaryDirectory() as folder:
        vary = {share: f"0:1:{steps}", delay: "0:5:100"}
        call = f"ttikit.sweep({model!r}, {vary}, {base}, checkpoint={folder + '/checkpoint'!r})"
        return in_new_process(f"import ttikit; {call}.save({folder + '/sweep.csv'!r})")


def measure():
    small = {model: sweep(model, 100) for model in SWEEPS}
    for model, (seconds, _) in small.items():
        yield Figure(f"10,000 points of {model}", seconds, "s", 15)
    seconds, memory = sweep("delve", 1000)
    yield Figure("time, 100,000 points of delve over 10,000", seconds / small["delve"][0], "×", 10)
    yield Figure("peak memory, the same", memory / small["delve"][1], "×", 10)
