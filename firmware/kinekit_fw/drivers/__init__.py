"""Chips on the I2C bus."""
