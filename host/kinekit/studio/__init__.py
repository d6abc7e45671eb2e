"""The studio: a page on this computer over the same workflows as the command line."""
