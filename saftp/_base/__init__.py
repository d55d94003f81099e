"""What every layer uses: type names, checks, flags, compiling, jobs and writing files."""
