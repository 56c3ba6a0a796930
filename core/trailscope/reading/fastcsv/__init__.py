"""The fast way through a large, regular CSV. The entry point is `scanner.Scanner`."""
