EXTRA_DIST += tests/live

# Each unit test program is its own files plus this main.
check_LIBRARIES += libunit.a
libunit_a_SOURCES = tests/unit/unit.c tests/unit/unit.h
UNIT_LIBS = libunit.a libfiles11.a $(CHECK_LIBS)

check_PROGRAMS += tests/unit/base_test
tests_unit_base_test_SOURCES = tests/unit/base_test.c
tests_unit_base_test_LDADD = $(UNIT_LIBS)

check_PROGRAMS += tests/unit/command_test
tests_unit_command_test_SOURCES = tests/unit/command_test.c
tests_unit_command_test_LDADD = $(UNIT_LIBS)
