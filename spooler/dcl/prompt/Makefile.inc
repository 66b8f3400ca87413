libdcl_a_SOURCES += \
	spooler/dcl/prompt/completion.c \
	spooler/dcl/prompt/editor.c spooler/dcl/prompt/editor.h \
	spooler/dcl/prompt/prompt.c spooler/dcl/prompt/prompt.h
