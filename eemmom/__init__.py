"""A method-of-moments solver for wire antennas and radar cross sections."""
