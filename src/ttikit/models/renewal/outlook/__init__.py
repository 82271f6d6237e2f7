"""The weeks ahead, with the programme and without."""
