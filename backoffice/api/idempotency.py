def forget_old_keys() -> None:
    pass
