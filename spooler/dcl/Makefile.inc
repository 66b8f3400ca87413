# The interpreter is a library, so that tests can link it. Each folder adds its sources, and
# to DCL_LIBS whatever they need.
noinst_LIBRARIES += libdcl.a
libdcl_a_SOURCES = \
	spooler/dcl/session.c spooler/dcl/session.h \
	spooler/dcl/tables.c spooler/dcl/tables.def spooler/dcl/tables.h
DCL_LIBS = libdcl.a

include spooler/dcl/base/Makefile.inc
include spooler/dcl/commands/Makefile.inc
include spooler/dcl/files/Makefile.inc
include spooler/dcl/language/Makefile.inc
include spooler/dcl/queues/Makefile.inc

bin_PROGRAMS += dcl
dcl_SOURCES = spooler/dcl/main.c
dcl_LDADD = $(DCL_LIBS) libfiles11.a
