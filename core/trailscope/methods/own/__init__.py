"""Other people's methods: drawings made elsewhere, plain functions, and the bundlers of installed packages."""
