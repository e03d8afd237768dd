# make               builds the install tree in target/stage/release
# make install       copies it to PREFIX, under DESTDIR if that is set; make uninstall removes it
# make dist          packs it as a relocatable archive in target/
# make example       builds and runs examples-c/hello.c
# make test          runs every test, on unoptimised libraries
# make test-built    runs the C tests on the libraries that `make` builds; make valgrind does so under valgrind
# make sanitize      runs the C tests under AddressSanitizer, as docs/testing.md describes
# make windows       builds the tree for 64-bit Windows; make test-windows runs the C tests on it under Wine
# make bench         runs the benchmarks, as docs/performance.md describes
# make scaling       shows how the time and memory of big scripts grow with their size
# make deadline      shows how long each library function goes on after an interrupt
# make soak          plays a game for ten minutes, and shows the memory held and the worst pauses
# make headers       regenerates include/; make check-headers fails if that would change it
#
# PROFILE=dev builds without optimisation. TARGET=name builds, installs or packs for another of Rust's targets, and
# `make test-cross TARGET=name RUNNER=program` tests that. See docs/platforms.md.

PREFIX ?= /usr/local
PROFILE = release
TARGET =
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
PLATFORM := $(or $(TARGET),$(shell uname -s | tr A-Z a-z)-$(shell uname -m))
STAGE := $(CARGO_TARGET_DIR)/stage/$(if $(TARGET),$(TARGET)/)$(PROFILE)
DIST := sgscript-$(VERSION)-$(PLATFORM)
WINDOWS_TARGET = x86_64-pc-windows-gnu

# $(call cargo,COMMAND). Another target may need another toolchain, which must not share a folder with the usual one.
ifeq ($(TARGET),)
OUTPUT := $(CARGO_TARGET_DIR)/$(PROFILE:dev=debug)
cargo = $(CARGO) $(1) --locked --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)"
else
OUTPUT := $(CARGO_TARGET_DIR)/cross/$(TARGET)/$(PROFILE:dev=debug)
cargo = CARGO="$(CARGO)" packaging/cross-cargo $(TARGET) $(1) --locked --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)/cross"
# What the names of the GNU tools for the target start with.
CROSS_TOOLS ?= $(subst -pc-windows-gnu,-w64-mingw32,$(subst -unknown-,-,$(TARGET)))-
ifneq ($(findstring linux,$(TARGET)),)
export CARGO_TARGET_$(shell echo $(TARGET) | tr a-z- A-Z_)_LINKER ?= $(CROSS_TOOLS)gcc
endif
endif
STRIP ?= $(CROSS_TOOLS)strip
OBJCOPY ?= $(CROSS_TOOLS)objcopy

# $(call archive,FROM,TO) strips a static library, and does to it what the linker's --wrap does to the shared one. That
# lets a host's exceptions through: see crates/ffi/src/unwinding.rs.
WRAPPED := _Unwind_GetLanguageSpecificData
UNDERSCORE := $(if $(filter i686-%-windows-gnu,$(TARGET)),_)
archive = $(OBJCOPY) -g --redefine-sym $(UNDERSCORE)$(WRAPPED)=$(UNDERSCORE)__wrap_$(WRAPPED) \
    --redefine-sym $(UNDERSCORE)__real_$(WRAPPED)=$(UNDERSCORE)$(WRAPPED) $(1) $(2)

# The files of one library, with % for its subfolder. The first is the shared library.
ifneq ($(findstring windows,$(PLATFORM))$(findstring mingw,$(PLATFORM)),)
LIBRARY := bin/%sgscript.dll lib/%libsgscript.dll.a lib/%sgscript.def lib/%libsgscript.a
BUILT := %.dll
EXE := .exe
SYSTEM_LIBRARIES := -lntdll -luserenv -lws2_32 -ldbghelp
RUNNER = $(abspath capi-tests/wine)
WITH_RUNNER = WINEPREFIX="$(abspath $(CARGO_TARGET_DIR))/wine/$(TARGET)" capi-tests/wine --serve $(CROSS_TOOLS)gcc
else ifneq ($(findstring darwin,$(PLATFORM)),)
LIBRARY := lib/%libsgscript.dylib lib/%libsgscript.so lib/%libsgscript.a
BUILT := lib%.dylib
archive = $(STRIP) -S -o $(2) $(1)
else
LIBRARY := lib/%libsgscript.so lib/%libsgscript.a
BUILT := lib%.so
SYSTEM_LIBRARIES := -lm -ldl -lpthread
endif

