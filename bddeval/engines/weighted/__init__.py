"""The engines for inputs that are not equally likely."""
