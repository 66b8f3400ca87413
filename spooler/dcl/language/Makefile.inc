libdcl_a_SOURCES += \
	spooler/dcl/language/assignment.c \
	spooler/dcl/language/command.c spooler/dcl/language/command.h \
	spooler/dcl/language/expression.c spooler/dcl/language/expression.h \
	spooler/dcl/language/fao.c spooler/dcl/language/fao.h \
	spooler/dcl/language/interpreter.c spooler/dcl/language/interpreter.h \
	spooler/dcl/language/lexical.h \
	spooler/dcl/language/parse.c \
	spooler/dcl/language/procedure.c \
	spooler/dcl/language/selection.c spooler/dcl/language/selection.h \
	spooler/dcl/language/subprocess.c spooler/dcl/language/subprocess.h \
	spooler/dcl/language/substitution.c spooler/dcl/language/substitution.h \
	spooler/dcl/language/symbols.c spooler/dcl/language/symbols.h \
	spooler/dcl/language/syntax.c spooler/dcl/language/syntax.h
