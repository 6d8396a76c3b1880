"""What `prove` needs: a design as gates, a monitor on its pins, ABC to decide, and the models to confirm."""
