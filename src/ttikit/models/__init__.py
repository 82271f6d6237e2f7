"""The models, one package each: `from ttikit.models import delve`."""
