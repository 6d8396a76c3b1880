"""How a host reaches the controller: registers on a bus, and frames over a serial line."""
