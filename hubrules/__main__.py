from importlib import import_module

if __name__ == "__main__":
    import_module("hubrules.cli.process").main()
