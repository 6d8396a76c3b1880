"""Golden models of the chips. They know no simulator and no file format."""
