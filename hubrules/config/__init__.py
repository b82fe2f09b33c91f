"""From a native or a hubverse config to one frozen model of the hub."""
