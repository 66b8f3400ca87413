libdcl_a_SOURCES += \
	spooler/dcl/lexicals/devices.c \
	spooler/dcl/lexicals/environment.c \
	spooler/dcl/lexicals/fao.c \
	spooler/dcl/lexicals/files.c \
	spooler/dcl/lexicals/items.c spooler/dcl/lexicals/items.h \
	spooler/dcl/lexicals/processes.c spooler/dcl/lexicals/processes.h \
	spooler/dcl/lexicals/strings.c \
	spooler/dcl/lexicals/times.c
