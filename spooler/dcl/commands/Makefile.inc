libdcl_a_SOURCES += \
	spooler/dcl/commands/flow.c spooler/dcl/commands/flow.h \
	spooler/dcl/commands/help.c \
	spooler/dcl/commands/logicals.c \
	spooler/dcl/commands/records.c \
	spooler/dcl/commands/symbols.c
