# make            builds the install tree in target/stage/release
# make install    copies it to PREFIX, under DESTDIR if that is set; make uninstall removes it
# make dist       packs it as a relocatable archive in target/
# make example    builds and runs examples-c/hello.c
# make test       runs every test; make valgrind runs the C tests under valgrind
# make bench      times benches/programs; ORIGINAL=folder adds the original's libsgscript.so, BENCH=names picks some
# make headers    regenerates include/; make check-headers fails if that would change it

PREFIX ?= /usr/local
PROFILE = release
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
STRIP ?= strip

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SO := $(if $(filter Darwin,$(shell uname -s)),dylib,so)
OUTPUT := $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
STAGE := $(CARGO_TARGET_DIR)/stage/$(PROFILE)
DIST := sgscript-$(VERSION)-$(shell uname -s | tr A-Z a-z)-$(shell uname -m)
BUILD_FLAGS := --locked --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)"

# Make decides whether to call Cargo at all, so that `make && sudo make install` does not need Cargo as root.
SOURCES := Cargo.toml Cargo.lock build.rs $(shell find src crates -type f)

LIBRARIES := lib/libsgscript.$(SO) lib/libsgscript.a
ifneq ($(wildcard crates/api-0.9),)
LIBRARIES += lib/sgscript-0.9/libsgscript.$(SO) lib/sgscript-0.9/libsgscript.a
endif
TOOLS := bin/sgsvm bin/sgsc
HEADERS := $(wildcard include/*.h include/*/*.h)
CMAKE := lib/cmake/SGScript/SGScriptConfig.cmake lib/cmake/SGScript/SGScriptConfigVersion.cmake
PKG_CONFIG := lib/pkgconfig/sgscript.pc lib/pkgconfig/sgscript-0.9.pc
FILES := $(LIBRARIES) $(TOOLS) $(HEADERS) $(CMAKE) $(PKG_CONFIG)
OWN_FOLDERS := lib/sgscript-0.9 lib/cmake/SGScript include/sgscript-0.9

.PHONY: all install uninstall dist example test valgrind bench headers check-headers clean
.DELETE_ON_ERROR:
.NOTPARALLEL:

all: $(addprefix $(STAGE)/,$(FILES))

# $(call library,MANIFEST,NAME). Naming the crate types leaves out the rlib, with which Cargo would skip LTO.
define library
	$(CARGO) rustc $(BUILD_FLAGS) --manifest-path $(1) --lib --crate-type cdylib,staticlib
	mkdir -p $(@D)
	$(STRIP) -S -o $(@D)/libsgscript.a $(OUTPUT)/lib$(2).a
	rm -f $@
	$(STRIP) -x -o $@ $(OUTPUT)/lib$(2).$(SO)
endef

$(STAGE)/lib/libsgscript.$(SO): $(SOURCES)
	$(call library,Cargo.toml,sgscript)

$(STAGE)/lib/sgscript-0.9/libsgscript.$(SO): $(SOURCES)
	$(call library,crates/api-0.9/Cargo.toml,sgscript09)

$(STAGE)/%.a: $(STAGE)/%.$(SO) ;

# Without its built-in engine, sgsvm runs on the installed libraries.
$(STAGE)/bin/%: $(SOURCES)
	$(CARGO) build $(BUILD_FLAGS) --manifest-path crates/cli/Cargo.toml --bins --no-default-features
	mkdir -p $(@D)
	$(STRIP) -x -o $@ $(OUTPUT)/$*

$(STAGE)/include/%: include/%
	mkdir -p $(@D) && cp $< $@

$(STAGE)/lib/cmake/SGScript/%: packaging/%
	mkdir -p $(@D) && cp $< $@

# $(call pkg_config,FOLDER,VERSION). The prefix is relative until `make install` writes the real one.
pkg_config = mkdir -p $(@D) && sed -e 's|@PREFIX@|$${pcfiledir}/../..|; s|@FOLDER@|$(1)|; s|@VERSION@|$(2)|' $< > $@

$(STAGE)/lib/pkgconfig/sgscript.pc: packaging/sgscript.pc.in
	$(call pkg_config,,1.4.1)

$(STAGE)/lib/pkgconfig/sgscript-0.9.pc: packaging/sgscript.pc.in
	$(call pkg_config,/sgscript-0.9,0.9.0)

install: all
	@set -e; for file in $(FILES); do \
	    target="$(DESTDIR)$(PREFIX)/$$file"; \
	    case $$file in bin/* | *.$(SO)) mode=755 ;; *) mode=644 ;; esac; \
	    [ -d "$${target%/*}" ] || install -d "$${target%/*}"; \
	    install -m $$mode "$(STAGE)/$$file" "$$target"; \
	    case $$file in *.pc) { echo "prefix=$(PREFIX)"; sed 1d "$(STAGE)/$$file"; } > "$$target" ;; esac; \
	    echo "installed $$target"; \
	done

uninstall:
	@for file in $(FILES); do rm -f "$(DESTDIR)$(PREFIX)/$$file"; done
	@for folder in $(OWN_FOLDERS); do rmdir "$(DESTDIR)$(PREFIX)/$$folder" 2>/dev/null || true; done

dist: all
	rm -rf $(CARGO_TARGET_DIR)/$(DIST) && mkdir $(CARGO_TARGET_DIR)/$(DIST)
	tar -C $(STAGE) -cf - $(FILES) | tar -C $(CARGO_TARGET_DIR)/$(DIST) -xf -
	cp -R README.md LICENSE $(wildcard docs) examples-c $(CARGO_TARGET_DIR)/$(DIST)
	tar -C $(CARGO_TARGET_DIR) -czf $(CARGO_TARGET_DIR)/$(DIST).tar.gz $(DIST)
	rm -rf $(CARGO_TARGET_DIR)/$(DIST)
	@echo "wrote $(CARGO_TARGET_DIR)/$(DIST).tar.gz"

example: $(STAGE)/lib/libsgscript.$(SO)
	$(CC) examples-c/hello.c -Iinclude -L$(STAGE)/lib -Wl,-rpath,"$(abspath $(STAGE))/lib" -lsgscript -o $(OUTPUT)/hello
	$(OUTPUT)/hello

test:
	$(CARGO) test --workspace

valgrind:
	VALGRIND=1 $(CARGO) test -p capi-tests --test conformance --test examples

bench: $(STAGE)/lib/libsgscript.$(SO)
	benches/compare --lib $(STAGE)/lib --include include $(if $(ORIGINAL),--original "$(ORIGINAL)") $(BENCH)

headers:
	$(CARGO) run -q -p sgs-headers --features generate

check-headers:
	$(CARGO) run -q -p sgs-headers --features generate -- --check

clean:
	$(CARGO) clean --target-dir "$(CARGO_TARGET_DIR)"
