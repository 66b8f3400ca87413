libdcl_a_SOURCES += \
	spooler/dcl/host/companion.c spooler/dcl/host/companion.h \
	spooler/dcl/host/process.c spooler/dcl/host/process.h \
	spooler/dcl/host/program.c spooler/dcl/host/program.h \
	spooler/dcl/host/user.c spooler/dcl/host/user.h
