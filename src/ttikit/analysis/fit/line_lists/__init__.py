"""From the rows of users' files to people, their dates and their links."""
