"""Which build is running. The compiled build compiles this module too, and so it can tell."""


def is_compiled() -> bool:
    return not __file__.endswith(".py")
