"""The pages for an assessment and a comparison, and the brief of each."""
