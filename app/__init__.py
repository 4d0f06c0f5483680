"""The Sympatry application. Nothing here is a public interface: programs use `estimators` or the command line."""

__version__ = "1.2.0"
