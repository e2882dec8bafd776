"""Formats with a specification, which are read as it says: subtitles, lyrics, CHAT, Word documents and web pages."""
