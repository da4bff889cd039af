"""All the C++, a folder a job. It builds into `_kernel`, which is missing where there is no compiler."""
