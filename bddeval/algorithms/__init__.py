"""The error metrics, each written once on the Manager protocol. Words start with their lowest bit."""