LIBRARY_1_4 := $(subst %,,$(LIBRARY))
LIBRARY_0_9 := $(subst %,sgscript-0.9/,$(LIBRARY))
SHARED_1_4 := $(STAGE)/$(firstword $(LIBRARY_1_4))
SHARED_0_9 := $(STAGE)/$(firstword $(LIBRARY_0_9))
TOOLS := bin/sgsvm$(EXE) bin/sgsc$(EXE)
HEADERS := $(wildcard include/*.h include/*/*.h)
CMAKE := lib/cmake/SGScript/SGScriptConfig.cmake lib/cmake/SGScript/SGScriptConfigVersion.cmake
PKG_CONFIG := lib/pkgconfig/sgscript.pc lib/pkgconfig/sgscript-0.9.pc
FILES := $(LIBRARY_1_4) $(LIBRARY_0_9) $(TOOLS) $(HEADERS) $(CMAKE) $(PKG_CONFIG)
OWN_FOLDERS := bin/sgscript-0.9 lib/sgscript-0.9 lib/cmake/SGScript include/sgscript-0.9

# Make decides whether to call Cargo at all, so that `make && sudo make install` does not need Cargo as root.
SOURCES := Cargo.toml Cargo.lock build.rs .cargo/config.toml packaging/layout.ld $(shell find src crates -name tests -prune -o -type f -print)

.PHONY: all install uninstall dist example test test-built valgrind sanitize windows test-windows test-cross bench scaling \
    deadline soak headers check-headers clean
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.NOTPARALLEL:

all: $(addprefix $(STAGE)/,$(FILES))

# $(call library,MANIFEST,CRATE,FOLDER). Naming the crate types leaves out the rlib, with which Cargo would skip LTO.
# The original is libsgscript.so on macOS too, so the programs that were built against it ask for that.
define library
	$(call cargo,rustc) --manifest-path $(1) --lib --crate-type cdylib,staticlib
	mkdir -p $(@D) $(STAGE)/$(3)
	$(call archive,$(OUTPUT)/lib$(2).a,$(STAGE)/$(3)/libsgscript.a)
	$(if $(filter %.dll,$@),cp $(OUTPUT)/lib$(2).dll.a $(STAGE)/$(3)/libsgscript.dll.a)
	$(if $(filter %.dylib,$@),ln -sf libsgscript.dylib $(@D)/libsgscript.so)
	rm -f $@
	$(STRIP) -x -o $@ $(OUTPUT)/$(subst %,$(2),$(BUILT))
endef

$(SHARED_1_4): $(SOURCES)
	$(call library,Cargo.toml,sgscript,lib)

$(SHARED_0_9): $(SOURCES)
	$(call library,crates/api-0.9/Cargo.toml,sgscript09,lib/sgscript-0.9)

by_products = $(filter-out $(SHARED_1_4) $(SHARED_0_9) %.def,$(addprefix $(STAGE)/,$(1)))
$(call by_products,$(LIBRARY_1_4)): $(SHARED_1_4) ;
$(call by_products,$(LIBRARY_0_9)): $(SHARED_0_9) ;

# From these Microsoft's lib.exe makes import libraries of its own.
definition = mkdir -p $(@D) && { echo LIBRARY sgscript.dll; echo EXPORTS; sort $^; } > $@

$(STAGE)/lib/sgscript.def: $(wildcard capi-tests/abi/1.4-*)
	$(definition)

$(STAGE)/lib/sgscript-0.9/sgscript.def: $(wildcard capi-tests/abi/0.9-*)
	$(definition)

# Without its built-in engine, sgsvm runs on the installed libraries.
$(addprefix $(STAGE)/,$(TOOLS)): $(SOURCES)
	$(call cargo,rustc) --manifest-path crates/cli/Cargo.toml --bin $(basename $(@F)) --no-default-features
	mkdir -p $(@D)
	$(STRIP) -x -o $@ $(OUTPUT)/$(@F)

$(STAGE)/include/%: include/%
	mkdir -p $(@D) && cp $< $@

$(STAGE)/lib/cmake/SGScript/%: packaging/%.in
	mkdir -p $(@D) && sed 's|@SHARED@|$(firstword $(LIBRARY))|; s|@SYSTEM@|$(SYSTEM_LIBRARIES)|' $< > $@

# $(call pkg_config,FOLDER,VERSION). The prefix is relative until `make install` writes the real one.
pkg_config = mkdir -p $(@D) && sed 's|@FOLDER@|$(1)|; s|@VERSION@|$(2)|; s|@SYSTEM@|$(SYSTEM_LIBRARIES)|' $< > $@

$(STAGE)/lib/pkgconfig/sgscript.pc: packaging/sgscript.pc.in
	$(call pkg_config,,1.4.1)

$(STAGE)/lib/pkgconfig/sgscript-0.9.pc: packaging/sgscript.pc.in
	$(call pkg_config,/sgscript-0.9,0.9.0)

