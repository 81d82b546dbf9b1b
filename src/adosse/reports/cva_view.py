"""The exposure and CVA of a derivatives book."""
