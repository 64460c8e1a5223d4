"""What every interpreter shares: the loop, its nodes, their scopes, and the queues."""
