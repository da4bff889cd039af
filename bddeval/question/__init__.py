"""What is asked. Only this layer knows about signs, widths and names."""
