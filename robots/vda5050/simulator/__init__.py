"""Built-in vehicles. They share no code with ours: all that joins the two is the protocol."""
