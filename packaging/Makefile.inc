# What is installed besides the programs and their man pages.
EXTRA_DIST += debian packaging/completion.bash packaging/systemd
dist_doc_DATA = README.md

UNIT = files11-spoold.service

# The programs need no privilege, so they live in bindir. mkfs(8), fsck(8) and mount(8) look in
# sbindir, where each word of SBIN_LINKS, such as mkfs.ods5, leads to its .files11 program.
install-exec-hook:
	for name in $(SBIN_LINKS); do \
		program=$${name%%.*}.files11; \
		test "$(DESTDIR)$(sbindir)/$$name" -ef "$(DESTDIR)$(bindir)/$$program" || \
		ln -sfr "$(DESTDIR)$(bindir)/$$program" "$(DESTDIR)$(sbindir)/$$name" || exit; \
	done

install-data-hook:
	for name in $(SBIN_LINKS); do \
		program=$${name%%.*}.files11; \
		test $$name = $$program || ln -sf $$program.8 "$(DESTDIR)$(man8dir)/$$name.8" || exit; \
	done

install-data-local: install-units install-completions install-manual

install-units:
	$(MKDIR_P) "$(DESTDIR)$(systemdsystemunitdir)" "$(DESTDIR)$(systemduserunitdir)"
	unit() { sed 's|@bindir[@]|$(bindir)|' "$(srcdir)/packaging/systemd/$$1.in" >"$$2" && \
		chmod 644 "$$2"; }; \
	unit system.service "$(DESTDIR)$(systemdsystemunitdir)/$(UNIT)" && \
	unit user.service "$(DESTDIR)$(systemduserunitdir)/$(UNIT)"

# bash-completion loads the file that has the command's name.
install-completions:
	$(MKDIR_P) "$(DESTDIR)$(bashcompletiondir)"
	$(INSTALL_DATA) "$(srcdir)/packaging/completion.bash" "$(DESTDIR)$(bashcompletiondir)/files11"
	for name in $(bin_PROGRAMS) $(SBIN_LINKS) $(sbin_SCRIPTS); do \
		ln -sf files11 "$(DESTDIR)$(bashcompletiondir)/$${name##*/}" || exit; \
	done

# Under docs/, so that the README's links hold.
install-manual:
	$(MKDIR_P) "$(DESTDIR)$(docdir)/docs"
	$(INSTALL_DATA) "$(srcdir)"/docs/*.md "$(DESTDIR)$(docdir)/docs"

uninstall-local:
	for name in $(SBIN_LINKS); do \
		rm -f "$(DESTDIR)$(sbindir)/$$name" "$(DESTDIR)$(man8dir)/$$name.8"; \
	done
	rm -f "$(DESTDIR)$(systemdsystemunitdir)/$(UNIT)" "$(DESTDIR)$(systemduserunitdir)/$(UNIT)"
	for name in files11 $(bin_PROGRAMS) $(SBIN_LINKS) $(sbin_SCRIPTS); do \
		rm -f "$(DESTDIR)$(bashcompletiondir)/$${name##*/}"; \
	done
	for page in "$(srcdir)"/docs/*.md; do rm -f "$(DESTDIR)$(docdir)/docs/$${page##*/}"; done

.PHONY: install-units install-completions install-manual
