"""The scenario: a pathogen, a population and a programme, in no model's terms."""
