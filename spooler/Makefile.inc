# The spooler: each part lists its own sources and unit tests.
