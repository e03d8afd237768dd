CARGO ?= cargo

.PHONY: headers check-headers
headers:
	$(CARGO) run -q -p sgs-headers --features generate

check-headers:
	$(CARGO) run -q -p sgs-headers --features generate -- --check
