"""R and the growth rate, once the mix of cases is stable."""
