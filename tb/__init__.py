"""The cocotb side: it carries pin changes from a simulator to the models, and their answers back."""
