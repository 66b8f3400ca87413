libdcl_a_SOURCES += \
	spooler/dcl/commands/attributes.c spooler/dcl/commands/attributes.h \
	spooler/dcl/commands/copy.c \
	spooler/dcl/commands/cpu.c \
	spooler/dcl/commands/create.c \
	spooler/dcl/commands/delete.c \
	spooler/dcl/commands/devices.c \
	spooler/dcl/commands/differences.c \
	spooler/dcl/commands/directory.c \
	spooler/dcl/commands/flow.c spooler/dcl/commands/flow.h \
	spooler/dcl/commands/help.c \
	spooler/dcl/commands/logicals.c \
	spooler/dcl/commands/mail.c \
	spooler/dcl/commands/pipe.c \
	spooler/dcl/commands/programs.c \
	spooler/dcl/commands/records.c \
	spooler/dcl/commands/rename.c \
	spooler/dcl/commands/search.c \
	spooler/dcl/commands/settings.c \
	spooler/dcl/commands/show.c \
	spooler/dcl/commands/sort.c \
	spooler/dcl/commands/symbols.c \
	spooler/dcl/commands/target.c spooler/dcl/commands/target.h \
	spooler/dcl/commands/unsupported.c
