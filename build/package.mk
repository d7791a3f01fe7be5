# The Skyline tool. The script makes its own environments, and keeps them in dist/cache.
.PHONY: package package-test package-linux

package: $(ENV)
	$(PYTHON) build/package.py

package-test: $(ENV)
	$(PYTHON) build/package.py --test

package-linux: $(ENV)
	$(PYTHON) build/package.py --linux
