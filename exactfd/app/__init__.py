"""The browser app. Like the command line, it only calls the library."""
