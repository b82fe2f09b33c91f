"""The hubverse front end: it restates `hub-config/` as a native config, so that nothing later knows of it."""
