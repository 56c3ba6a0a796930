"""The papers. Arrays in, arrays out: no file, widget or colour."""
