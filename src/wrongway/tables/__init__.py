"""Users' files in and out. No finance."""
