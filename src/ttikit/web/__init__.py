"""The local web page: it reads forms, calls `analysis`, and shows what `report` makes."""
