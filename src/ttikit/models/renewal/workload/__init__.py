"""What the programme takes to run, and the queues that follow."""
