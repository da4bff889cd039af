"""Designs of several files: what each file holds, where a name is defined, and file lists."""
