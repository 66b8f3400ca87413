# The spooler: each part lists its own sources and unit tests.
include spooler/dcl/Makefile.inc
