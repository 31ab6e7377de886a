"""The programs, a package each. They reach the supervisor only through entry points."""
