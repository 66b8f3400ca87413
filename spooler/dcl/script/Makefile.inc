libdcl_a_SOURCES += \
	spooler/dcl/script/level.c spooler/dcl/script/level.h \
	spooler/dcl/script/script.c spooler/dcl/script/script.h
