libdcl_a_SOURCES += \
	spooler/dcl/base/conditions.def spooler/dcl/base/conditions.h \
	spooler/dcl/base/encoding.c spooler/dcl/base/encoding.h \
	spooler/dcl/base/memory.c spooler/dcl/base/memory.h \
	spooler/dcl/base/message.c spooler/dcl/base/message.h \
	spooler/dcl/base/redirection.c spooler/dcl/base/redirection.h \
	spooler/dcl/base/table.c spooler/dcl/base/table.h \
	spooler/dcl/base/times.c spooler/dcl/base/times.h \
	spooler/dcl/base/value.c spooler/dcl/base/value.h \
	spooler/dcl/base/words.c spooler/dcl/base/words.h
