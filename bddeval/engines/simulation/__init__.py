"""The engines that try every input."""
