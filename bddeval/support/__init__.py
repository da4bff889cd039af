"""Helpers that know nothing about circuits."""
