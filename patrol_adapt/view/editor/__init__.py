"""The site editor: a draft, the changes that a page can make to it, and its server."""