check_prefix = case "$(PREFIX)/" in /*) ;; *) echo "PREFIX must be an absolute path, not '$(PREFIX)'" >&2; exit 1 ;; esac
# The loader of GNU systems sees a change in one of its own folders, such as /usr/local/lib, only after ldconfig.
refresh_loader = if [ -z "$(DESTDIR)" ] && [ -w /etc/ld.so.cache ] && /sbin/ldconfig -vNX 2>/dev/null | \
    cut -d: -f1 | grep -qxF "$(PREFIX:%/=%)/lib"; then /sbin/ldconfig; fi

install: all
	@$(check_prefix)
	@set -e; for file in $(FILES); do \
	    source="$(STAGE)/$$file"; target="$(DESTDIR)$(PREFIX)/$$file"; \
	    case $$file in bin/* | *.so | *.dylib) mode=755 ;; *) mode=644 ;; esac; \
	    [ -d "$${target%/*}" ] || install -d "$${target%/*}"; \
	    if [ -L "$$source" ]; then ln -sf "$$(readlink "$$source")" "$$target"; \
	    else install -m $$mode "$$source" "$$target"; fi; \
	    case $$file in *.pc) { echo "prefix=$(PREFIX)" | sed 's/ /\\ /g'; sed 1d "$$source"; } > "$$target" ;; esac; \
	    echo "installed $$target"; \
	done
	@$(refresh_loader)

uninstall:
	@$(check_prefix)
	@set -e; for file in $(FILES); do rm -f "$(DESTDIR)$(PREFIX)/$$file"; done
	@for folder in $(OWN_FOLDERS); do rmdir "$(DESTDIR)$(PREFIX)/$$folder" 2>/dev/null || true; done
	@$(refresh_loader)

dist: all
	rm -rf $(CARGO_TARGET_DIR)/$(DIST) && mkdir $(CARGO_TARGET_DIR)/$(DIST)
	tar -C $(STAGE) -cf - $(FILES) | tar -C $(CARGO_TARGET_DIR)/$(DIST) -xf -
	cp -R README.md SECURITY.md LICENSE docs examples-c $(CARGO_TARGET_DIR)/$(DIST)
	tar -C $(CARGO_TARGET_DIR) -czf $(CARGO_TARGET_DIR)/$(DIST).tar.gz $(DIST)
	rm -rf $(CARGO_TARGET_DIR)/$(DIST)
	@echo "wrote $(CARGO_TARGET_DIR)/$(DIST).tar.gz"

example: $(SHARED_1_4)
	$(CC) examples-c/hello.c -Iinclude -L$(STAGE)/lib -Wl,-rpath,"$(abspath $(STAGE))/lib" -lsgscript -o $(OUTPUT)/hello
	$(OUTPUT)/hello

test:
	$(CARGO) test --workspace

# Naming the workspace keeps the features, and so the compiled tests, of `make test`.
ON_STAGE = INSTALL_TREE="$(abspath $(STAGE))" $(CARGO) test --workspace

test-built: $(SHARED_1_4) $(SHARED_0_9)
	$(ON_STAGE) --test conformance --test examples --test exports
	$(ON_STAGE) --test limits -- --skip longest_data

valgrind: $(SHARED_1_4) $(SHARED_0_9)
	VALGRIND=1 $(ON_STAGE) --test conformance --test examples
	VALGRIND=1 $(ON_STAGE) --test limits hostile_callbacks

# Without the pools the sanitizer sees each value as a block of its own. The second run is for the pools themselves.
POOLED_CASES = 1.4/lang,1.4/serialize,1.4/std,0.9/scripts

sanitize:
	SANITIZE=1 SGS_NO_POOLS=1 $(CARGO) test --workspace --no-fail-fast --test conformance --test examples --test limits \
	    -- --skip longest_data
	SANITIZE=1 SGS_NO_POOLS=0 CASES=$(or $(CASES),$(POOLED_CASES)) $(CARGO) test --workspace --test conformance
	SANITIZE=1 SGS_NO_POOLS=0 $(CARGO) test --workspace --test limits -- big_input memory_cap memory_comes_back stops

windows:
	$(MAKE) TARGET=$(WINDOWS_TARGET)

test-windows:
	$(MAKE) TARGET=$(WINDOWS_TARGET) test-cross

test-cross: all
	$(if $(TARGET),,$(error test-cross needs a TARGET))
	CROSS_TARGET=$(TARGET) INSTALL_TREE="$(abspath $(STAGE))" CROSS_RUNNER="$(RUNNER)" $(WITH_RUNNER) \
	    $(CARGO) test -p capi-tests --no-fail-fast --test conformance --test examples --test exports --test headers

bench: $(SHARED_1_4) $(SHARED_0_9) $(addprefix $(STAGE)/,$(HEADERS))
	benches/compare --prefix $(STAGE) $(if $(ORIGINAL),--original "$(ORIGINAL)") \
	    $(if $(ORIGINAL_09),--original-0.9 "$(ORIGINAL_09)") $(BENCH)

scaling: $(SHARED_1_4)
	benches/scaling --lib $(STAGE)/lib --include include

deadline: $(SHARED_1_4) $(SHARED_0_9)
	benches/deadline --prefix $(STAGE)

soak: $(SHARED_1_4) $(addprefix $(STAGE)/,$(HEADERS))
	benches/soak/run --prefix $(STAGE) $(if $(ORIGINAL),--original "$(ORIGINAL)")

headers:
	$(CARGO) run -q -p sgs-headers --features generate

check-headers:
	$(CARGO) run -q -p sgs-headers --features generate -- --check

clean:
	$(CARGO) clean --target-dir "$(CARGO_TARGET_DIR)"
